import type { JoinBuilder } from '../paths/join-builder.js';
import type { Path } from '../paths/path.js';
import type { Rel } from '../paths/rel.js';
import { PgplanError } from '../support/errors.js';
import type { Individual } from './geqo/pool.js';
import type { Tour } from './geqo/tour.js';

/** The default cost of starting workers. */
const WORTH_SHARING = 1000;

/** One step of DP, GEQO or GOO, for those who draw it. Its relations are the search's own, and must not be changed. */
export type SearchStep =
  | { readonly kind: 'level'; readonly size: number; readonly built: readonly Rel[] }
  | { readonly kind: 'pool'; readonly size: number; readonly best: Individual }
  | { readonly kind: 'child'; readonly parents: readonly Tour[]; readonly child: Individual; readonly isKept: boolean }
  | { readonly kind: 'merge'; readonly strategy: string; readonly a: Rel; readonly b: Rel; readonly joined: Rel };

/** Takes the search's progress as a line, a step or both. Null when nobody is listening, so that neither need be composed. */
export type Trace = ((line: string | null, step?: SearchStep) => void) | null;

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

/**
 * The path that a relation is judged by. A partial path counts as it stands: what is built on it runs in the workers
 * too, and little is left to gather in the end.
 */
export function leadingPath({ cheapest, partialPaths }: Rel): Path {
  const shared = partialPaths.at(0);
  return shared && shared.disabled <= cheapest.disabled && shared.total + WORTH_SHARING < cheapest.total
    ? shared
    : cheapest;
}

/** Whether `a` has the better plan: fewer disabled nodes, and then less cost. */
export function isCheaper(a: Rel, b: Rel): boolean {
  const [x, y] = [leadingPath(a), leadingPath(b)];
  return x.disabled === y.disabled ? x.total < y.total : x.disabled < y.disabled;
}
