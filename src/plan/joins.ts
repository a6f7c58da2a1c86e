// In PostgreSQL: create_join_plan, in createplan.c.
import { cacheCapacity, cacheHitRatio } from '../cost/caching.js';
import { ChildTerms } from '../jointree/child-terms.js';
import type { Clause, JoinKey } from '../jointree/clause.js';
import type { OuterValue } from '../paths/context.js';
import { mergesAfterIncrementalSort } from '../paths/joins/merge-orders.js';
import { commonPrefix } from '../paths/ordering.js';
import type { UniquifyDetail } from '../paths/path-details.js';
import type { Ordering, Path, PathNode } from '../paths/path.js';
import { sameValue } from '../paths/row-values.js';
import { incrementalSortCostOf } from '../paths/steps.js';
import { includesExpr, sameExprs } from '../query/equal.js';
import type { Expr, OpExpr, Placeholder } from '../query/expr.js';
import type { Variable } from '../query/traverse.js';
import { withOperands } from '../query/traverse.js';
import { clampRows } from '../support/arithmetic.js';
import { BtreeStrategy, type Operator } from '../types/model.js';
import type { PlanBuilder } from './builder.js';
import { common, type DraftNode, passing, type TargetDemand, withFields, withTargets } from './draft.js';
import { gated } from './gates.js';
import type { CacheEstimates, KeyedJoin } from './nodes.js';
import { incrementalSort, plainSort, positionOf, prepareSort, sortColumnFor } from './sorting.js';

type JoinPath = PathNode<'nested-loop'> | PathNode<'merge-join'> | PathNode<'hash-join'>;

function inputsOf({ input, inner }: JoinPath): [outer: Path, inner: Path] {
  if (!input || !inner) throw new Error('a join lacks an input');
  return [input, inner];
}

function joinFields(
  builder: PlanBuilder,
  path: JoinPath,
  keys: readonly JoinKey[],
  children: readonly DraftNode[],
): Omit<KeyedJoin, 'kind' | 'conditions'> {
  const { type, innerUnique, clauses } = path.detail;
  const keyExprs = keys.map(({ clause }) => clause.expr);
  const isOuterJoin = type !== 'inner' && type !== 'semi' && type !== 'right-semi';
  const filtersResult = (clause: Clause): boolean => isOuterJoin && clause.filtersAt(path.rel.relids);
  const joinFilter = builder.conditions(
    clauses.filter((clause) => !filtersResult(clause) && !includesExpr(keyExprs, clause.expr)),
  );
  const filter = builder.conditions(clauses.filter(filtersResult));
  const fields = common(path, builder.targetsOf(path), children, filter, path.parallelAware);
  return Object.assign(fields, { joinType: type, innerUnique, joinFilter });
}

function keyConditions(builder: PlanBuilder, keys: readonly JoinKey[]): Expr[] {
  const outerFirst = ({ clause, outer, inner }: JoinKey): Expr => {
    const expr = clause.expr as OpExpr;
    return outer === expr.args[0] ? expr : withOperands(expr, expr.op.commutator as Operator, [outer, inner]);
  };
  return builder.localize(keys.map(outerFirst));
}

function cacheEstimates({ level }: PlanBuilder, cache: PathNode<'memoize'>, outer: Path): CacheEstimates {
  const lookups = clampRows(outer.rows);
  const distinctKeys = Math.min(cache.detail.distinct, lookups);
  const room = cacheCapacity(level, cache, cache.detail.width);
  const hitRatio = cacheHitRatio(level, room, lookups, distinctKeys);
  return { capacity: Math.min(room, distinctKeys), distinctKeys, lookups, hitRatio };
}

export function nestedLoopDraft(builder: PlanBuilder, path: PathNode<'nested-loop'>): DraftNode {
  const [outerPath, innerPath] = inputsOf(path);
  let outer = builder.build(outerPath, 'free');
  const relids = outerPath.rel.relids.union(outerPath.rel.topRelids);
  const { driving, drivingChildren } = builder;
  builder.driving = driving.union(relids);
  if (outerPath.rel.isChild) builder.drivingChildren = new ChildTerms(builder.level.graph, builder.driving);
  let inner = builder.build(innerPath, 'free');
  builder.driving = driving;
  builder.drivingChildren = drivingChildren;
  if (inner.kind === 'memoize' && innerPath.kind === 'memoize' && builder.level.profile.showsCacheEstimates)
    inner = { ...inner, estimates: cacheEstimates(builder, innerPath, outerPath) };

  const isOurs = ({ value }: OuterValue): boolean => {
    const source = builder.sourceOf(value as Variable);
    return source.overlaps(relids) && source.isSubsetOf(relids.union(path.needs));
  };
  // A lateral subquery's copy of a placeholder may have had its sublinks planned once more.
  const { graph } = builder.level;
  const computed = (value: Placeholder): Expr =>
    new ChildTerms(graph, relids).expr(graph.placeholders.infoFor(value).expr);
  const params = builder.params
    .filter(isOurs)
    .map(({ id, value }) => ({ id, value: value.kind === 'placeholder' ? computed(value) : value }));
  builder.params = builder.params.filter((param) => !isOurs(param));
  // A placeholder that also reads this join's own parameters has not been computed by any join below.
  const missing = params
    .map(({ value }) => value)
    .filter((value) => !outer.targets.some((target) => sameValue(target, value)));
  if (missing.length > 0) outer = withTargets(outer, [...outer.targets, ...builder.localize(missing)]);
  const node: DraftNode = withFields(joinFields(builder, path, [], [outer, inner]), { kind: 'nested-loop', params });
  return gated(builder, path, node, path.detail.clauses);
}

export function mergeJoinDraft(builder: PlanBuilder, path: PathNode<'merge-join'>): DraftNode {
  const { keys, sortOuter, sortInner, materializeInner } = path.detail;
  const [outerPath, innerPath] = inputsOf(path);
  const outer = mergeInput(builder, outerPath, sortOuter, mergesAfterIncrementalSort(builder.level));
  let inner = mergeInput(builder, innerPath, sortInner, false);
  if (materializeInner) {
    const total = inner.total + builder.level.settings.cpu_operator_cost * inner.rows;
    inner = withFields(passing(inner, inner), { kind: 'materialize', total });
  }
  const node: DraftNode = withFields(joinFields(builder, path, keys, [outer, inner]), {
    kind: 'merge-join',
    conditions: keyConditions(builder, keys),
  });
  return gated(builder, path, node, path.detail.clauses);
}

function mergeInput(builder: PlanBuilder, path: Path, ordering: Ordering | null, mayBeIncremental: boolean): DraftNode {
  if (!ordering) return builder.build(path, 'free');
  const { input, keys } = prepareSort(builder, builder.build(path, 'narrow'), ordering, path.rel.relids);
  const presorted = mayBeIncremental ? commonPrefix(path.ordering, ordering) : 0;
  if (presorted === 0) return plainSort(builder, input, keys);
  return incrementalSort(
    input,
    keys,
    presorted,
    incrementalSortCostOf(builder.level, path, ordering.slice(0, presorted)),
  );
}

export function hashJoinDraft(builder: PlanBuilder, path: PathNode<'hash-join'>): DraftNode {
  const { keys, spills } = path.detail;
  const [outerPath, innerPath] = inputsOf(path);
  const outer = builder.build(outerPath, spills ? 'narrow' : 'free');
  const inner = builder.build(innerPath, 'narrow');
  const hash: DraftNode = withFields(passing(inner, inner), {
    kind: 'hash',
    startup: inner.total,
    parallelAware: path.parallelAware,
  });
  const node: DraftNode = withFields(joinFields(builder, path, keys, [outer, hash]), {
    kind: 'hash-join',
    conditions: keyConditions(builder, keys),
  });
  return gated(builder, path, node, path.detail.clauses);
}

export function uniquifyDraft(
  builder: PlanBuilder,
  path: Path,
  inputPath: Path,
  { method, keys, operators }: UniquifyDetail,
  shape: TargetDemand,
): DraftNode {
  let input = builder.build(inputPath, shape);
  if (method === 'none') return input;
  const own = builder.targetsOf(path);
  const exprs = builder.localize(keys);
  const targets = [...own, ...exprs.filter((key) => !own.some((target) => sameValue(target, key)))];
  if ((method === 'sort' || targets.length > own.length) && !sameExprs(targets, input.targets))
    input = withTargets(input, targets);
  const positions = exprs.map((key) => positionOf(input, key));
  if (method === 'hash') {
    return withFields(common(path, own, [input]), {
      kind: 'aggregate',
      strategy: 'hashed',
      split: 'simple',
      keys: positions,
      rollups: null,
      plannedPartitions: 0,
    });
  }
  const columns = exprs.map((expr, i) => {
    const { equalityFamilies, right } = operators[i];
    return sortColumnFor(input, {
      expr,
      ordering: equalityFamilies[0].member(right, right, BtreeStrategy.less),
      nullsFirst: false,
    });
  });
  return withFields(passing(path, plainSort(builder, input, columns)), { kind: 'unique', keys: positions });
}
