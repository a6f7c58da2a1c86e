import { PgplanError } from '../../support/errors.js';

export const BASELINE_VERSION = 1;

/** What `check` remembers of a script's plans. It is plain JSON, meant to be committed and read in reviews. */
export interface Baseline {
  readonly version: typeof BASELINE_VERSION;
  readonly statements: readonly PlanRecord[];
}

export interface PlanRecord {
  /** This and the fingerprint of the statement's text are absent from the first baselines. */
  readonly name?: string;
  readonly fingerprint?: string;
  /** The total cost, to two decimals. */
  readonly cost: number;
  /** The tables that the plan reads from end to end, with the rows that each then had. */
  readonly wholeScans: readonly { readonly table: string; readonly rows: number }[];
  /** The settings that kept the join search from being exhaustive, such as `join_collapse_limit`. */
  readonly searchLimits: readonly string[];
  /** The lines of EXPLAIN. */
  readonly plan: readonly string[];
}

function fieldsOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};
}

function isListOf(value: unknown, test: (item: unknown) => boolean): boolean {
  return Array.isArray(value) && value.every(test);
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isAmount = (value: unknown): boolean => typeof value === 'number' && value >= 0;

const RECORD_FIELDS: Record<keyof PlanRecord, (value: unknown) => boolean> = {
  name: (value) => value === undefined || isText(value),
  fingerprint: (value) => value === undefined || isText(value),
  cost: isAmount,
  wholeScans: (value) => isListOf(value, (scan) => isText(fieldsOf(scan).table) && isAmount(fieldsOf(scan).rows)),
  searchLimits: (value) => isListOf(value, isText),
  plan: (value) => isListOf(value, isText),
};

function damaged(path: string): PgplanError {
  return new PgplanError('input', `the baseline's ${path} is missing or invalid`, 'Write it anew with check --update.');
}

/** Validates the parsed JSON of a baseline file. */
export function readBaseline(json: unknown): Baseline {
  const { version, statements } = fieldsOf(json);
  if (typeof version === 'number' && version > BASELINE_VERSION) {
    const message = `the baseline has version ${version}, and this pgplan reads version ${BASELINE_VERSION}`;
    throw new PgplanError('input', message, 'Upgrade pgplan.');
  }
  if (version !== BASELINE_VERSION) throw damaged('version');
  if (!Array.isArray(statements)) throw damaged('statements');
  statements.forEach((record, i) => {
    for (const [name, isValid] of Object.entries(RECORD_FIELDS)) {
      if (!isValid(fieldsOf(record)[name])) throw damaged(`statements[${i}].${name}`);
    }
  });
  return { version, statements };
}
