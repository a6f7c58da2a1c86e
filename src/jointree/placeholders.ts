// In PostgreSQL: PlaceHolderVar and PlaceHolderInfo, in placeholder.c.
import type { Expr, Placeholder } from '../query/expr.js';
import { relidsOf, variablesOf } from '../query/traverse.js';
import { Relids } from '../support/relids.js';
import { LazyMap } from '../support/small-maps.js';

export interface PlaceholderInfo {
  /** As computed, before any outer join nulls it. */
  readonly expr: Placeholder;
  /** The lowest join that has all of its inputs. */
  readonly computedAt: Relids;
  /** Relations outside its own part of the join tree that it reads. */
  readonly lateral: Relids;
  neededAt: Relids;
}

/** Where each placeholder of a query level is computed and used. */
export class Placeholders {
  readonly all: PlaceholderInfo[] = [];
  private readonly byId = new LazyMap<number, PlaceholderInfo>();

  infoFor(placeholder: Placeholder): PlaceholderInfo {
    const known = this.byId.get(placeholder.id);
    if (known) return known;
    const used = this.relidsOf(placeholder.args[0]);
    const own = used.intersect(placeholder.rels);
    const info = {
      expr: { ...placeholder, nulledBy: Relids.EMPTY },
      computedAt: own.isEmpty ? placeholder.rels : own,
      lateral: used.minus(placeholder.rels),
      neededAt: Relids.EMPTY,
    };
    this.byId.set(placeholder.id, info);
    this.all.push(info);
    this.register(placeholder.args);
    return info;
  }

  register(exprs: readonly Expr[]): void {
    for (const variable of variablesOf(exprs)) if (variable.kind === 'placeholder') this.infoFor(variable);
  }

  relidsOf(expr: Expr): Relids {
    return relidsOf(expr, this.computedAt);
  }

  private readonly computedAt = (placeholder: Placeholder): Relids => {
    const info = this.byId.get(placeholder.id);
    if (!info) return placeholder.rels;
    // A copy made for another order of outer joins lists other joins in `rels`, and its place shifts with them.
    const kept = info.computedAt.minus(info.expr.rels.minus(placeholder.rels));
    return kept === info.computedAt ? kept : kept.union(placeholder.rels.minus(info.expr.rels));
  };
}
