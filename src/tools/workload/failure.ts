import { describeError } from '../../support/describe-error.js';
import { type ErrorCode, PgplanError, SqlError } from '../../support/errors.js';
import type { PlacedSql } from './workload.js';

/** Why one statement has no result. */
export interface Failure {
  readonly code: ErrorCode | 'bug';
  readonly message: string;
  /** The message with its file, line, excerpt and hint. */
  readonly description: string;
}

/** An error in a statement that others depend on, such as a SET before them. */
export class SetupError extends PgplanError {
  constructor(
    readonly problem: PgplanError,
    readonly statement: PlacedSql,
  ) {
    super(problem.code, problem.message, problem.hint);
  }
}

function describeAt(error: PgplanError, { file, line, column }: PlacedSql): string {
  if (!(error instanceof SqlError) || error.line === undefined) return describeError(error, `${file}:${line}`);
  const inFile = Object.assign(new SqlError('syntax', error.message, undefined, error.hint), {
    excerpt: error.excerpt,
    line: column === undefined ? line : line + error.line - 1,
    column: column === undefined ? 1 : error.line === 1 ? column + error.column! - 1 : error.column,
  });
  return describeError(inFile, file);
}

/** Not even a bug may hide the other statements' results. */
export function failureOf(error: unknown, statement: PlacedSql): Failure {
  if (error instanceof SetupError) return failureOf(error.problem, error.statement);
  if (error instanceof PgplanError) {
    return { code: error.code, message: error.message, description: describeAt(error, statement) };
  }
  const message = `this is a bug in pgplan: ${String(error)}`;
  return { code: 'bug', message, description: `${message}\n  --> ${statement.file}:${statement.line}` };
}
