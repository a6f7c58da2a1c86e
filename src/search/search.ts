import type { JoinBuilder } from '../paths/join-builder.js';
import type { Rel } from '../paths/rel.js';
import { PgplanError } from '../support/errors.js';

/** Takes a line about the search's progress. Null when nobody is listening, so that no line need be composed. */
export type Trace = ((line: string) => void) | null;

/** Joins all of `builder.items`, of which there are at least two, and returns the finished relation. */
export type Search = (builder: JoinBuilder, trace: Trace) => Rel;

export function noJoinOrder(search: string): PgplanError {
  return new PgplanError(
    'limit',
    `the ${search} search found no legal join order`,
    'Try the search "dp", which tries them all.',
  );
}

/** The aliases of a relation's tables, in the order of the query. */
export function aliasesOf({ level }: JoinBuilder, rel: Rel): string[] {
  return level.graph.relationsIn(rel.baseRelids).map(({ entry }) => entry.alias);
}

export function describeRel(builder: JoinBuilder, rel: Rel): string {
  return `{${aliasesOf(builder, rel).join(' ')}}`;
}

/** Whether `a` has the better plan: fewer disabled nodes, and then less cost. */
export function isCheaper({ cheapest: a }: Rel, { cheapest: b }: Rel): boolean {
  return a.disabled === b.disabled ? a.total < b.total : a.disabled < b.disabled;
}
