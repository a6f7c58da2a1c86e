import type { StatementCheck } from './check.js';

/** What became of one file. `written` and `unchanged` are the outcomes of an update. */
export interface FileOutcome {
  readonly file: string;
  readonly status: 'passed' | 'failed' | 'error' | 'written' | 'unchanged';
  readonly statements: readonly StatementCheck[];
  /** Why the file could not be checked. */
  readonly error?: string;
}

function describeStatement({ problems, diff }: StatementCheck, prefix: string): string[] {
  return problems.length ? [...problems.map(({ message }) => prefix + message), ...diff] : [];
}

/** The lines that explain a failure or an error. */
export function outcomeDetails({ statements, error }: FileOutcome): string[] {
  if (error !== undefined) return error.split('\n');
  if (statements[0]?.baselineCost === null) {
    return statements[0].problems.map(({ message }) => `${message}; write it with --update`);
  }
  return statements.flatMap((statement, i) =>
    describeStatement(statement, statements.length > 1 ? `statement ${i + 1}: ` : ''),
  );
}

/** How many files have each status, without those that none has. */
export function countOutcomes(outcomes: readonly FileOutcome[]): Map<FileOutcome['status'], number> {
  const counts = new Map<FileOutcome['status'], number>();
  for (const { status } of outcomes) counts.set(status, (counts.get(status) ?? 0) + 1);
  return counts;
}
