import { type PgplanError, SqlError } from './errors.js';

/** An error as people read it: the cause, its place in `source` with a caret, and the hint. */
export function describeError(error: PgplanError, source?: string): string {
  const lines = [error.message];
  if (error instanceof SqlError && error.line !== undefined) {
    lines.push(
      `  --> ${source ? `${source}:${error.line}:${error.column}` : `line ${error.line}, column ${error.column}`}`,
    );
    lines.push(...(error.excerpt?.split('\n') ?? []).map((line) => `    ${line}`));
  } else if (source) {
    lines.push(`  --> ${source}`);
  }
  if (error.hint) lines.push(`hint: ${error.hint}`);
  return lines.join('\n');
}
