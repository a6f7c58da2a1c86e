// Why a condition on a key's column is no index condition. It is asked only of conditions that the planner has refused,
// and takes the tests of match_clause_to_indexcol one at a time.
import { patternKindOf } from '../../../estimate/patterns/pattern-shape.js';
import { matchesKey } from '../../../jointree/base-relation.js';
import type { IndexKey } from '../../../jointree/index-info.js';
import { collationFits, strategyFor } from '../../../paths/scans/index-matching.js';
import type { ArrayOpExpr, Expr, OpExpr } from '../../../query/expr.js';
import { hasSubplan, isMutable, isVolatile } from '../../../query/properties.js';
import { someNode, stripRelabel } from '../../../query/traverse.js';
import { quoteIdentifier } from '../../../support/identifiers.js';
import { baseType, Types } from '../../../types/builtin.js';
import type { Collation } from '../../../types/model.js';
import type { Finding } from '../result.js';
import { patternMismatch } from './patterns.js';
import { columnsTested, sharesColumn, type Subject } from './subject.js';

const AS_RANGE = (column: string): string =>
  `Compare ${column} itself with a range: ${column} >= first AND ${column} < next.`;
const PARTS_OF_DATES = new Set(['date', 'date_trunc', 'date_part', 'extract', 'to_char']);
const NEGATED = 'List the values that are wanted. If few rows pass, a partial index with this condition finds them.';

export function collationName(collation: Collation): string {
  return collation === 'default' ? "the database's collation" : `the collation ${quoteIdentifier(collation ?? '')}`;
}

function isCast(expr: Expr): expr is Extract<Expr, { kind: 'coerce' | 'call' }> {
  return expr.kind === 'coerce' || (expr.kind === 'call' && expr.form.endsWith('cast'));
}

export class Mismatch {
  private readonly keyText: string;

  constructor(
    private readonly subject: Subject,
    private readonly key: IndexKey,
  ) {
    this.keyText = subject.print(key.expr);
  }

  /** Undefined if the condition is not about the key. */
  of(expr: Expr): Finding | undefined {
    if (!this.isAboutKey(expr)) return undefined;
    const negated = expr.kind === 'not' ? expr.args[0] : undefined;
    if ((negated ?? expr).kind === 'subplan') return this.subquery(negated !== undefined);
    if (expr.kind === 'array-op' || (expr.kind === 'op' && expr.args.length === 2)) return this.comparison(expr);
    if (negated?.kind === 'distinct') {
      const remedy = 'Write = where the value cannot be null, and IS NULL where it is.';
      return { reason: 'operator', explanation: 'uses IS NOT DISTINCT FROM, which no index answers.', remedy };
    }
    if (negated || expr.kind === 'distinct' || expr.kind === 'boolean-test') return this.negation();
    if (expr.kind === 'row-compare') {
      const explanation = `compares rows, which only a B-tree answers, and only if it has the first of their columns as a key.`;
      return this.isAboutKey(expr.args[0]) && this.subject.index.index.method !== 'btree'
        ? { reason: 'operator', explanation }
        : undefined;
    }
    if (expr.kind === 'null-test' && matchesKey(expr.args[0], this.key)) {
      const explanation = `looks for nulls, which this ${this.subject.index.index.method} index cannot find.`;
      return {
        reason: 'operator',
        explanation,
        remedy: 'A B-tree can, and so can a partial index with this condition.',
      };
    }
    if (expr.kind === 'call' && patternKindOf(expr.fn) && matchesKey(expr.args[0], this.key))
      return patternMismatch(this.subject, this.key, expr);
    return this.expression(expr.kind === 'null-test' ? expr.args[0] : expr);
  }

  private isAboutKey(expr: Expr): boolean {
    return sharesColumn(expr, this.key.expr, this.subject.scan.id);
  }

  private comparison(expr: OpExpr | ArrayOpExpr): Finding {
    const { level, scan, print } = this.subject;
    const { key, keyText } = this;
    const isTurned = !this.isAboutKey(expr.args[0]);
    const [operand, value] = isTurned ? expr.args.toReversed() : expr.args;
    if (level.relidsOf(value).has(scan.id)) {
      const explanation = 'depends on the same row on both sides, so there is no one value to search for.';
      const isStorable =
        level.relidsOf(expr).single === scan.id &&
        !isMutable(expr) &&
        !hasSubplan(expr) &&
        columnsTested(value, scan.id).length > 0;
      const remedy = isStorable ? 'If few rows pass, a partial index with this condition finds them.' : undefined;
      return { reason: 'varying-value', explanation, remedy };
    }
    if (this.isCastOfKey(operand)) return this.cast(operand, value, expr);
    if (!matchesKey(operand, key)) return this.expression(operand);
    if (isVolatile(value)) {
      const remedy = `Compute it once, as (SELECT ${print(value)}), or use a stable function such as now().`;
      return {
        reason: 'varying-value',
        explanation: 'calls a volatile function, whose value may differ for each row.',
        remedy,
      };
    }
    if (expr.kind === 'array-op' && isTurned) {
      const remedy =
        expr.op.name === '=' ? `Write ${keyText} @> ARRAY[${print(value)}], which a GIN index answers.` : undefined;
      return {
        reason: 'operator',
        explanation: `looks into the array ${keyText} with ANY or ALL, which no index answers.`,
        remedy,
      };
    }
    if (expr.op.name === '<>' || expr.op.name.startsWith('!~')) return this.negation();
    const op = isTurned ? expr.op.commutator : expr.op;
    if (op && strategyFor(op, key) > 0) {
      if (collationFits(key, expr.inputCollation))
        return { reason: 'operator', explanation: 'uses ALL, which no index answers.' };
      return {
        reason: 'collation',
        explanation: `compares in ${collationName(expr.inputCollation)}, and the index is in ${collationName(key.collation)}.`,
        remedy: `Add COLLATE ${quoteIdentifier(key.collation ?? '')} to the condition if that means the same, or build an index with COLLATE ${quoteIdentifier(expr.inputCollation ?? '')}.`,
      };
    }
    return (
      (expr.kind === 'op' && !isTurned && patternMismatch(this.subject, key, expr)) || this.operator(expr, isTurned)
    );
  }

  /** A cast that costs nothing still matters if it leads to the operators of another type. */
  private isCastOfKey(operand: Expr): boolean {
    const { inputType } = this.key.opclass;
    const bare = stripRelabel(operand);
    if (matchesKey(bare, this.key))
      return inputType.kind !== 'pseudo' && ![inputType, baseType(bare.type)].includes(baseType(operand.type));
    return isCast(bare) && (matchesKey(bare.args[0], this.key) || this.isCastOfKey(bare.args[0]));
  }

  private cast(operand: Expr, value: Expr, { op }: OpExpr | ArrayOpExpr): Finding {
    const { keyText } = this;
    const { level } = this.subject;
    const [from, to] = [this.key.expr, operand].map(({ type }) => level.statement.catalog.types.typeName(type));
    const isImplicit = isCast(operand) && operand.form === 'implicit-cast';
    const explanation = `casts ${keyText} to ${to}${isImplicit ? ' to suit the other side' : ''}, and the index holds ${from}.`;
    let remedy = `Leave ${keyText} as it is, and give the value the type ${from}.`;
    if (patternKindOf(op.fn)) remedy = 'A pattern needs text, so only an index on the cast can answer it.';
    else if (operand.type === Types.date && baseType(this.key.expr.type).category === 'D') remedy = AS_RANGE(keyText);
    else if (!level.relidsOf(value).isEmpty)
      remedy = `Give both columns the same type, or cast the other side to ${from}.`;
    return { reason: 'cast', explanation, remedy };
  }

  private expression(operand: Expr): Finding {
    const { keyText } = this;
    const tested = this.subject.print(operand);
    if (!someNode(operand, (node) => matchesKey(node, this.key))) {
      const explanation = `tests ${tested}, and the index holds ${keyText}. It answers only that very expression.`;
      return { reason: 'expression', explanation, remedy: `Test ${keyText} instead, if that means the same.` };
    }
    const explanation = `tests an expression of ${keyText}, and the index holds only ${keyText} itself.`;
    return { reason: 'expression', explanation, remedy: this.remedyFor(stripRelabel(operand)) };
  }

  private remedyFor(operand: Expr): string {
    const { keyText, key } = this;
    if (operand.kind === 'call' && PARTS_OF_DATES.has(operand.fn.name) && baseType(key.expr.type).category === 'D')
      return AS_RANGE(keyText);
    if (
      operand.kind === 'op' &&
      ['+', '-', '*', '/'].includes(operand.op.name) &&
      'ND'.includes(baseType(key.expr.type).category)
    )
      return `Move the arithmetic to the other side, so that ${keyText} stands alone.`;
    if (operand.kind === 'coalesce') return `Spell the cases out, with ${keyText} IS NULL for the default.`;
    if (key.opclass.inputType === Types.jsonb && key.opclass.family.method === 'gin')
      return `For equality write ${keyText} @> '{"key": "value"}', which this index answers. Otherwise index the expression.`;
    if (isMutable(operand)) return `Test ${keyText} itself. The expression is not immutable, so it cannot be indexed.`;
    return `Test ${keyText} itself, or index the expression.`;
  }

  private negation(): Finding {
    return {
      reason: 'operator',
      explanation: 'says which rows are not wanted, and an index finds only those that are.',
      remedy: NEGATED,
    };
  }

  private operator({ op }: OpExpr | ArrayOpExpr, isTurned: boolean): Finding {
    const { name, family } = this.key.opclass;
    if (isTurned && !op.commutator)
      return {
        reason: 'operator',
        explanation: `has ${this.keyText} on the right of ${op.name}, which cannot be turned round.`,
      };
    const types = [op.left, op.right].flatMap((type) =>
      type ? this.subject.level.statement.catalog.types.typeName(type) : [],
    );
    const operator = family.method === 'btree' && /^[<>=]+$/.test(op.name) ? types.join(` ${op.name} `) : op.name;
    const explanation = `uses ${operator}, which is not in this ${family.method} index's operator class, ${name}.`;
    const remedy =
      family.method === 'hash'
        ? 'A hash index answers only =. A B-tree answers ranges too.'
        : 'Use an operator of the class, or an index of a class that has this one.';
    return { reason: 'operator', explanation, remedy };
  }

  private subquery(isNegated: boolean): Finding {
    return {
      reason: 'subquery',
      explanation: 'is a subquery that did not become a join, so it is tested row by row.',
      remedy: isNegated
        ? 'Write NOT EXISTS, which becomes a join. It differs from NOT IN only where there are nulls.'
        : `For IN, write ${this.keyText} = ANY (ARRAY(SELECT ...)), which an index answers.`,
    };
  }
}
