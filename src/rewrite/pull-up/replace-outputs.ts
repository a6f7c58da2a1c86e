// In PostgreSQL: pullup_replace_vars, in prepjointree.c.
import { type ColumnRef, type Expr, type Placeholder, WHOLE_ROW } from '../../query/expr.js';
import { hasNonStrict } from '../../query/properties.js';
import {
  belongsTo,
  mapEntryExprs,
  mapQueryExprs,
  substituteDeep,
  substituteInQuery,
  updated,
  withItems,
  withQuery,
  withSides,
} from '../../query/query-traverse.js';
import type { JoinTree, Query, RangeEntry } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { isVariable, mapShared, relidsOf, variablesOf, withNulledBy, withNulling } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';
import { CopyMeter } from '../growth.js';

/** A relation that has left the join tree, and what its columns stand for. */
export interface PulledUp {
  readonly entry: RangeEntry;
  readonly outputs: readonly Expr[];
  /** What has taken its place. */
  readonly rels: Relids;
}

/** The outer joins that can null a relation of the query, or undefined for a relation of another level. */
export type NullingJoins = (rel: number) => Relids | undefined;

/** Why a value needs a placeholder even though no outer join nulls the reference to it. */
type Identity = 'none' | 'grouping sets' | 'full join';

/**
 * Replaces references to pulled-up relations. An expression that would not turn NULL by itself when an outer join
 * nulls its inputs is wrapped in a placeholder:
 *
 *   SELECT s.one FROM a LEFT JOIN (SELECT 1 AS one FROM b) s ON ...  =>  SELECT <1, computed at b> FROM a LEFT JOIN b
 */
export class OutputReplacer {
  private readonly sources = new Map<number, PulledUp & { readonly placeholders: Map<number, Placeholder> }>();
  private readonly identity: Identity;
  private readonly copies = new CopyMeter();

  constructor(
    query: Query,
    private readonly nullingJoins: NullingJoins,
    private readonly statement: Statement,
  ) {
    this.identity = query.groupingSets ? 'grouping sets' : 'none';
  }

  add(source: PulledUp): void {
    this.sources.set(source.entry.id, { ...source, placeholders: new Map() });
  }

  /** Replaces what a LATERAL relation reads from those before it. */
  inEntry(entry: RangeEntry): RangeEntry {
    if (!entry.lateral || this.sources.size === 0) return entry;
    if (entry.kind !== 'subquery') return mapEntryExprs(entry, (expr) => this.inExpr(expr, this.identity));
    const query = substituteInQuery(entry.query, (node) => this.replace(node, this.identity));
    return withQuery(entry, query);
  }

  inQuery(query: Query): Query {
    if (this.sources.size === 0) return query;
    const withoutTree = { ...query, from: { ...query.from, items: [] } };
    const replaced = mapQueryExprs(withoutTree, (expr) => this.inExpr(expr, this.identity));
    return { ...replaced, from: { ...replaced.from, items: mapShared(query.from.items, (item) => this.inTree(item)) } };
  }

  private inTree(node: JoinTree): JoinTree {
    if (node.kind === 'relation') return node;
    // A full join must be able to tell which side each operand of its condition comes from, even a constant one.
    const identity = node.kind === 'join' && node.type === 'full' ? 'full join' : this.identity;
    const quals = mapShared(node.quals, (qual) => this.inExpr(qual, identity));
    if (node.kind === 'list')
      return withItems(
        node,
        mapShared(node.items, (item) => this.inTree(item)),
        quals,
      );
    return withSides(node, this.inTree(node.left), this.inTree(node.right), quals);
  }

  private inExpr(expr: Expr, identity: Identity): Expr {
    return substituteDeep(expr, (node) => this.replace(node, identity));
  }

  private replace(node: Expr, identity: Identity): Expr | undefined {
    const source = node.kind === 'column' && node.column >= WHOLE_ROW && this.sources.get(node.rel);
    if (!source) return undefined;
    const value = this.copies.count(node.column === WHOLE_ROW ? rowOf(source, node) : source.outputs[node.column - 1]);
    if (identity === 'none' && node.nulledBy.isEmpty) return value;

    let placeholder = source.placeholders.get(node.column);
    if (!placeholder) {
      if (!this.needsIdentity(identity, value) && this.turnsNullWith(source, value))
        return this.nulled(source, value, node.nulledBy);
      const { type, typmod, collation } = value;
      const id = this.statement.ids.next('placeholder');
      placeholder = {
        kind: 'placeholder',
        type,
        typmod,
        collation,
        args: [value],
        id,
        rels: source.rels,
        nulledBy: Relids.EMPTY,
      };
      source.placeholders.set(node.column, placeholder);
    }
    return updated(placeholder, { nulledBy: node.nulledBy });
  }

  private needsIdentity(identity: Identity, value: Expr): boolean {
    if (this.statement.profile.tracksGroupedValues) return identity === 'grouping sets';
    return identity !== 'none' && !isVariable(value);
  }

  /** Whether `value` is NULL whenever an outer join has nulled the relation that it came from. */
  private turnsNullWith({ entry, rels }: PulledUp, value: Expr): boolean {
    if (hasNonStrict(value) && !isVariable(value)) return false;
    const joins =
      entry.lateral && this.statement.profile.wrapsFewerLateralValues ? this.nullingJoins(entry.id) : undefined;
    const isNulledAlike = (rel: number): boolean => {
      const others = this.nullingJoins(rel);
      return joins !== undefined && others !== undefined && joins.isSubsetOf(others);
    };
    if (isVariable(value)) {
      const from = value.kind === 'column' ? Relids.of(value.rel) : value.rels;
      return from.isSubsetOf(rels) || from.members().every(isNulledAlike);
    }
    const used = relidsOf(value);
    return used.overlaps(rels) || used.members().some(isNulledAlike);
  }

  private nulled({ rels }: PulledUp, value: Expr, joins: Relids): Expr {
    if (joins.isEmpty) return value;
    if (isVariable(value)) return withNulledBy(value, value.nulledBy.union(joins));
    let marked = withNulling(value, rels, joins);
    // A lateral reference is nulled only by those of the joins that its own relation lies under.
    for (const variable of variablesOf([value])) {
      if (belongsTo(variable, rels)) continue;
      for (const rel of relidsOf(variable).members()) {
        const shared = this.nullingJoins(rel)?.intersect(joins);
        if (shared && !shared.isEmpty) marked = withNulling(marked, Relids.of(rel), shared);
      }
    }
    return marked;
  }
}

function rowOf({ entry, outputs }: PulledUp, { type }: ColumnRef): Expr {
  return {
    kind: 'row',
    type,
    typmod: -1,
    collation: null,
    args: outputs,
    names: entry.columns.map(({ name }) => name),
  };
}
