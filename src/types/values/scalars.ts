import { invalidSql } from '../../support/errors.js';
import { readBoolean } from '../../support/settings-values.js';
import { toUtf8 } from '../text.js';
import { Decimal } from './decimal.js';
import { badInput, quoted } from './errors.js';
import { BIGINT, checkedInteger, type Int64, narrow } from './integer.js';

// The small types. A bytea is a string of one character a byte, a bit string is its digits, and a uuid or a MAC
// address is its printed form, so that all of them sort as strings.

export function parseBoolean(text: string): boolean {
  const value = readBoolean(text);
  if (value === undefined) throw badInput('boolean', text);
  return value;
}

export function parseUuid(text: string): string {
  const bare = text.startsWith('{') && text.endsWith('}') ? text.slice(1, -1) : text;
  if (!/^[\da-f]{4}(?:-?[\da-f]{4}){7}$/i.test(bare)) throw badInput('uuid', text);
  return bare
    .replaceAll('-', '')
    .toLowerCase()
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export function parseMacAddress(text: string, bytes: 6 | 8): string {
  let digits = text.trim().replace(/[:.-]/g, '').toLowerCase();
  if (bytes === 8 && digits.length === 12) digits = `${digits.slice(0, 6)}fffe${digits.slice(6)}`;
  if (digits.length !== 2 * bytes || /[^\da-f]/.test(digits))
    throw badInput(bytes === 6 ? 'macaddr' : 'macaddr8', text);
  return digits.replace(/..(?!$)/g, '$&:');
}

export function bytesFromHex(hex: string): string {
  const digits = hex.replace(/\s/g, '');
  if (digits.length % 2 !== 0 || /[^\da-f]/i.test(digits)) throw invalidSql(`invalid hexadecimal data: ${quoted(hex)}`);
  return digits.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16)));
}

export function bytesToHex(bytes: string): string {
  return bytes.replace(/[^]/g, (byte) => byte.charCodeAt(0).toString(16).padStart(2, '0'));
}

export function parseBytea(text: string): string {
  if (text.startsWith('\\x')) return bytesFromHex(text.slice(2));
  return toUtf8(text).replace(/\\(\\|[0-3][0-7]{2})?/g, (_, escape: string | undefined) => {
    if (escape === undefined) throw badInput('bytea', text);
    return escape === '\\' ? escape : String.fromCharCode(parseInt(escape, 8));
  });
}

/** Binary digits, perhaps after `b`, or hexadecimal ones after `x`. */
export function parseBits(text: string): string {
  if (/^b?[01]*$/i.test(text)) return text.replace(/^b/i, '');
  if (!/^x[\da-f]*$/i.test(text)) throw badInput('bit', text);
  return text.slice(1).replace(/./g, (digit) => parseInt(digit, 16).toString(2).padStart(4, '0'));
}

export function fitBits(bits: string, length: number, varying: boolean, isExplicit: boolean): string {
  if (length < 0 || bits.length === length || (varying && bits.length < length)) return bits;
  if (isExplicit) return bits.slice(0, length).padEnd(length, '0');
  if (varying) throw invalidSql(`bit string too long for type bit varying(${length})`);
  throw invalidSql(`bit string length ${bits.length} does not match type bit(${length})`);
}

/** A `tid` is one number: the block times this, plus the position in the block. */
export const TID_BLOCK = 2 ** 16;

export function parseTid(text: string): number {
  const match = /^\s*\(\s*(\d+),\s*(\d+)\)\s*$/.exec(text);
  if (!match || Number(match[1]) >= 2 ** 32 || Number(match[2]) >= TID_BLOCK) throw badInput('tid', text);
  return Number(match[1]) * TID_BLOCK + Number(match[2]);
}

export function formatTid(tid: number): string {
  return `(${Math.floor(tid / TID_BLOCK)},${tid % TID_BLOCK})`;
}

export function parseLogPosition(text: string): Int64 {
  const match = /^([\da-f]{1,8})\/([\da-f]{1,8})$/i.exec(text);
  if (!match) throw badInput('pg_lsn', text);
  return narrow(BigInt(`0x${match[1]}${match[2].padStart(8, '0')}`));
}

export function formatLogPosition(position: Int64): string {
  return [BigInt(position) >> 32n, BigInt.asUintN(32, BigInt(position))]
    .map((half) => half.toString(16).toUpperCase())
    .join('/');
}

/** `money` is a count of cents, written as under `lc_monetary = 'C'`. */
export function parseMoney(text: string): Int64 {
  const match = /^([-+(]?)(\d*(?:\.\d*)?)([-)]?)$/.exec(text.replace(/[\s,$]/g, ''));
  if (!match) throw badInput('money', text);
  const cents = Decimal.parse(`0${match[2]}`).round(2).coefficient;
  return checkedInteger(/[-(]/.test(match[1] + match[3]) ? -cents : cents, BIGINT);
}

export function formatMoney(cents: Int64): string {
  const amount = Decimal.of(cents, 2).abs().toString();
  return `${cents < 0 ? '-' : ''}$${amount.replace(/\B(?=(?:\d{3})+\.)/g, ',')}`;
}
