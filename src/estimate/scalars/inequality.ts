// In PostgreSQL: scalarineqsel, in selfuncs.c.
import { matchesKey } from '../../jointree/base-relation.js';
import { SystemColumn } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { clampProbability } from '../../support/arithmetic.js';
import type { Collation, Datum, Operator, PgType } from '../../types/model.js';
import { TID_BLOCK } from '../../types/values/scalars.js';
import { DEFAULT_INEQUALITY } from '../defaults.js';
import type { RelationFacts } from '../scope.js';
import { operatorTest, shareBtreeFamily } from '../statistics/comparisons.js';
import type { Operand } from '../statistics/operand.js';
import { canTest, withCommonValues } from '../statistics/samples.js';
import type { SampleTest } from '../statistics/samples.js';
import { positionBetween } from './scalar-scale.js';

/** `operand op value`, where `op` is one of `<`, `<=`, `>` and `>=`. */
export interface InequalityBound {
  readonly op: Operator;
  readonly collation: Collation;
  readonly isGreater: boolean;
  readonly orEqual: boolean;
  readonly value: Datum;
  readonly type: PgType;
}

export function inequalitySelectivity(statement: Statement, operand: Operand, bound: InequalityBound): number {
  const { expr, relation, stats } = operand;
  if (stats === null || operand.lacksValues) {
    const isRowAddress = expr.kind === 'column' && expr.column === SystemColumn.ctid;
    return isRowAddress && relation !== null ? rowAddressShare(relation, bound) : DEFAULT_INEQUALITY;
  }
  if (!operand.showsValuesTo(bound.op.fn)) return (1 - operand.nullFraction) / 2;
  const passes = boundTest(statement, operand, bound);
  if (!canTest(operand, passes)) return DEFAULT_INEQUALITY;
  return clampProbability(withCommonValues(operand, passes, histogramShare(statement, operand, bound) ?? 0.5));
}

/** The share of the histogram's rows that satisfy the bound; null without a histogram. */
export function histogramShare(statement: Statement, operand: Operand, bound: InequalityBound): number | null {
  const { histogram } = operand.values;
  if (histogram.length < 2 || !operand.showsValuesTo(bound.op.fn)) return null;
  const passes = boundTest(statement, operand, bound);
  const ordering = histogramOrdering(statement, operand, bound.op, bound.collation);
  if (ordering === null) return awayFromCertainty(histogram.filter(passes).length / histogram.length, histogram);

  // The ends of a histogram go stale first, so a search that gets there reads them from an index.
  const last = histogram.length - 1;
  let ends = last === 1 ? actualRange(operand, ordering) : null;
  const entry = (i: number): Datum => (ends === null || (i > 0 && i < last) ? histogram[i] : ends[i === 0 ? 0 : 1]);
  let low = 0;
  for (let high = histogram.length; low < high;) {
    const probe = (low + high) >>> 1;
    if (probe === 0 || probe === last) ends ??= actualRange(operand, ordering);
    if (passes(entry(probe)) !== bound.isGreater) low = probe + 1;
    else high = probe;
  }

  let below = low === 0 ? 0 : 1;
  if (low > 0 && low <= last) {
    const inBin = positionBetween(statement, bound, entry(low - 1), entry(low), operand.type);
    const uncommon = operand.distinct - operand.commonFrequencies.length;
    const oneValue = uncommon > 1 ? 1 / uncommon : 0;
    below = (low - 1 + inBin) / last;
    // Every bin holds its upper end, and the first its lower end too.
    if (low === 1) below += oneValue * (1 - inBin);
    if (bound.isGreater === bound.orEqual) below -= oneValue;
  }
  const share = bound.isGreater ? 1 - below : below;
  return ends === null ? awayFromCertainty(share, histogram) : clampProbability(share);
}

/** The `<` by which the histogram is sorted, if `op` agrees with it. */
export function histogramOrdering(
  statement: Statement,
  operand: Operand,
  op: Operator,
  collation: Collation,
): Operator | null {
  if (operand.sampledAs.collation !== collation) return null;
  const { less } = statement.catalog.types.sortOperators(operand.sampledAs.type);
  return less !== null && shareBtreeFamily(less, op) ? less : null;
}

function boundTest(
  statement: Statement,
  operand: Operand,
  { op, collation, type, value }: InequalityBound,
): SampleTest {
  const test = operatorTest(statement, op, collation, operand.sampledAs.type, type);
  return (sample) => test(sample, value);
}

/** A sample cannot show that no row, or every row, passes. */
function awayFromCertainty(share: number, histogram: readonly Datum[]): number {
  const margin = 0.01 / (histogram.length - 1);
  return Math.min(Math.max(share, margin), 1 - margin);
}

/** What a search of the operand's histogram would read from an index in place of its ends. */
export function endsOf(statement: Statement, operand: Operand): readonly [Datum, Datum] | null {
  const { less } = statement.catalog.types.sortOperators(operand.sampledAs.type);
  return less && operand.stats && actualRange(operand, less);
}

/** The least and greatest value, where the server has a B-tree to read them from. */
function actualRange({ relation, expr, sampledAs }: Operand, ordering: Operator): readonly [Datum, Datum] | null {
  if (relation?.entry.kind !== 'table' || relation.entry.table.partitionBy !== null) return null;
  const probed = relation.indexes.find(
    ({ keys: [key], predicate }) =>
      predicate.length === 0 &&
      key.collation === sampledAs.collation &&
      key.opclass.family.method === 'btree' &&
      ordering.memberships.some(({ family }) => family === key.opclass.family) &&
      matchesKey(expr, key),
  );
  const key = probed?.index.columns[0];
  return key?.column ? key.column.actualRange : (key?.actualRange(sampledAs.type) ?? null);
}

/** `ctid` has no statistics, but rows are spread evenly over the pages, of which the last is half full. */
function rowAddressShare({ pages, tuples }: RelationFacts, bound: InequalityBound): number {
  if (pages === 0) return 1;
  const [page, line] = [Math.floor(Number(bound.value) / TID_BLOCK), Number(bound.value) % TID_BLOCK];
  const density = (tuples / (pages - 0.5)) * (page >= pages - 1 ? 0.5 : 1);
  let below = (page + (density > 0 ? Math.min(line / density, 1) : 0)) / (pages - 0.5);
  if (bound.orEqual === bound.isGreater && tuples >= 1) below -= 1 / tuples;
  return clampProbability(bound.isGreater ? 1 - below : below);
}
