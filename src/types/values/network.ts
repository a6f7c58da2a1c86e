import { invalidSql } from '../../support/errors.js';
import { badInput, quoted } from './errors.js';
import { compareOrdered } from './integer.js';

/** An `inet` or a `cidr`. */
export interface Network {
  /** The bits in the address. */
  readonly width: 32 | 128;
  readonly address: bigint;
  readonly maskLength: number;
}

function readIpv4(text: string, mayBeShort: boolean): bigint | undefined {
  if (!/^\d{1,3}(?:\.\d{1,3}){0,3}$/.test(text)) return undefined;
  const bytes = text.split('.').map(Number);
  if (bytes.some((byte) => byte > 255) || (bytes.length < 4 && !mayBeShort)) return undefined;
  return BigInt(bytes.reduce((sum, byte, i) => sum + byte * 256 ** (3 - i), 0));
}

function readIpv6(text: string): bigint | undefined {
  const tail = text.slice(text.lastIndexOf(':') + 1);
  const embedded = readIpv4(tail, false);
  const plain = embedded === undefined ? text : `${text.slice(0, -tail.length)}0:0`;
  const halves = plain.split('::').map((half) => (half ? half.split(':') : []));
  const missing = 8 - halves.flat().length;
  if (halves.length > 2 || (halves.length === 2 ? missing < 1 : missing !== 0)) return undefined;
  const groups = [...halves[0], ...Array<string>(missing).fill('0'), ...(halves[1] ?? [])];
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`) + (embedded ?? 0n);
}

/** The address without the bits after the first `length`. */
export function networkPart({ address, width }: Network, length: number): bigint {
  const hostBits = BigInt(width - length);
  return (address >> hostBits) << hostBits;
}

/** A `cidr` written without a mask gets that of its address class, or as many bytes as were written. */
function impliedMask(text: string): number {
  const bytes = text.split('.');
  const first = Number(bytes[0]);
  return Math.max(8 * bytes.length, first >= 240 ? 32 : first >= 224 ? 8 : first >= 192 ? 24 : first >= 128 ? 16 : 8);
}

export function parseNetwork(text: string, isCidr: boolean): Network {
  const [, host = '', mask] = /^([^/]{1,50})(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const width = host.includes(':') ? 128 : 32;
  const address = width === 128 ? readIpv6(host) : readIpv4(host, isCidr || mask !== undefined);
  const maskLength = mask !== undefined ? Number(mask) : isCidr && width === 32 ? impliedMask(host) : width;
  if (address === undefined || maskLength > width) throw badInput(isCidr ? 'cidr' : 'inet', text);
  const network: Network = { width, address, maskLength };
  if (isCidr && networkPart(network, maskLength) !== address) throw invalidSql(`invalid cidr value: ${quoted(text)}`);
  return network;
}

function formatIpv4(address: bigint): string {
  return [24n, 16n, 8n, 0n].map((shift) => (address >> shift) & 255n).join('.');
}

export function formatAddress({ address, width }: Network): string {
  if (width === 32) return formatIpv4(address);
  if (address >> 32n === 0xffffn) return `::ffff:${formatIpv4(address)}`;
  if (address >> 32n === 0n && address > 0xffffn) return `::${formatIpv4(address)}`;
  const text = Array.from({ length: 8 }, (_, i) => ((address >> BigInt(112 - 16 * i)) & 0xffffn).toString(16)).join(
    ':',
  );
  const [longest] = [...text.matchAll(/\b0(?::0)+\b/g)].sort((a, b) => b[0].length - a[0].length);
  if (!longest) return text;
  return `${text.slice(0, longest.index) || ':'}${text.slice(longest.index + longest[0].length) || ':'}`;
}

export function formatNetwork(network: Network, alwaysMask: boolean): string {
  return formatAddress(network) + (alwaysMask || network.maskLength !== network.width ? `/${network.maskLength}` : '');
}

export function compareNetworks(a: Network, b: Network): number {
  if (a.width !== b.width) return a.width - b.width;
  const common = Math.min(a.maskLength, b.maskLength);
  return (
    compareOrdered(networkPart(a, common), networkPart(b, common)) ||
    a.maskLength - b.maskLength ||
    compareOrdered(a.address, b.address)
  );
}

export function networkContains(outer: Network, inner: Network): boolean {
  if (outer.width !== inner.width || outer.maskLength > inner.maskLength) return false;
  return networkPart(outer, outer.maskLength) === networkPart(inner, outer.maskLength);
}
