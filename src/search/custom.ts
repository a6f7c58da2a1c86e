import type { JoinBuilder } from '../paths/join-builder.js';
import type { Rel } from '../paths/rel.js';
import { PgplanError } from '../support/errors.js';
import { JoinCache } from './join-cache.js';
import { aliasesOf } from './search.js';
import type { Search } from './search.js';

/** A table, or a join of several, with the estimates of its cheapest plan. */
export interface JoinRelation {
  readonly aliases: readonly string[];
  readonly rows: number;
  /** Bytes a row. */
  readonly width: number;
  readonly cost: number;
}

/** One list of the joinlist: relations that may be joined in any legal order. */
export interface JoinProblem {
  readonly relations: readonly JoinRelation[];
  /** Whether a condition or an outer join links the two. If not, their join is a Cartesian product. */
  connected(a: JoinRelation, b: JoinRelation): boolean;
  /** Their join by the best methods, with either as the outer side; null if they overlap or that order is illegal. */
  join(a: JoinRelation, b: JoinRelation): JoinRelation | null;
}

/**
 * A join search of your own. It returns a join of all of the problem's relations.
 *
 * @example
 * const inWrittenOrder: SearchFunction = ({ relations, join }) => relations.reduce((a, b) => join(a, b) ?? a);
 */
export type SearchFunction = (problem: JoinProblem) => JoinRelation;

export function customSearch(search: SearchFunction): Search {
  return (builder: JoinBuilder): Rel => {
    const joins = new JoinCache(builder);
    const rels = new WeakMap<JoinRelation, Rel>();
    const show = (rel: Rel): JoinRelation => {
      const shown = Object.freeze({
        aliases: aliasesOf(builder, rel),
        rows: rel.rows,
        width: rel.output.width,
        cost: rel.cheapest.total,
      });
      rels.set(shown, rel);
      return shown;
    };
    const relOf = (shown: JoinRelation): Rel => {
      const rel = rels.get(shown);
      if (!rel)
        throw new PgplanError('input', 'the search function used a relation that did not come from its join problem');
      return rel;
    };
    const result = relOf(
      search({
        relations: builder.items.map(show),
        connected: (a, b) => builder.areConnected(relOf(a), relOf(b)),
        join: (a, b) => {
          builder.checkLimits();
          const joined = relOf(a).relids.overlaps(relOf(b).relids) ? null : joins.joinOnce(relOf(a), relOf(b));
          return joined && show(joined);
        },
      }),
    );
    const missing = builder.items
      .filter(({ relids }) => !relids.isSubsetOf(result.relids))
      .flatMap((item) => aliasesOf(builder, item));
    if (missing.length > 0) throw new PgplanError('input', `the search function left out ${missing.join(', ')}`);
    return result;
  };
}
