import { memoizedRescanCost } from '../../cost/caching.js';
import { estimateGroupsInDetail } from '../../estimate/groups.js';
import { isBinaryOp } from '../../jointree/clause-factory.js';
import { innerOperand } from '../../jointree/uniqueness.js';
import { includesExpr } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';
import { isVolatile } from '../../query/properties.js';
import { variablesOf } from '../../query/traverse.js';
import { clampRows } from '../../support/arithmetic.js';
import type { Level } from '../level.js';
import { stackPath } from '../path.js';
import type { Path } from '../path.js';
import type { MemoizeDetail } from '../path-details.js';
import { exprsOf, widthOf } from '../projection.js';
import type { Rel } from '../rel.js';
import type { JoinPair } from './join-pair.js';

/** What a cache over a parameterized inner path would be keyed by; null if there can be none. */
export function memoizeKeys(pair: JoinPair, inner: Path): MemoizeDetail | null {
  const { level, type, detail } = pair;
  if (!level.settings.enable_memoize || pair.outer.rows < 2) return null;
  const clauses = inner.parameterization?.clauses ?? [];
  const lateral = level.graph.hasLateral ? lateralValues(level, pair.inner) : [];
  if (clauses.length + lateral.length === 0) return null;
  // A scan that stops at its first match leaves its entry unfinished, unless that match is known to be all.
  if (type === 'semi' || type === 'anti') return null;
  if (detail.innerUnique && !pair.clauses.every(({ serial }) => clauses.some((clause) => clause.serial === serial))) return null;

  const keys: Expr[] = [];
  let binary = lateral.length > 0;
  for (const clause of clauses) {
    const operand = isBinaryOp(clause.expr) ? innerOperand(clause, pair.outer.relids, pair.inner.relids) : -1;
    if (operand < 0) return null;
    keys.push(clause.expr.args[1 - operand]);
    binary ||= !clause.canHash;
  }
  const distinct = [...keys, ...lateral].filter((key, i, all) => !includesExpr(all.slice(0, i), key));
  const { types } = level.statement.catalog;
  if (!distinct.every((key) => types.sortOperators(key.type).hashable)) return null;
  const restrictions = pair.inner.scan?.relation.restrictions ?? [];
  const evaluated = [...exprsOf(pair.inner.output), ...[...restrictions, ...clauses].map(({ expr }) => expr), ...lateral];
  return evaluated.some(isVolatile) ? null : { keys: distinct, binary };
}

function lateralValues(level: Level, { scan, relids }: Rel): Expr[] {
  if (scan === null) return [];
  const { placeholders } = level.graph;
  const viaPlaceholders = placeholders.all.flatMap(({ expr, computedAt, lateral }): readonly Expr[] => {
    if (lateral.isEmpty || !computedAt.equals(relids)) return [];
    if (!level.relidsOf(expr.args[0]).overlaps(relids)) return expr.args;
    return variablesOf(expr.args).filter((v) => (v.kind === 'column' ? lateral.has(v.rel) : placeholders.infoFor(v).computedAt.isSubsetOf(lateral)));
  });
  return [...viaPlaceholders, ...scan.relation.lateralVariables];
}

/** The inner path behind a cache that is looked up once for each of `outerRows`. */
export function memoized(level: Level, inner: Path, detail: MemoizeDetail, outerRows: number): Path {
  const { settings } = level;
  const firstEntry = settings.cpu_tuple_cost;
  const changes = { startup: inner.startup + firstEntry, total: inner.total + firstEntry, output: inner.rel.output };
  const path = stackPath('memoize', inner.rel, detail, inner, changes);
  const calls = clampRows(outerRows);
  const { groups, usedDefault } = estimateGroupsInDetail(level, detail.keys, calls);
  const keyWidth = detail.keys.reduce((sum, key) => sum + widthOf(level, key), 0);
  // Without statistics every key is taken to be new, which rules the cache out.
  path.rescan = memoizedRescanCost(settings, inner, keyWidth, calls, usedDefault ? calls : groups);
  return path;
}
