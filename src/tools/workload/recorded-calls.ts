import { readHeader } from '../../sql/pasted/headers.js';
import { indentEdits } from '../../sql/pasted/log-excerpt.js';
import type { LoggedSql } from '../../sql/pasted/log-messages.js';
import { roleOf, statementsIn } from '../../sql/split.js';
import type { Token } from '../../sql/tokens.js';
import { EditedText } from '../../support/edited-text.js';
import { findSetting } from '../../support/settings.js';
import { fingerprintOf, nameFromText, patternOf } from './names.js';
import type { PlacedSql, WorkloadStatement } from './workload.js';

/** What is kept of logs and exports. Their own length has no limit. */
export const RECORDED_LIMITS = { statements: 20_000, characters: 50_000_000 } as const;

interface Group {
  /** The slowest call, or the first where the log has no times. */
  sample: Omit<WorkloadStatement, 'weight'>;
  ms: number;
  /** A call that is logged in two ways counts once. */
  readonly calls: Record<Exclude<LoggedSql['how'], 'mentioned'>, number>;
}

const SYSTEM_RELATION = /^"?(?:pg_\w+|information_schema)"?$/;

export function readsSystemCatalog(tokens: readonly Token[]): boolean {
  return tokens.some(
    ({ text }, i) => (text === 'from' || text === 'join') && SYSTEM_RELATION.test(tokens[i + 1]?.text),
  );
}

/** V8 keeps a slice as a view of its whole, which here would be a large piece of the log. */
function detached<T>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}

/** The place of the text at `offset` in a stretch of SQL. */
export function placeWithin({ sql, file, line, column }: PlacedSql, offset: number): Omit<PlacedSql, 'sql'> {
  if (column === undefined) return { file, line };
  const before = sql.slice(0, offset).split('\n');
  const last = before[before.length - 1].length;
  return { file, line: line + before.length - 1, column: (before.length > 1 ? 1 : column) + last };
}

/** Counts the calls of each statement, as pg_stat_statements does: statements that differ in their constants are one. */
export class RecordedCalls {
  private readonly groups = new Map<string, Group>();
  private characters = 0;
  private callsOverLimit = 0;
  private catalogCalls = 0;
  private readonly settings = new Set<string>();

  /** `place` is asked only for the few calls that are kept. */
  add(logged: LoggedSql, place: () => Omit<PlacedSql, 'sql'>, calls = 1): void {
    const { sql, binds, ms, how } = logged;
    if (how === 'mentioned') return;
    let prepare: { start: number; tokens: readonly Token[] } | undefined;
    let from = 0;
    for (const statement of statementsIn(sql)) {
      const { tokens, start } = prepare ?? { tokens: statement.tokens, start: from + sql.slice(from).search(/[^\s;]/) };
      const first = statement.tokens[0].text;
      const isPrepared = prepare !== undefined;
      prepare = first === 'prepare' ? { start, tokens } : undefined;
      from = statement.end;
      if (first === 'set') this.noteSetting(tokens);
      if (!this.isPlanned(statement.tokens, isPrepared, calls)) continue;

      const pattern = patternOf(tokens);
      const known = this.groups.get(pattern);
      if (known) known.calls[how] += calls;
      if (known && ms <= known.ms) continue;
      const text = sql.slice(start, statement.end);
      const growth = text.length + (binds?.join().length ?? 0) + (known ? -sizeOf(known) : pattern.length);
      if (
        this.characters + growth > RECORDED_LIMITS.characters ||
        (!known && this.groups.size >= RECORDED_LIMITS.statements)
      ) {
        if (!known) this.callsOverLimit += calls;
        continue;
      }
      this.characters += growth;
      const where = placeWithin({ ...place(), sql }, start);
      const fingerprint = known?.sample.fingerprint ?? fingerprintOf(pattern);
      const sample = detached<Group['sample']>({
        ...where,
        sql: where.column === undefined ? text : new EditedText(text).edited(indentEdits(text)).text,
        name:
          known?.sample.name ?? readHeader(text.split('\n', 1)[0], false)?.name ?? nameFromText(tokens, fingerprint),
        origin: 'recorded',
        fingerprint,
        params: binds?.length ? binds : undefined,
        setup: [],
      });
      if (known) Object.assign(known, { sample, ms });
      else
        this.groups.set(detached(pattern), {
          sample,
          ms,
          calls: { run: 0, explained: 0, 'timed-out': 0, [how]: calls },
        });
    }
  }

  private isPlanned(tokens: readonly Token[], isPrepared: boolean, calls: number): boolean {
    const first = tokens[0].text;
    const role = roleOf(tokens);
    // Text that is no command at all is kept, so that it gets its error.
    if ((role !== 'query' && role !== 'unknown') || first === 'prepare' || first === 'explain') return false;
    if (first === 'execute') return isPrepared;
    if (!readsSystemCatalog(tokens)) return true;
    this.catalogCalls += calls;
    return false;
  }

  private noteSetting(tokens: readonly Token[]): void {
    const name = findSetting(tokens.slice(1).find(({ text }) => text !== 'local' && text !== 'session')?.text ?? '');
    if (name && !/timezone|datestyle|intervalstyle/i.test(name)) this.settings.add(name);
  }

  /** The most called first. */
  statements(): WorkloadStatement[] {
    return [...this.groups.values()]
      .map(({ sample, calls }) => ({ ...sample, weight: Math.max(...Object.values(calls)) }))
      .sort((a, b) => b.weight - a.weight);
  }

  warnings(): string[] {
    const count = (calls: number): string => `${calls.toLocaleString('en-US')} ${calls === 1 ? 'call' : 'calls'}`;
    const { statements, characters } = RECORDED_LIMITS;
    const limit = `${statements.toLocaleString('en-US')} different statements or ${characters / 1e6} million characters of them`;
    const garbled = [...this.groups.values()].find(({ sample }) =>
      `${sample.sql}${sample.params?.join()}`.includes('\ufffd'),
    );
    return [
      garbled !== undefined &&
        `${garbled.sample.file}:${garbled.sample.line} is not valid UTF-8, so its statement may be misread; save the file as UTF-8`,
      this.callsOverLimit > 0 && `left out ${count(this.callsOverLimit)} past the limit of ${limit}`,
      this.catalogCalls > 0 && `left out ${count(this.catalogCalls)} on the system catalogs`,
      this.settings.size > 0 &&
        `the recorded sessions set ${[...this.settings].sort().join(', ')}, which is not followed; give the values with --set`,
    ].filter((warning) => warning !== false);
  }
}

function sizeOf({ sample }: Group): number {
  return sample.sql.length + (sample.params?.join().length ?? 0);
}
