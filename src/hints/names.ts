// How the two extensions call the relations of a query level (pgpa_identifier.c).
import type { BaseRelation } from '../jointree/base-relation.js';
import type { PlannerLevel } from '../paths/level.js';
import type { RelationName } from '../query/hints.js';

/** Stands in a set of relations for a name that is not of this level, so that the set never equals a join's. */
export const ELSEWHERE = 0;

/** The table that the query names, for a partition or an inheritance child of any depth. */
export function namedAncestor(relation: BaseRelation): BaseRelation {
  const parent = relation.parent?.relation;
  return parent?.entry.kind === 'table' ? namedAncestor(parent) : relation;
}

/** The name of each entry of the level's range table, by id. */
function entryNames({ query, context }: PlannerLevel): Map<number, RelationName> {
  const counts = new Map<string, number>();
  const names = new Map<number, RelationName>();
  for (const { kind, id, alias } of query.relations) {
    if (kind === 'outer-join') continue;
    counts.set(alias, (counts.get(alias) ?? 0) + 1);
    names.set(id, { alias, occurrence: counts.get(alias), plan: context.name ?? undefined });
  }
  return names;
}

/** The full name of each relation that the level scans, by id. */
export function relationNames(level: PlannerLevel): Map<number, RelationName> {
  const names = entryNames(level);
  const nameOf = (relation: BaseRelation): RelationName => {
    const { entry } = relation;
    const { id, alias } = namedAncestor(relation).entry;
    const isChild = entry.id !== id && entry.kind === 'table';
    const partition = isChild ? { schema: entry.table.schema, name: entry.table.name } : undefined;
    return { alias, ...names.get(id), partition };
  };
  return new Map(level.allScans.map(({ id, relation }) => [id, nameOf(relation)]));
}

/** The tables whose joins the planner has found needless. */
export function removedNames(level: PlannerLevel): RelationName[] {
  const { relations, modification } = level.query;
  const names = entryNames(level);
  return relations
    .filter(({ kind, id }) => kind === 'table' && !level.relation(id) && id !== modification?.rel)
    .flatMap(({ id }) => names.get(id) ?? []);
}

export function isNameOf(given: RelationName, full: RelationName): boolean {
  return (
    given.alias === full.alias &&
    given.occurrence === full.occurrence &&
    given.plan === full.plan &&
    given.partition?.name === full.partition?.name &&
    given.partition?.schema === full.partition?.schema
  );
}
