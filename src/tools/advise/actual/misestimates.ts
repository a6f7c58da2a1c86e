// Why an estimate went wrong, and the command that would mend it.
import { shareOfAnyValue } from '../../../estimate/scalars/equality.js';
import { examine, type Operand } from '../../../estimate/statistics/operand.js';
import { relationStats } from '../../../estimate/statistics/relation-stats.js';
import { queryPrinter } from '../../../explain/query-printer.js';
import type { Clause } from '../../../jointree/clause.js';
import type { PlannerLevel } from '../../../paths/level.js';
import type { Scan } from '../../../paths/scan.js';
import type { Expr } from '../../../query/expr.js';
import { hasColumns, hasSubplan, isMutable } from '../../../query/properties.js';
import { someNode } from '../../../query/traverse.js';
import { quoteIdentifier } from '../../../support/identifiers.js';
import { analyzeCommand, statisticsCommands, targetCommands } from './statistics-commands.js';

export type MisestimateCause =
  | 'stale-statistics'
  | 'no-expression-statistics'
  | 'dependent-columns'
  | 'coarse-statistics'
  | 'dependent-join-keys'
  | 'skewed-join-key'
  | 'related-tables'
  | 'derived-table';

export interface Diagnosis {
  readonly cause: MisestimateCause;
  /** The columns or expressions at fault. */
  readonly columns: readonly string[];
  /** SQL that removes the cause; empty where no statistics can. */
  readonly fix: readonly string[];
}

/** A place where an estimate is wrong although all below it is put right. */
export interface Misestimate extends Diagnosis {
  /** For a `lookup` the rows are those that one search of an index finds. */
  readonly step: 'scan' | 'join' | 'lookup';
  readonly tables: readonly string[];
  readonly estimatedRows: number;
  readonly actualRows: number;
}

const NOTABLE_RATIO = 4;
const NOTABLE_ROWS = 20;
/** Of a key's most common value to an average one. Sampling alone makes smaller differences. */
const SKEWED_RATIO = 10;
/** The most that CREATE STATISTICS takes. */
const MOST_COLUMNS = 8;

export function errorOf({ estimatedRows, actualRows }: Pick<Misestimate, 'estimatedRows' | 'actualRows'>): number {
  const [a, b] = [Math.max(estimatedRows, 1), Math.max(actualRows, 1)];
  return Math.max(a / b, b / a);
}

export function isNotable(estimatedRows: number, actualRows: number): boolean {
  return (
    errorOf({ estimatedRows, actualRows }) >= NOTABLE_RATIO && Math.abs(actualRows - estimatedRows) >= NOTABLE_ROWS
  );
}

function isSkewed(operand: Operand): boolean {
  return (operand.commonFrequencies[0] ?? 0) >= SKEWED_RATIO * shareOfAnyValue(operand);
}

/** What the planner looks up statistics for, to estimate a condition. */
function operandsOf(level: PlannerLevel, condition: Expr): Operand[] {
  const { kind, args } = condition;
  if (kind === 'and' || kind === 'or' || kind === 'not') return args.flatMap((arg) => operandsOf(level, arg));
  const isTest =
    kind === 'op' || kind === 'array-op' || kind === 'null-test' || kind === 'boolean-test' || kind === 'distinct';
  return (isTest ? args : [condition]).filter(hasColumns).map((expr) => examine(level, expr));
}

/** As the query names it, or else as a command on its table does. */
function spell(level: PlannerLevel, { expr }: Operand, isQualified = true): string {
  return queryPrinter(
    level.statement,
    level.allScans.map(({ entry }) => entry),
    isQualified,
  ).expression(expr);
}

function distinct(level: PlannerLevel, clauses: readonly Clause[]): Operand[] {
  const operands = clauses.flatMap(({ expr }) => operandsOf(level, expr)).filter(({ expr }) => !hasSubplan(expr));
  return [...new Map(operands.map((operand) => [spell(level, operand), operand])).values()];
}

function diagnosis(
  level: PlannerLevel,
  cause: MisestimateCause,
  operands: readonly Operand[],
  fix: string[] = [],
): Diagnosis {
  return { cause, columns: operands.map((operand) => spell(level, operand)), fix };
}

/** The faults that lie in one operand's statistics, or null. */
function diagnoseOperands(level: PlannerLevel, operands: readonly Operand[]): Diagnosis | null {
  const lacking = operands.filter(
    ({ stats, isUnique, relation }) => !stats && !isUnique && relation?.entry.kind === 'table',
  );
  if (lacking.length === 0) return null;
  const { entry, id } = lacking[0].relation as Scan;
  const own = lacking.filter(({ relation }) => relation?.id === id);
  if (own.some(({ expr }) => expr.kind === 'column'))
    return diagnosis(level, 'stale-statistics', own, [analyzeCommand(entry)]);
  const storable = operands
    .filter(({ relation, expr }) => relation?.id === id && !isMutable(expr))
    .slice(0, MOST_COLUMNS);
  const fix = own.some((operand) => storable.includes(operand))
    ? statisticsCommands(
        entry,
        storable.map((operand) => spell(level, operand, false)),
      )
    : [];
  return diagnosis(level, 'no-expression-statistics', own, fix);
}

/** `tuplesSeen` is the size of the table, if the run read all of it. */
export function diagnoseScan(level: PlannerLevel, scan: Scan, tuplesSeen?: number): Diagnosis {
  const { entry, relation, tuples } = scan;
  if (entry.kind !== 'table') return diagnosis(level, 'derived-table', []);
  const operands = distinct(level, relation.restrictions);
  const hasGrown = tuplesSeen !== undefined && errorOf({ estimatedRows: tuples, actualRows: tuplesSeen }) >= 2;
  if (hasGrown || relation.restrictions.length === 0)
    return diagnosis(level, 'stale-statistics', [], [analyzeCommand(entry)]);
  const lack = diagnoseOperands(level, operands);
  if (lack) return lack;
  // No statistics help with a value that an enclosing query supplies.
  const correlated = relation.restrictions.filter(({ expr }) => someNode(expr, ({ kind }) => kind === 'exec-param'));
  const [key] = distinct(level, correlated);
  if (key) return diagnoseSkew(level, key);

  const names = operands.slice(0, MOST_COLUMNS).map((operand) => spell(level, operand, false));
  const extended = relationStats(level.statement, scan);
  const isCovered = extended?.objects.some(
    ({ columns, commonRows }) =>
      commonRows.length > 0 && operands.every(({ expr }) => columns.includes(extended.columnOf(expr))),
  );
  if (operands.length > 1 && !isCovered)
    return diagnosis(level, 'dependent-columns', operands, statisticsCommands(entry, names));
  const columns = operands.flatMap(({ expr }) =>
    expr.kind === 'column' && expr.column > 0 ? quoteIdentifier(entry.columns[expr.column - 1].name) : [],
  );
  return diagnosis(level, 'coarse-statistics', operands, targetCommands(entry, columns));
}

export function diagnoseSkew(level: PlannerLevel, operand: Operand): Diagnosis {
  return diagnosis(level, isSkewed(operand) ? 'skewed-join-key' : 'related-tables', [operand]);
}

export function diagnoseJoin(level: PlannerLevel, clauses: readonly Clause[], isTooLow: boolean): Diagnosis {
  const operands = distinct(level, clauses);
  const lack = diagnoseOperands(level, operands);
  if (lack) return lack;
  if (operands.some(({ stats, relation }) => !stats && relation?.entry.kind !== 'table'))
    return diagnosis(level, 'derived-table', operands);
  if (clauses.length > 1 && isTooLow) return diagnosis(level, 'dependent-join-keys', operands);
  const skewed = operands.filter((operand) => isSkewed(operand));
  return skewed.length > 0 ? diagnosis(level, 'skewed-join-key', skewed) : diagnosis(level, 'related-tables', operands);
}
