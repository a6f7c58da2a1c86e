import type net from 'node:net';
import os from 'node:os';
import tls from 'node:tls';
import type pg from 'pg';
import { Authentication } from './authentication.js';
import { DriverStream } from './driver-stream.js';
import { type Host, nameInPasswordFile, socketPath } from './hosts.js';
import type { ConnectionParameters, Environment } from './keywords.js';
import { encrypt, NoEncryption, openSocket, Unavailable } from './transport.js';
import { storedPassword, userFile } from './user-files.js';

// Logging in at one address, with and without TLS in the order that `sslmode` gives (PQconnectPoll in libpq).

const DEFAULT_CONNECT_SECONDS = 30;
const MAX_TIMER_MS = 2 ** 31 - 1;
const REFUSED_BY_HBA = '28000';
const CANNOT_CONNECT_NOW = '57P03';

function startupMessage(parameters: ConnectionParameters): Record<string, string> {
  const { user = os.userInfo().username, dbname = user, options, timezone, datestyle, geqo } = parameters;
  const application_name = parameters.application_name ?? parameters.fallback_application_name;
  const settings = Object.entries({ timezone, datestyle, geqo }).filter(([, value]) => !/^default$/i.test(value ?? ''));
  const fields = [...Object.entries({ user, database: dbname, options, application_name }), ...settings];
  return Object.fromEntries(fields.filter((field): field is [string, string] => field[1] !== undefined));
}

/** The two sides share signature algorithms only if the server asked the client for a signature. */
function wasAskedForCertificate(socket: net.Socket): boolean {
  return socket instanceof tls.TLSSocket && socket.getSharedSigalgs().length > 0;
}

async function logIn(
  socket: net.Socket,
  host: Host,
  parameters: ConnectionParameters,
  env: Environment,
): Promise<pg.Client> {
  if (parameters.sslcertmode === 'require' && !wasAskedForCertificate(socket))
    throw new Error('sslcertmode=require is set, but the server did not ask for a client certificate');
  const { default: driver } = await import('pg');
  const isEncrypted = socket instanceof tls.TLSSocket;
  const startup = startupMessage(parameters);
  const { password, passfile = userFile(env, '.pgpass', 'pgpass.conf') } = parameters;
  const wanted = [nameInPasswordFile(host), String(host.port), startup.database, startup.user];
  const config = {
    stream: () => new DriverStream(socket, new Authentication(parameters, isEncrypted)),
    ssl: false,
    sslnegotiation: 'postgres' as const,
    user: startup.user,
    password: () => password ?? storedPassword(passfile, wanted),
    enableChannelBinding: isEncrypted && parameters.channel_binding !== 'disable',
  };
  // The driver's own message has no place for settings, and takes what is unset from the environment.
  const client = Object.assign(new driver.Client(config), { getStartupConf: () => startup });
  // A lost connection also fails the running query, which is where it is reported.
  client.on('error', () => {});
  await client.connect();
  return client;
}

/** Whether to use TLS, for each try. */
function encryptionOrder(host: Host, { sslmode = 'prefer' }: ConnectionParameters): boolean[] {
  if (socketPath(host) || sslmode === 'disable') return [false];
  if (sslmode === 'allow') return [false, true];
  return sslmode === 'prefer' ? [true, false] : [true];
}

/** A wrong password is not sent again in the clear. */
function allowsOtherTry(error: Error & { code?: string; severity?: string }, wasEncrypted: boolean): boolean {
  return wasEncrypted ? error instanceof NoEncryption || error.code === REFUSED_BY_HBA : error.severity !== undefined;
}

async function tryEachEncryption(
  host: Host,
  parameters: ConnectionParameters,
  env: Environment,
  signal: AbortSignal,
): Promise<pg.Client> {
  const failures: Error[] = [];
  for (const encrypted of encryptionOrder(host, parameters)) {
    const socket = await openSocket(host, parameters, signal);
    try {
      return await logIn(encrypted ? await encrypt(socket, host, parameters, env) : socket, host, parameters, env);
    } catch (caught) {
      socket.destroy();
      const error = caught as NodeJS.ErrnoException;
      if (error.code === CANNOT_CONNECT_NOW) throw new Unavailable(error.message);
      if (!allowsOtherTry(error, encrypted)) throw error;
      failures.push(error);
    }
  }
  const telling = failures.filter(({ message }) => failures.length === 1 || !/does not support SSL/.test(message));
  throw new Error([...new Set(telling.map(({ message }) => message))].join('; and then: '));
}

/** Throws `Unavailable` if another address should be tried. */
export async function connectTo(host: Host, parameters: ConnectionParameters, env: Environment): Promise<pg.Client> {
  const seconds = Number(parameters.connect_timeout ?? DEFAULT_CONNECT_SECONDS);
  const deadline = new AbortController();
  const timer = seconds > 0 ? setTimeout(() => deadline.abort(), Math.min(1000 * seconds, MAX_TIMER_MS)) : undefined;
  try {
    return await tryEachEncryption(host, parameters, env, deadline.signal);
  } catch (error) {
    throw deadline.signal.aborted ? new Unavailable(`no answer within ${seconds} s (connect_timeout)`) : error;
  } finally {
    clearTimeout(timer);
  }
}
