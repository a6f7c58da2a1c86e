// What the query says about parents, restated for one child of each (PostgreSQL's appendinfo.c).

import type { Expr } from '../query/expr.js';
import type { Relids } from '../support/relids.js';
import type { BaseRelation } from './base-relation.js';
import type { Clause } from './clause.js';
import type { JoinGraph } from './join-graph.js';

/** Translates for the partitions, inheritance children or UNION ALL members among some relations. */
export class ChildTerms {
  private readonly children: readonly BaseRelation[];

  constructor(
    private readonly graph: JoinGraph,
    relids: Relids,
  ) {
    this.children = graph.relationsIn(relids).filter(({ parent }) => parent !== null);
  }

  /** `expr` may be in the terms of any of their ancestors. */
  expr(expr: Expr): Expr {
    return this.children.reduce((translated, child) => child.fromTop(translated), expr);
  }

  relids(relids: Relids): Relids {
    return this.children.reduce((translated, child) => child.relidsFromTop(translated), relids);
  }

  /** It keeps its serial and its classes, but is estimated anew from the children's statistics. */
  clause(clause: Clause): Clause {
    const placement = { ...clause, required: this.relids(clause.required), preserved: this.relids(clause.preserved) };
    const own = this.graph.clauses.make(this.expr(clause.expr), placement, clause.serial, this.relids(clause.relids));
    own.isImplied = clause.isImplied;
    own.derivedFrom = clause.derivedFrom;
    own.leftClass = clause.leftClass;
    own.rightClass = clause.rightClass;
    return own;
  }
}
