// Runs a statement on a server without letting it change anything or take long.
import type { ScriptQuery } from '../../../planner/script.js';
import { PgplanError } from '../../../support/errors.js';
import type { Session } from '../../connection/session.js';
import { runsInJson } from '../actual/read-json.js';
import type { Run } from '../actual/run.js';
import { effectOf } from '../effects.js';
import { type Change, commandsFor } from '../script.js';

/** Null if the run was cut off at the limit. */
export type Stopwatch = (change: Change, limitMs: number) => Promise<Required<Run> | null>;

const QUERY_CANCELED = '57014';
/** A script's own SET must not lift the limits, or change how the server reads the text. */
const NOT_PASSED_ON = /^(statement_timeout|(default_)?transaction_\w+|standard_conforming_strings|client_encoding)$/;

export function refuseUnsafe(source: ScriptQuery): void {
  const effect = effectOf(source);
  if (effect !== null) {
    const hint =
      'Verifying executes the statement. Run EXPLAIN ANALYZE yourself where that is safe, and give its output as the actual run.';
    throw new PgplanError('input', `cannot verify a statement that ${effect}`, hint);
  }
  if (commandsFor(source, { settings: {} }).lacksValues) {
    throw new PgplanError('input', 'cannot verify a statement whose parameters have no values', 'Give typical ones.');
  }
}

export function stopwatchOn(session: Session, given: ScriptQuery): Stopwatch {
  const source = {
    ...given,
    assignments: new Map([...given.assignments].filter(([name]) => !NOT_PASSED_ON.test(name))),
  };
  // The extended protocol takes one command at a time, whatever the text holds.
  const send = async (text: string): Promise<unknown> =>
    (await session.client.query({ text, queryMode: 'extended' } as { text: string })).rows;
  return (change, limitMs) =>
    session.readOnly(0, async () => {
      const { setUp, run, cleanUp } = commandsFor(source, change);
      const limit = (ms: number): string => `SET LOCAL statement_timeout = ${Math.ceil(ms)}`;
      let isPrepared = false;
      // A prepared statement outlives a rollback, and behind a pooler only this transaction can still remove it.
      await send('SAVEPOINT pgplan');
      try {
        for (const command of ['SET LOCAL standard_conforming_strings = on', limit(limitMs), ...setUp])
          await send(command);
        isPrepared = true;
        return runsInJson(await send(`EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) ${run}`))[0] as Required<Run>;
      } catch (error) {
        if ((error as { code?: string }).code === QUERY_CANCELED) return null;
        throw error;
      } finally {
        for (const command of isPrepared ? ['ROLLBACK TO pgplan', ...cleanUp] : []) await send(command).catch(() => {});
      }
    });
}
