import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import type pg from 'pg';
import { PgplanError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';

// Connecting as psql does. The driver has other defaults, and gives `sslmode` another meaning.

type Environment = Readonly<Record<string, string | undefined>>;

/** libpq's keywords that are followed, each with its environment variable. */
const VARIABLES = {
  host: 'PGHOST',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  channel_binding: 'PGCHANNELBINDING',
  service: 'PGSERVICE',
} as const;
const WITHOUT_EFFECT =
  /^(?:keepalives\w*|target_session_attrs|client_encoding|fallback_application_name|tcp_user_timeout)$/;
const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];
const DEFAULT_CONNECT_SECONDS = 30;

export type ConnectionParameters = { [Keyword in keyof typeof VARIABLES]?: string };

/** No message quotes the connection string, since a malformed one may hold its password anywhere. */
function malformed(problem: string, hint?: string): never {
  throw new PgplanError('input', `invalid connection: ${problem}`, hint);
}

function readUrl(text: string): [string, string][] {
  const hint = 'Write postgresql://user:password@host:port/database, with characters such as @ / ? % percent-encoded.';
  const match =
    /^\w+:\/\/(?:([^:@/]*)(?::([^@/]*))?@)?(\[[^\]]*\]|[^:@/?,]*)(?::(\d*))?(?:\/([^?@]*))?(?:\?(.*))?$/s.exec(text);
  if (!match) malformed('the URL cannot be read, or names more than one host', hint);
  const [, user, password, host, port, dbname, query = ''] = match;
  const parts = Object.entries({ user, password, host: host.replace(/^\[|\]$/g, ''), port, dbname });
  const pairs = query
    .split('&')
    .filter(Boolean)
    .map((pair) => pair.split(/=(.*)/s));
  try {
    return [...parts, ...pairs].map(([keyword, value = '']) => [keyword, decodeURIComponent(value)]);
  } catch {
    return malformed('the URL has a bad percent sign', hint);
  }
}

function readKeywords(text: string): [string, string][] {
  const pairs = [...text.matchAll(/\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)*))/gy)];
  if (text.slice(pairs.reduce((length, [whole]) => length + whole.length, 0)).trim()) {
    malformed('expected keyword=value pairs', 'Put single quotes around a value with spaces.');
  }
  return pairs.map(([, keyword, quoted, plain]) => [keyword, (quoted ?? plain).replace(/\\(.)/g, '$1')]);
}

/** Reads a URL, `keyword=value` pairs or a database's name. The `PG*` variables give what it leaves out. */
export function connectionParameters(connection: string, env: Environment): ConnectionParameters {
  const isUrl = /^postgres(?:ql)?:\/\//.test(connection);
  if (!isUrl && /^[^=]*(?::\/\/|@)/.test(connection)) malformed('a URL must begin with postgresql:// or postgres://');
  const given = new Map<string, string>(
    isUrl ? readUrl(connection) : connection.includes('=') ? readKeywords(connection) : [['dbname', connection]],
  );
  for (const keyword of given.keys()) {
    if (!Object.hasOwn(VARIABLES, keyword) && !WITHOUT_EFFECT.test(keyword)) {
      malformed(
        'it has an unknown parameter',
        didYouMean(keyword, Object.keys(VARIABLES)) ?? `Known are ${Object.keys(VARIABLES).join(', ')}.`,
      );
    }
  }
  const entries = Object.entries(VARIABLES).map(([keyword, variable]) => [
    keyword,
    given.get(keyword) || env[variable] || undefined,
  ]);
  const parameters: ConnectionParameters = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  const { service, sslmode = 'prefer', port = '5432' } = parameters;
  if (service) malformed('service files are not supported', 'Give the host, database and user, and unset PGSERVICE.');
  if (!SSL_MODES.includes(sslmode)) malformed(`sslmode must be one of ${SSL_MODES.join(', ')}`);
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65_535) malformed('the port must be a number up to 65535');
  return parameters;
}

function tlsOptions({
  sslmode = 'prefer',
  sslrootcert,
  sslcert,
  sslkey,
}: ConnectionParameters): pg.ClientConfig['ssl'] {
  const read = (file?: string): Buffer | undefined => (file && file !== 'system' ? fs.readFileSync(file) : undefined);
  const files = { ca: read(sslrootcert), cert: read(sslcert), key: read(sslkey) };
  if (sslmode === 'verify-full' || sslrootcert === 'system') return files;
  const verifiesIssuer = sslmode === 'verify-ca' || files.ca !== undefined;
  return { ...files, rejectUnauthorized: verifiesIssuer, checkServerIdentity: () => undefined };
}

type PasswordFile = (wanted: Readonly<Record<string, string>>, found: (password?: string) => void) => void;

/** Asked for only if the server wants a password. */
async function storedPassword(wanted: Readonly<Record<string, string>>): Promise<string> {
  const lookUp = createRequire(import.meta.url)('pgpass') as PasswordFile;
  const password = await new Promise<string | undefined>((resolve) => lookUp(wanted, resolve));
  if (password === undefined) throw new Error('the server wants a password; set PGPASSWORD or use ~/.pgpass');
  return password;
}

function describeFailure(error: unknown): string {
  const cause: unknown = error instanceof AggregateError ? error.errors[0] : error;
  return cause instanceof Error ? cause.message : String(cause);
}

/** A server's or the network's error as one of ours. */
export function serverError(doing: string, error: unknown, hint?: string): PgplanError {
  return error instanceof PgplanError
    ? error
    : new PgplanError('input', `cannot ${doing}: ${describeFailure(error)}`, hint);
}

export async function connect(connection: string): Promise<pg.Client> {
  const parameters = connectionParameters(connection, process.env);
  const { port = '5432', sslmode = 'prefer' } = parameters;
  const host =
    parameters.host ?? SOCKET_FOLDERS.find((folder) => fs.existsSync(`${folder}/.s.PGSQL.${port}`)) ?? 'localhost';
  const { default: driver } = await import('pg');
  const open = async (encrypted: boolean): Promise<pg.Client> => {
    const user = parameters.user ?? os.userInfo().username;
    const database = parameters.dbname ?? user;
    const config = {
      host,
      port: Number(port),
      user,
      password:
        parameters.password ??
        (() => storedPassword({ host: host.startsWith('/') ? 'localhost' : host, port, database, user })),
      database,
      options: parameters.options,
      application_name: parameters.application_name ?? 'pgplan snapshot',
      connectionTimeoutMillis: 1000 * Number(parameters.connect_timeout ?? DEFAULT_CONNECT_SECONDS),
      enableChannelBinding: parameters.channel_binding !== 'disable',
      ssl: encrypted && tlsOptions(parameters),
    };
    const client = new driver.Client(config);
    // A lost connection also fails the running query, which is where it is reported.
    client.on('error', () => {});
    await client.connect().catch(async (error: unknown) => {
      await client.end();
      throw error;
    });
    return client;
  };
  try {
    if (host.startsWith('/') || sslmode === 'disable') return await open(false);
    return await open(true).catch((error: unknown) => {
      const mayFallBack = sslmode === 'prefer' || sslmode === 'allow';
      if (mayFallBack && /does not support SSL|pg_hba\.conf/.test(describeFailure(error))) return open(false);
      throw error;
    });
  } catch (error) {
    throw serverError('connect to the server', error);
  }
}
