import { isLogLine, type LogReader, logReaderFor } from '../../sql/pasted/logs.js';
import { opensAsStatement } from '../../sql/split.js';
import { PgplanError } from '../../support/errors.js';
import { withUniqueNames } from './names.js';
import { readQueryFile } from './query-file.js';
import { placeWithin, RecordedCalls } from './recorded-calls.js';
import { exportReaderFor } from './statistics-export.js';
import type { Workload, WorkloadStatement } from './workload.js';

/** How much of a file's start tells what it is. */
export const OPENING_CHARACTERS = 2 ** 18;

const LINE_END = /\r*\n|\r/;

/** Gathers a workload from files of any kind. */
export class WorkloadBuilder {
  private readonly written: WorkloadStatement[] = [];
  private readonly recorded = new RecordedCalls();
  private readonly warnings: string[] = [];
  private readonly files: string[] = [];
  private readonly passedOver = new Set<string>();

  /** Adds a whole file. */
  add(file: string, text: string): void {
    const content = text.replace(/^\ufeff/, '');
    const reader = this.recordsReader(file, content.slice(0, OPENING_CHARACTERS));
    if (!reader) return this.addQueries(file, text);
    content.split(LINE_END).forEach((line, i) => reader.add(line, i + 1));
    reader.end();
  }

  addQueries(file: string, text: string): void {
    const { statements, passedOver } = readQueryFile(file, text);
    this.files.push(file);
    for (const statement of statements) this.written.push(statement);
    for (const command of passedOver) this.passedOver.add(command);
  }

  /** If the file that opens with this text is a log or an export, the reader to which its lines must be given. */
  recordsReader(file: string, opening: string): LogReader | null {
    const lines = opening.split(LINE_END);
    const isWritten = /\.(sql|md)$/i.test(file) && !isLogLine(opening.trimStart().split(LINE_END, 1)[0]);
    if (isWritten || (opensAsStatement(opening) && !/\.(csv|log|json)/i.test(file))) return null;
    const reader =
      exportReaderFor(file, lines, this.recorded, (warning) => this.warnings.push(warning)) ??
      logReaderFor(lines, (logged, line, raw) =>
        this.recorded.add(logged, () => {
          const at = raw?.indexOf(logged.sql) ?? -1;
          return at < 0 ? { file, line } : placeWithin({ sql: raw!, file, line, column: 1 }, at);
        }),
      );
    if (reader) this.files.push(file);
    else if (/\.(csv|log|json)(\.gz)?$/i.test(file) && opening.trim() !== '' && !opensAsStatement(opening)) {
      const hint = 'An export of pg_stat_statements needs a header with the column "query". A log must be in English.';
      throw new PgplanError('input', `${file} is neither a log nor an export of pg_stat_statements`, hint);
    }
    return reader;
  }

  /** Equal statements become one with the sum of their weights, unless `keepsRepeats`. There may be none. */
  build({ keepsRepeats = false } = {}): Workload {
    const statements = [...(keepsRepeats ? this.written : withoutRepeats(this.written)), ...this.recorded.statements()];
    const commands = [...this.passedOver].sort().join(', ');
    return {
      statements: withUniqueNames(statements),
      warnings: [
        ...this.warnings,
        ...this.recorded.warnings(),
        ...(commands ? [`passed over commands that have no plan: ${commands}`] : []),
      ],
    };
  }

  /** Like `build`, for a tool that has nothing to do without a statement. */
  finish(): Workload {
    const workload = this.build();
    if (workload.statements.length > 0) return workload;
    const source = this.files.length === 1 ? this.files[0] : 'the workload';
    const hint = 'A server logs statements under log_min_duration_statement or log_statement.';
    throw new PgplanError('input', `${source} has no statement to plan`, /\.sql$/i.test(source) ? undefined : hint);
  }
}

/** A statement that has a name keeps it, and so stays apart. */
function withoutRepeats(statements: readonly WorkloadStatement[]): WorkloadStatement[] {
  const groups = new Map<unknown, WorkloadStatement>();
  for (const statement of statements) {
    const { origin, fingerprint, setup, sql, file } = statement;
    const comments = /binds:|PARAMETERS:|\/\*\+/.test(sql) ? sql : '';
    const key = origin === 'named' ? statement : [fingerprint, comments, setup.length > 0 && file, setup.length].join();
    const first = groups.get(key);
    groups.set(key, first ? { ...first, weight: first.weight + statement.weight } : statement);
  }
  return [...groups.values()];
}

export interface WorkloadFile {
  readonly name: string;
  readonly text: string;
}

/**
 * Reads scripts, files of `-- name:` statements, server logs and CSV exports of pg_stat_statements.
 *
 * @example
 * readWorkload([{ name: 'orders.sql', text: '-- name: ById\nSELECT * FROM orders WHERE id = :id' }]).statements[0].name; // 'ById'
 */
export function readWorkload(files: string | readonly WorkloadFile[]): Workload {
  const builder = new WorkloadBuilder();
  for (const { name, text } of typeof files === 'string' ? [{ name: 'workload', text: files }] : files) {
    if (typeof text !== 'string') throw new PgplanError('input', `the text of ${name} must be a string`);
    builder.add(name, text);
  }
  return builder.finish();
}
