import type { StatementCheck, StatementError } from './check.js';

/** `written` and `unchanged` are the outcomes of an update. */
export type Status = 'passed' | 'failed' | 'error' | 'written' | 'unchanged';

/** What became of one file. Its status is the worst of its statements'. */
export interface FileOutcome {
  readonly file: string;
  readonly status: Status;
  readonly statements: readonly StatementCheck[];
  readonly errors: readonly StatementError[];
  /** Those about the file and about each of its plans. */
  readonly warnings: readonly string[];
  /** Why the file, or some of it, could not be checked. */
  readonly error?: string;
}

/** One line of a report: a statement, or a file that stands or falls as a whole. */
export interface Case {
  readonly file: string;
  /** The file, and the statement's name if that says more. */
  readonly label: string;
  readonly line?: number;
  readonly status: Status;
  /** The lines that explain a failure or an error. */
  readonly details: readonly string[];
  readonly hasChanged: boolean;
  readonly warnings: readonly string[];
}

export function labelOf(file: string, name: string): string {
  return file
    .replace(/\.\w+$/, '')
    .split(/[\\/]/)
    .at(-1) === name
    ? file
    : `${file}: ${name}`;
}

function detailsOf({ problems, diff }: StatementCheck): string[] {
  const messages = problems.map(({ rule, message }) =>
    rule === 'baseline' ? `${message}; write it with --update` : message,
  );
  return messages.length > 0 ? [...messages, ...diff] : [];
}

export function casesOf({ file, status, statements, errors, warnings, error }: FileOutcome): Case[] {
  const ofFile = warnings.filter((warning) => !statements.some((statement) => statement.warnings.includes(warning)));
  if (statements.length + errors.length === 0)
    return [{ file, label: file, status, details: error?.split('\n') ?? [], hasChanged: false, warnings }];
  const cases = [...statements, ...errors]
    .sort((a, b) => a.line - b.line)
    .map((statement): Case => {
      const place = { file, label: labelOf(file, statement.name), line: statement.line };
      if ('error' in statement)
        return { ...place, status: 'error', details: statement.error.split('\n'), hasChanged: false, warnings: [] };
      const { problems, diff, warnings } = statement;
      return {
        ...place,
        status: problems.length > 0 ? 'failed' : 'passed',
        details: detailsOf(statement),
        hasChanged: diff.length > 0,
        warnings,
      };
    });
  return [{ ...cases[0], warnings: [...ofFile, ...cases[0].warnings] }, ...cases.slice(1)];
}

/** How many cases have each status, without those that none has. */
export function countCases(cases: readonly Case[]): Map<Status, number> {
  const counts = new Map<Status, number>();
  for (const { status } of cases) counts.set(status, (counts.get(status) ?? 0) + 1);
  return counts;
}
