import type pg from 'pg';
import { PgplanError } from '../../support/errors.js';
import { quoteLiteral } from '../../support/identifiers.js';
import { redactPasswords } from '../../support/redact.js';
import { chooseServer } from './choose-server.js';
import { connectionParameters } from './parameters.js';

// The one way in for the tools that talk to a server.

export interface Session {
  readonly client: pg.Client;
  /** Runs `work` in a read-only transaction that is always rolled back. The limit is for each statement; 0 is none. */
  readOnly<T>(timeoutMs: number, work: () => Promise<T>): Promise<T>;
}

/** A server's or the network's error as one of ours. A bug stays as it is. */
export function serverError(doing: string, error: unknown, hint?: string): unknown {
  const isBug = error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
  if (error instanceof PgplanError || !(error instanceof Error) || (isBug && !('code' in error))) return error;
  return new PgplanError('input', `cannot ${doing}: ${redactPasswords(error.message)}`, hint);
}

function sessionOn(client: pg.Client, searchPath: string | undefined): Session {
  return {
    client,
    async readOnly(timeoutMs, work) {
      // Settings are local, since behind a pooler the server's session outlives ours.
      const opening = [
        'begin isolation level repeatable read read only',
        `set local statement_timeout = ${Math.ceil(timeoutMs)}`,
        ...(searchPath ? [`select pg_catalog.set_config('search_path', ${quoteLiteral(searchPath)}, true)`] : []),
      ];
      try {
        await client.query(opening.join('; '));
        return await work();
      } finally {
        // This fails only if the connection is lost, which ends the transaction too.
        await client.query('rollback').catch(() => {});
      }
    },
  };
}

/** Connects as psql does, runs `work`, and disconnects. `connection` is a URL, keyword=value pairs or a database. */
export async function withSession<T>(
  connection: string,
  applicationName: string,
  work: (session: Session) => Promise<T>,
  env = process.env,
): Promise<T> {
  const parameters = { fallback_application_name: applicationName, ...connectionParameters(connection, env) };
  const client = await chooseServer(parameters, env).catch((error: unknown) => {
    throw serverError('connect to the server', error);
  });
  try {
    return await work(sessionOn(client, parameters.search_path));
  } catch (error) {
    throw serverError('query the server', error);
  } finally {
    await client.end();
  }
}
