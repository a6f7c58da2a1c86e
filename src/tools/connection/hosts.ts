import dns from 'node:dns/promises';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { type ConnectionParameters, invalidConnection } from './keywords.js';

// The servers that a connection names, in the order in which to try them.

const DEFAULT_PORT = '5432';
/** Builds of libpq differ in their default. */
const SOCKET_FOLDERS = ['/var/run/postgresql', '/run/postgresql', '/tmp'];

export interface Host {
  /** A host's name or a socket's folder. Absent if there is only an address. */
  readonly name?: string;
  readonly address?: string;
  readonly port: number;
}

function socketIn(folder: string, port: number): string {
  return `${folder.replace(/^@/, '\0')}/.s.PGSQL.${port}`;
}

export function socketPath({ name = '', address, port }: Host): string | undefined {
  return !address && (path.isAbsolute(name) || name.startsWith('@')) ? socketIn(name, port) : undefined;
}

export function nameInPasswordFile({ name, address = '' }: Host): string {
  return SOCKET_FOLDERS.includes(name ?? '') ? 'localhost' : (name ?? address);
}

function balanced<T>(items: readonly T[], { load_balance_hosts: balance }: ConnectionParameters): readonly T[] {
  if (balance !== 'random') return items;
  const keyed = items.map((item) => ({ item, key: Math.random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

function readPort(text: string): number {
  if (/^\s*\d{1,5}\s*$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535) return Number(text);
  return invalidConnection('the port must be a number from 1 to 65535');
}

export function listHosts(parameters: ConnectionParameters): readonly Host[] {
  const [names, addresses, ports = ['']] = [parameters.host, parameters.hostaddr, parameters.port].map((list) =>
    list?.split(','),
  );
  const { length } = addresses ?? names ?? [''];
  if (names && names.length !== length) invalidConnection(`host lists ${names.length} and hostaddr ${length}`);
  if (ports.length !== 1 && ports.length !== length) invalidConnection(`host lists ${length} and port ${ports.length}`);
  const hosts = Array.from({ length }, (_, i): Host => {
    const port = readPort(ports[ports.length === 1 ? 0 : i] || DEFAULT_PORT);
    const [name, address] = [names?.[i] || undefined, addresses?.[i] || undefined];
    if (address && !net.isIP(address)) invalidConnection('hostaddr must be a numeric IP address');
    if (name ?? address) return { name, address, port };
    return { name: SOCKET_FOLDERS.find((folder) => fs.existsSync(socketIn(folder, port))) ?? 'localhost', port };
  });
  return balanced(hosts, parameters);
}

/** The host once for each of its addresses. */
export async function resolveHost(host: Host, parameters: ConnectionParameters): Promise<readonly Host[]> {
  if (host.address || socketPath(host)) return [host];
  const found = await dns.lookup(host.name!, { all: true });
  return balanced(found, parameters).map(({ address }) => ({ ...host, address }));
}
