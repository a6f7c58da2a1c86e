// In PostgreSQL: transformTargetList, in parse_target.c.
import { sameExpr } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';
import type { Query, Target } from '../../query/query.js';
import { someNode, substitute } from '../../query/traverse.js';
import { sameSyntax } from '../../sql/equal.js';
import type { Expression, Output } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { analyzeExpr, analyzeIn } from '../expressions/expressions.js';
import { expandIfStar } from '../expressions/rows.js';
import type { Analysis } from '../scope/analysis.js';
import { findColumn } from '../scope/columns.js';
import type { ClauseName, QueryLevel } from '../scope/level.js';
import { textIfUntyped } from '../typing/coerce.js';
import { outputName } from './output-names.js';

/** PostgreSQL's own limit. */
const MAX_TARGETS = 1664;

export type DraftTarget = { -readonly [K in keyof Target]: Target[K] };

function withoutImplicitCasts(expr: Expr): Expr {
  const isImplicit = (expr.kind === 'coerce' || expr.kind === 'call') && expr.form === 'implicit-cast';
  return isImplicit ? withoutImplicitCasts(expr.args[0]) : expr;
}

/** Whether two expressions mean the same. Unlike `sameExpr`, it lets a subquery be written out twice. */
export function sameMeaning({ sublinkSyntax }: Analysis, a: Expr, b: Expr): boolean {
  if (sameExpr(a, b)) return true;
  if (sublinkSyntax.size === 0 || a.kind !== b.kind || !someNode(a, ({ kind }) => kind === 'sublink')) return false;
  const seen: Query[] = [];
  const withFirstCopies = (expr: Expr): Expr =>
    substitute(expr, (node) => {
      if (node.kind !== 'sublink') return undefined;
      const first = seen.find((query) => sameSyntax(sublinkSyntax.get(query), sublinkSyntax.get(node.query)));
      if (!first) seen.push(node.query);
      return { ...node, args: node.args.map(withFirstCopies), query: first ?? node.query };
    });
  return sameExpr(withFirstCopies(a), withFirstCopies(b));
}

/** The outputs of a query, followed by what is computed only to sort or group by. */
export class TargetList {
  readonly items: DraftTarget[] = [];
  private lastRef = 0;

  constructor(readonly level: QueryLevel) {}

  add(expr: Expr, name: string, junk: boolean): DraftTarget {
    if (this.items.length === MAX_TARGETS)
      throw invalidSql(`target lists can have at most ${MAX_TARGETS} entries`, this.level.analysis.places.get(expr));
    const target = { expr, name, ref: 0, junk };
    this.items.push(target);
    return target;
  }

  addOutputs(outputs: readonly Output[], clause: ClauseName): void {
    const { level } = this;
    level.within(clause, () => {
      for (const { value, alias } of outputs) {
        const columns = expandIfStar(level, value) ?? [
          { expr: analyzeExpr(level, value), name: alias ?? outputName(value) },
        ];
        for (const { expr, name } of columns) this.add(expr, name, false);
      }
    });
  }

  resolveUntyped(): void {
    for (const target of this.items) target.expr = textIfUntyped(this.level.analysis, target.expr);
  }

  /** The number by which sort keys name the target. */
  refOf(target: DraftTarget): number {
    return (target.ref ||= ++this.lastRef);
  }

  /** The target that computes `syntax`, added as junk if there is none. An aggregate's targets have been `cast` for it. */
  findExpression(syntax: Expression, clause: ClauseName, cast = false): DraftTarget {
    const { analysis } = this.level;
    const expr = analyzeIn(this.level, clause, syntax);
    const found = this.items.find((target) =>
      sameMeaning(analysis, expr, cast ? withoutImplicitCasts(target.expr) : target.expr),
    );
    return found ?? this.add(expr, '?column?', true);
  }

  /** Like `findExpression`, but an output's name or position also counts. In GROUP BY, input columns come first. */
  find(syntax: Expression, clause: 'ORDER BY' | 'GROUP BY' | 'DISTINCT ON'): DraftTarget {
    const { at } = syntax;
    if (syntax.kind === 'literal') {
      if (syntax.type !== 'integer') throw invalidSql(`non-integer constant in ${clause}`, at);
      const target: DraftTarget | undefined = this.items[Number(syntax.text) - 1];
      if (!target || target.junk) throw invalidSql(`${clause} position ${syntax.text} is not in select list`, at);
      return target;
    }
    if (syntax.kind === 'column' && !syntax.star && syntax.names.length === 1) {
      const [name] = syntax.names;
      const isInput = clause === 'GROUP BY' && findColumn(this.level, name, at) !== undefined;
      const [first, ...others] = isInput ? [] : this.items.filter((target) => !target.junk && target.name === name);
      if (others.some(({ expr }) => !sameExpr(expr, first.expr)))
        throw invalidSql(`${clause} "${name}" is ambiguous`, at);
      if (first) return first;
    }
    return this.findExpression(syntax, clause);
  }
}
