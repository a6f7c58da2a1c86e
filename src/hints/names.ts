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

/** The full name of each relation that the level scans, by id. */
export function relationNames(level: PlannerLevel): Map<number, RelationName> {
  const counts = new Map<string, number>();
  const occurrences = new Map<number, number>();
  for (const { kind, id, alias } of level.query.relations) {
    if (kind === 'outer-join') continue;
    counts.set(alias, (counts.get(alias) ?? 0) + 1);
    occurrences.set(id, counts.get(alias) as number);
  }
  const nameOf = (relation: BaseRelation): RelationName => {
    const { entry } = relation;
    const { id, alias } = namedAncestor(relation).entry;
    const isChild = entry.id !== id && entry.kind === 'table';
    return {
      alias,
      occurrence: occurrences.get(id),
      partition: isChild ? { schema: entry.table.schema, name: entry.table.name } : undefined,
      plan: level.context.name ?? undefined,
    };
  };
  return new Map(level.allScans.map(({ id, relation }) => [id, nameOf(relation)]));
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
