import type { RangeEntry } from '../../../query/query.js';
import type { Expression } from '../../../sql/syntax.js';
import { type BoundRelationFacts, isReference, type Reference, relationsRead } from './bound.js';
import type { GroupCondition, JoinGroup } from './join-group.js';
import { mapSyntax } from '../../../sql/walk.js';

/** Not so `numeric`, where 1.0 equals 1.00, nor text under a collation that may ignore case. */
const EXACT_TYPES = new Set(['int2', 'int4', 'int8', 'uuid', 'date', 'timestamp', 'timestamptz', 'text', 'varchar']);

export function exactTypesOf({ kind, columns }: RangeEntry): BoundRelationFacts['exactTypes'] {
  const exact = columns.filter(
    ({ type, collation }) => EXACT_TYPES.has(type.name) && type.kind === 'base' && collation === type.collation,
  );
  return new Map(kind === 'table' ? exact.map(({ name, type }) => [name, type]) : []);
}

const isSame = (a: Reference, b: Reference): boolean => a.rel === b.rel && a.names[1] === b.names[1];

/** The two columns of `a = b`; fewer for any other condition. */
function equated(expr: Expression): Reference[] {
  return expr.kind === 'operator' && expr.name === '=' && expr.left !== null
    ? [expr.left, expr.right].filter(isReference)
    : [];
}

/** The sets of columns that some conditions make equal, by the equalities that `counts` lets through. */
export function equalColumns(
  conditions: readonly GroupCondition[],
  counts: (pair: Reference[]) => boolean = () => true,
): Reference[][] {
  let sets: Reference[][] = [];
  for (const pair of conditions.map(({ expr }) => equated(expr)).filter(counts)) {
    const touches = (set: readonly Reference[]): boolean => set.some((a) => pair.some((b) => isSame(a, b)));
    sets = [...sets.filter((set) => !touches(set)), [...pair, ...sets.filter(touches).flat()]];
  }
  return sets;
}

/**
 * a JOIN b ON b.x = a.x WHERE a.x IN (...)  =>  ... WHERE b.x IN (...)
 *
 * The planner may join a subquery to any table with an equal column, but written SQL must name that table.
 */
export function aimSemiJoins(group: JoinGroup, facts: ReadonlyMap<number, BoundRelationFacts>): JoinGroup {
  const typeOf = ({ rel, names }: Reference): object | undefined => facts.get(rel)?.exactTypes.get(names[1]);
  const sets = equalColumns(
    group.filters,
    (pair) => pair.length === 2 && typeOf(pair[0]) !== undefined && typeOf(pair[0]) === typeOf(pair[1]),
  );
  const aim = (condition: GroupCondition): GroupCondition => {
    const { semiJoin, reads } = condition;
    if (!semiJoin || reads.isSubsetOf(semiJoin.partners)) return condition;
    const expr = mapSyntax(condition.expr, (node) => {
      if (!isReference(node) || !reads.has(node.rel) || semiJoin.partners.has(node.rel)) return undefined;
      const twin = sets
        .find((set) => set.some((column) => isSame(column, node)))
        ?.find(({ rel }) => semiJoin.partners.has(rel));
      return twin && ({ ...twin, rejectsNull: node.rejectsNull } as Reference);
    });
    const aimed = relationsRead(expr).intersect(reads.union(semiJoin.partners));
    return aimed.isSubsetOf(semiJoin.partners) ? { ...condition, expr, reads: aimed } : condition;
  };
  return { ...group, filters: group.filters.map(aim) };
}
