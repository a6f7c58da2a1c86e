// In PostgreSQL: make_restrictinfo, in restrictinfo.c.
import { conjuncts } from '../query/build.js';
import type { Expr, OpExpr } from '../query/expr.js';
import { mayLeak } from '../query/leaks.js';
import { isVolatile } from '../query/properties.js';
import { withOperands } from '../query/traverse.js';
import { Relids } from '../support/relids.js';
import { canHash, canMerge } from '../types/equality.js';
import type { Operator } from '../types/model.js';
import type { TypeSystem } from '../types/type-system.js';
import { Clause, type Placement } from './clause.js';
import type { Placeholders } from './placeholders.js';

export function isBinaryOp(expr: Expr): expr is OpExpr {
  return expr.kind === 'op' && expr.args.length === 2;
}

/** Makes the clauses of one query level. */
export class ClauseFactory {
  private lastSerial = 0;

  constructor(
    private readonly types: TypeSystem,
    private readonly placeholders: Placeholders,
    private readonly outerJoins: Relids,
  ) {}

  nextSerial(): number {
    return ++this.lastSerial;
  }

  /**
   * What `placement` leaves out is as for a WHERE condition that is tested as soon as its columns are there. A child's
   * version of a clause counts as reading the `inherited` relations, whatever stands for the parent's columns in it.
   */
  make(expr: Expr, placement: Partial<Placement> = {}, serial: number = this.nextSerial(), inherited?: Relids): Clause {
    const isBinary = isBinaryOp(expr);
    const left = isBinary ? this.placeholders.relidsOf(expr.args[0]) : Relids.EMPTY;
    const right = isBinary ? this.placeholders.relidsOf(expr.args[1]) : Relids.EMPTY;
    const relids = inherited ?? (isBinary ? left.union(right) : this.placeholders.relidsOf(expr));
    const clause = new Clause(expr, relids, serial, {
      isFilter: placement.isFilter ?? true,
      isGate: placement.isGate ?? false,
      required: placement.required ?? relids,
      preserved: placement.preserved ?? Relids.EMPTY,
      incompatible: placement.incompatible ?? Relids.EMPTY,
      version: placement.version ?? 'only',
      securityLevel: placement.securityLevel ?? 0,
    });
    clause.mayLeak = clause.securityLevel > 0 && mayLeak(expr, this.types);
    clause.baseRelCount = relids.minus(this.outerJoins).size;
    if (isBinary) {
      clause.leftRelids = left;
      clause.rightRelids = right;
      clause.canJoin = !left.isEmpty && !right.isEmpty && !left.overlaps(right);
      this.markJoinMethods(clause, expr);
    } else if (expr.kind === 'or') {
      const { isFilter, isGate, preserved, incompatible, version, securityLevel } = clause;
      const armPlacement = { isFilter, isGate, preserved, incompatible, version, securityLevel };
      clause.arms = expr.args.map((arm) =>
        (arm.kind === 'and' ? conjuncts(arm) : [arm]).map((e) => this.make(e, armPlacement)),
      );
    }
    return clause;
  }

  /** Another expression in the same place and with the same identity. */
  replace(clause: Clause, expr: Expr): Clause {
    return this.make(expr, clause, clause.serial);
  }

  /** The same binary condition with its operands swapped. */
  commute(clause: Clause, commutator: Operator): Clause {
    const expr = clause.expr as OpExpr;
    const swapped = this.replace(clause, withOperands(expr, commutator, [expr.args[1], expr.args[0]]));
    swapped.derivedFrom = clause.derivedFrom;
    swapped.isImplied = clause.isImplied;
    swapped.innerSelectivity = clause.innerSelectivity;
    swapped.outerSelectivity = clause.outerSelectivity;
    return swapped;
  }

  private markJoinMethods(clause: Clause, expr: OpExpr): void {
    const { op, args } = expr;
    if (clause.isGate || !(op.canMerge || op.canHash) || isVolatile(expr)) return;
    if (canMerge(op, args[0].type, this.types)) clause.mergeFamilies = op.equalityFamilies;
    clause.canHash = canHash(op, args[0].type, this.types);
  }
}
