// Why a plan lacks a join or a scan that a hint asked for.
import { legalJoin, shareClause } from '../paths/join-legality.js';
import type { PlannerLevel } from '../paths/level.js';
import type { Rel } from '../paths/rel.js';
import { ANY_LOOP, ANY_MERGE, type Hint, Method, type Methods } from '../query/hints.js';
import { Relids } from '../support/relids.js';
import type { Ledger } from './ledger.js';
import type { OrderedJoin } from './ordered-joins.js';

const METHOD_NEEDS: readonly (readonly [Methods, keyof PlannerLevel['settings'], string])[] = [
  [Method.seqScan, 'enable_seqscan', 'only a table that stores rows can be scanned'],
  [Method.indexScan, 'enable_indexscan', 'no condition or order of the query can use the index for an index scan'],
  [
    Method.indexOnlyScan,
    'enable_indexonlyscan',
    'the index lacks a column that the query reads, or cannot be searched',
  ],
  [Method.bitmapScan, 'enable_bitmapscan', 'no condition of the query can use an index for a bitmap'],
  [Method.tidScan, 'enable_tidscan', 'the query has no condition on ctid'],
  [Method.hashJoin, 'enable_hashjoin', 'a hash join needs an equality between two sides that can each run alone'],
  [Method.plainMerge, 'enable_mergejoin', 'a merge join needs an equality between two sides that can each be sorted'],
  [Method.plainLoop, 'enable_nestloop', 'a nested loop cannot keep unmatched rows of its inner side'],
  [Method.materializedMerge, 'enable_material', 'no merge join of these sides would read its inner rows again'],
  [Method.materializedLoop, 'enable_material', 'this inner side cannot be materialized'],
  [Method.memoizedLoop, 'enable_memoize', 'Memoize needs an inner side that is looked up by values of the outer one'],
];

export function aliasesIn(level: PlannerLevel, rels: Relids): string {
  const aliases = rels.members().map((id) => level.scan(id).entry.alias);
  return aliases.length === 1 ? aliases[0] : `(${aliases.join(' ')})`;
}

/** pg_plan_advice, unlike pg_hint_plan, does not bring back a method that a setting has switched off. */
export function whyNotMethod(hint: Hint<'scan' | 'join' | 'inner-side'>, level: PlannerLevel, { set }: Ledger): string {
  if (hint.isBan) return 'there is no other way';
  const { methods } = hint;
  const parent = methods & ANY_LOOP ? Method.plainLoop : methods & ANY_MERGE ? Method.plainMerge : 0;
  const off = METHOD_NEEDS.find(([own, name]) => (methods | parent) & own && !level.settings[name]);
  if (off && set.extension === 'pg_plan_advice') return `${off[1]} is off`;
  if (hint.kind === 'join' && methods === Method.memoizedLoop)
    return 'it only allows Memoize, which is not possible here or not the cheapest';
  return METHOD_NEEDS.find(([own]) => methods & own)?.[2] ?? 'the planner has no such plan';
}

/** What keeps the search from ever forming a join of just these relations, if anything does. */
export function limitOn(rels: Relids, level: PlannerLevel, { lists }: Ledger): string | null {
  const own = lists.filter((list) => list.level === level);
  const cut = own.find(
    (list) => list.rels.overlaps(rels) && !list.rels.isSubsetOf(rels) && !rels.isSubsetOf(list.rels),
  );
  if (cut) {
    const first = `${aliasesIn(level, cut.rels)} must be joined among themselves first`;
    const limit = level.cuts.find(({ groups }) => groups.some((group) => Relids.from(group).equals(cut.rels)));
    if (!limit) return `${first}, because of a FULL JOIN`;
    return `${limit.setting} = ${level.settings[limit.setting]} cuts the search: ${first}`;
  }
  const list = own.find((each) => rels.isSubsetOf(each.rels));
  if (!list?.isGenetic) return null;
  const threshold = `geqo_threshold = ${level.settings.geqo_threshold}`;
  return `${threshold} hands this join of ${list.items} items to GEQO, which does not search by hints`;
}

export function whyNotJoined(join: OrderedJoin, level: PlannerLevel, ledger: Ledger): string {
  const limit = limitOn(join.rels, level, ledger);
  if (limit !== null) return limit;
  const relOf = (rels: Relids): Rel | undefined => level.relation(rels.single)?.rel ?? ledger.joins.get(rels);
  const [outer, inner] = [join.outer, join.inner].map(relOf);
  const [first, second] = [join.outer, join.inner].map((rels) => aliasesIn(level, rels));
  if (outer && inner && !outer.relids.overlaps(inner.relids)) {
    if (legalJoin(level, outer, inner) === null)
      return `an outer, semi or lateral join does not allow joining ${first} to ${second} at that point`;
    if (!shareClause(outer, inner))
      return `no condition joins ${first} to ${second}, and the planner does not try that Cartesian product`;
  }
  const sides = join.hasSides ? `${first} on the outer side of ${second}` : `${first} joined to ${second}`;
  return `no plan has ${sides} by a method that is possible and that the other hints allow`;
}
