// In PostgreSQL: examine_variable, in selfuncs.c.
import type { ColumnStats, SampledValues } from '../../catalog/model.js';
import { matchesKey } from '../../jointree/base-relation.js';
import type { IndexInfo } from '../../jointree/index-info.js';
import { SystemColumn } from '../../query/expr.js';
import type { ColumnRef, Expr, Typed } from '../../query/expr.js';
import { stripRelabel, substitute, withoutNulling } from '../../query/traverse.js';
import { clampRows } from '../../support/arithmetic.js';
import { Relids } from '../../support/relids.js';
import { Types } from '../../types/builtin.js';
import type { PgType, Routine } from '../../types/model.js';
import { DEFAULT_DISTINCT } from '../defaults.js';
import type { EstimationScope, RelationFacts } from '../scope.js';
import { relationStats } from './relation-stats.js';

const NO_VALUES: SampledValues = { common: [], histogram: [], elements: [], rangeBounds: [] };
const NO_FREQUENCIES: readonly number[] = [];

/** An expression with all that is known about its values. */
export class Operand {
  /** Null if it is constant for the estimate, or draws on several relations. */
  relation: RelationFacts | null = null;
  /** Set if it draws on several relations. */
  joined: Relids | null = null;
  stats: ColumnStats | null = null;
  /** The type and collation under which `stats` were gathered. */
  sampledAs: Typed;
  isUnique = false;
  /** Whether policies hide some of the rows that were sampled. */
  isSecured = false;

  constructor(
    /** Without placeholders and relabeling. */
    readonly expr: Expr,
    /** The type that its operator sees. */
    readonly type: PgType,
  ) {
    this.sampledAs = expr;
  }

  get varies(): boolean {
    return this.relation !== null || this.joined !== null;
  }

  get nullFraction(): number {
    return this.stats === null ? 0 : this.stats.nullFrac;
  }

  get commonFrequencies(): readonly number[] {
    return this.stats === null ? NO_FREQUENCIES : this.stats.commonFreqs;
  }

  get values(): SampledValues {
    return this.stats === null ? NO_VALUES : this.stats.values(this.sampledAs.type);
  }

  /** Whether the catalog has counts for it but leaves out the sampled values, which a server would have. */
  get lacksValues(): boolean {
    const { common, histogram } = this.values;
    if (this.stats === null || common.length > 0 || histogram.length > 0) return false;
    return this.commonFrequencies.length > 0 || (this.nullFraction < 1 && this.distinct > 2);
  }

  /** The number of distinct values, or null if nothing tells. */
  get knownDistinct(): number | null {
    const declared = this.isUnique ? this.nullFraction - 1 : this.declaredDistinct();
    if (declared > 0) return clampRows(declared);
    const tuples = this.relation === null ? 0 : this.relation.tuples;
    if (tuples <= 0) return null;
    if (declared < 0) return clampRows(-declared * tuples);
    return tuples < DEFAULT_DISTINCT ? clampRows(tuples) : null;
  }

  get distinct(): number {
    return this.knownDistinct ?? DEFAULT_DISTINCT;
  }

  /** Whether the sampled values may be handed to `fn`, which could give them away (statistic_proc_security_check). */
  showsValuesTo(fn: Routine): boolean {
    return !this.isSecured || fn.leakproof;
  }

  isWithin(relids: Relids): boolean {
    return this.relation !== null ? relids.has(this.relation.id) : (this.joined?.isSubsetOf(relids) ?? false);
  }

  /** Like `n_distinct`: negative for a share of the rows, 0 if unknown. */
  private declaredDistinct(): number {
    if (this.stats !== null) return this.stats.nDistinct;
    if (this.type === Types.bool) return 2;
    if (this.relation?.entry.kind === 'values') return -1;
    if (this.expr.kind !== 'column') return 0;
    return this.expr.column === SystemColumn.ctid ? -1 : this.expr.column === SystemColumn.tableoid ? 1 : 0;
  }
}

/** Looks up an expression's statistics. With a `focus`, the columns of all other relations count as constants. */
export function examine(scope: EstimationScope, expr: Expr, focus = 0): Operand {
  const { profile } = scope.statement;
  const bare =
    expr.args.length === 0 ? expr : stripRelabel(profile.seesThroughPlaceholders ? withoutPlaceholders(expr) : expr);
  if (bare.kind === 'column' && (focus === 0 || focus === bare.rel)) return examineColumn(scope, bare, expr.type);

  const relids = bare.args.length === 0 ? Relids.EMPTY : scope.relidsOf(bare);
  const sources = relids.minus(scope.outerJoins);
  if (sources.isEmpty || (focus !== 0 && !sources.has(focus))) return new Operand(expr, expr.type);

  const operand = new Operand(bare, expr.type);
  const { single } = sources;
  if (single === 0 && focus === 0) operand.joined = relids;
  else operand.relation = scope.relation(single || focus) ?? null;
  if (single !== 0) {
    // An expression's statistics may tell of any column.
    const entry = operand.relation?.entry;
    operand.isSecured = entry?.kind === 'table' && Boolean(entry.securityQuals ?? entry.isPartlyReadable);
    const unnulled = withoutNulling(bare, scope.outerJoins);
    findIndexStats(operand, unnulled);
    operand.stats ??= relationStats(scope.statement, operand.relation)?.statsOf(unnulled) ?? null;
  }
  return operand;
}

/** An index key, by its statistics alone. */
export function examineKey(scope: EstimationScope, index: IndexInfo, position: number): Operand {
  const key = index.keys[position];
  const operand = new Operand(key.expr, Types.unknown);
  if (key.column === 0) operand.stats = key.stats;
  else {
    operand.relation = scope.relation(index.rel) ?? null;
    operand.stats = index.index.table.columns[key.column - 1].stats;
  }
  return operand;
}

function withoutPlaceholders(expr: Expr): Expr {
  return substitute(expr, (node) => (node.kind === 'placeholder' ? withoutPlaceholders(node.args[0]) : undefined));
}

function makesKeyUnique({ index, keys, predicate, predicateHolds }: IndexInfo): boolean {
  return index.unique && keys.length === 1 && (predicate.length === 0 || predicateHolds);
}

function examineColumn(scope: EstimationScope, column: ColumnRef, type: PgType): Operand {
  const operand = new Operand(column, type);
  const relation = scope.relation(column.rel);
  if (relation === undefined) return operand;
  operand.relation = relation;
  if (column.column <= 0) return operand;
  for (const index of relation.indexes) {
    if (index.keys[0].column === column.column && makesKeyUnique(index)) operand.isUnique = true;
  }
  findColumnStats(operand, relation, column.column);
  return operand;
}

/** Follows a column through subqueries and CTEs down to its table, as long as they leave its distribution alone. */
function findColumnStats(operand: Operand, { entry, hasChildren, inner }: RelationFacts, number: number): void {
  if (entry.kind === 'table') {
    const column = entry.table.columns[number - 1];
    operand.stats = hasChildren ? column.inheritedStats : column.stats;
    operand.sampledAs = column;
    operand.isSecured = entry.securityQuals !== undefined;
    return;
  }
  if (inner === null || (entry.kind === 'cte' && entry.selfReference)) return;
  const { query } = inner;
  if (query.setOperation !== null || query.groupingSets !== null) return;
  if (query.groupBy.length > 0 && !inner.statement.profile.knowsSingleGroupKeyIsUnique) return;
  const { expr, ref } = (query.modification?.returning ?? query.targets)[number - 1];
  const keys = query.distinct.length > 0 ? query.distinct : query.groupBy;
  if (keys.length > 0) {
    if (keys.length === 1 && keys[0].ref === ref) operand.isUnique = true;
  } else if (expr.kind === 'column' && expr.column > 0 && !(entry.kind === 'subquery' && entry.view?.securityBarrier)) {
    const source = inner.relation(expr.rel) ?? unscannedTable(inner, expr.rel);
    if (source !== undefined) findColumnStats(operand, source, expr.column);
  }
}

/** The target of an INSERT is in no join tree, yet RETURNING hands out its columns. */
function unscannedTable({ query }: EstimationScope, id: number): RelationFacts | undefined {
  const entry = query.relations.find((candidate) => candidate.id === id);
  return entry && { id, entry, tuples: 0, rows: 0, pages: 0, indexes: [], hasChildren: false, inner: null };
}

function findIndexStats(operand: Operand, expr: Expr): void {
  for (const index of operand.relation?.indexes ?? []) {
    for (const key of index.keys) {
      if (key.column !== 0 || !matchesKey(expr, key)) continue;
      if (makesKeyUnique(index)) operand.isUnique = true;
      // A partial index has sampled only some of the rows.
      if (key.stats === null || index.predicate.length > 0) continue;
      operand.stats = key.stats;
      operand.sampledAs = {
        type: key.expr.type,
        typmod: key.expr.typmod,
        collation: key.collation ?? key.expr.collation,
      };
      return;
    }
  }
}
