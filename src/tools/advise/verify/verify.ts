import { type CatalogSource, readQuery, type ScriptOptions, type ScriptQuery } from '../../../planner/script.js';
import { PgplanError } from '../../../support/errors.js';
import { withSession } from '../../connection/session.js';
import type { Advice } from '../advice.js';
import { ADVISE_DEFAULTS, Inquiry, type InquiryOptions } from '../inquiry.js';
import { Race } from './race.js';
import { refuseUnsafe, stopwatchOn } from './stopwatch.js';

export interface VerifyOptions extends ScriptOptions, InquiryOptions {
  /** A URL, `keyword=value` pairs or a database's name. The statement is executed there. */
  readonly connection: string;
  /** For each run; 10,000 unless given. */
  readonly runTimeoutMs?: number;
}

export async function verifyQuery(source: ScriptQuery, options: VerifyOptions): Promise<Advice> {
  const { connection, runTimeoutMs = ADVISE_DEFAULTS.runTimeoutMs, minGain = ADVISE_DEFAULTS.measuredGain } = options;
  // An empty one would mean whichever server the environment names.
  if (typeof connection !== 'string' || connection.trim() === '') {
    throw new PgplanError(
      'input',
      'verifying needs a connection',
      "Name a URL, keyword=value pairs or a database's name.",
    );
  }
  if (!(runTimeoutMs >= 1 && runTimeoutMs < 2 ** 31)) {
    throw new PgplanError('input', 'the time limit of a run must be from 1 ms to 24 days');
  }
  refuseUnsafe(source);
  const inquiry = new Inquiry(source, options);
  return withSession(connection, 'pgplan advise', (session) =>
    new Race(inquiry, stopwatchOn(session, source), { minGain, doubt: 1 }, runTimeoutMs).run(),
  );
}

/**
 * Like `adviseSql`, but it **executes** the statement and its most promising remedies on a server, read-only and rolled
 * back, and advises only what was measured to be faster.
 *
 * @example
 * const { settings, time } = await verifySql(sql, catalog, { connection: 'postgresql://replica/shop' });
 *
 * @throws {PgplanError} for any bad input, a statement that might change data, or a server that cannot run it.
 */
export async function verifySql(sql: string, catalog: CatalogSource, options: VerifyOptions): Promise<Advice> {
  return verifyQuery(readQuery(sql, catalog, options), options);
}
