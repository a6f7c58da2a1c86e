// CASE WHEN 1 + 1 = 2 THEN a ELSE b END > 2 * 5 AND true  =>  a > 10
// In PostgreSQL: eval_const_expressions, in clauses.c.

import {
  conjuncts,
  makeAnd,
  makeBoolean,
  makeColumn,
  makeConst,
  makeNullTest,
  makeOr,
  relabel,
} from '../../query/build.js';
import {
  type CallExpr,
  type CaseExpr,
  type CoerceExpr,
  type Const,
  type Expr,
  type FieldExpr,
  type NullTest,
  type OpExpr,
  WHOLE_ROW,
} from '../../query/expr.js';
import { caseParts } from '../../query/parts.js';
import { isMutable, textFormVolatility } from '../../query/properties.js';
import type { Statement } from '../../query/statement.js';
import { mapArgs } from '../../query/traverse.js';
import { Types } from '../../types/builtin.js';
import type { Datum, Routine, Volatility } from '../../types/model.js';
import { formatValue, recordFields } from '../../types/values.js';
import { isNeverNull, type NotNullColumns } from '../proofs/not-null.js';
import { canonicalizeQual } from './canonicalize-quals.js';
import { castElements, evaluateNode, valueEnv } from './evaluate.js';
import { withObjectId } from './object-ids.js';
import { negate } from './negate.js';
import { simplifiedByNotNull } from './not-null-folds.js';
import { sessionValue } from './session-values.js';
import { bodyOfCall, inlineCall, simplifyCall } from './simplify-calls.js';

/** Beyond these, a function that calls itself is not computed. */
const MAX_CALL_DEPTH = 100;
const MAX_RUNS = 10_000;

export function foldConstants(expr: Expr, statement: Statement, isNotNull?: NotNullColumns): Expr {
  return expr.kind === 'const' || expr.kind === 'column' ? expr : new Folder(statement, false, isNotNull).fold(expr);
}

/** Also computes what is only stable, such as `now()`, and looks through placeholders. Good for estimates alone. */
export function foldForEstimate(expr: Expr, statement: Statement): Expr {
  return expr.kind === 'const' || expr.kind === 'column' ? expr : new Folder(statement, true).fold(expr);
}

/** Folds a condition, gives it its canonical form and splits it into conjuncts. */
export function foldQual(
  expr: Expr,
  statement: Statement,
  role: 'where' | 'check' = 'where',
  isNotNull?: NotNullColumns,
): readonly Expr[] {
  return conjuncts(canonicalizeQual(foldConstants(expr, statement, isNotNull), role === 'check'));
}

function isConst(expr: Expr): expr is Const {
  return expr.kind === 'const';
}

function isNull(expr: Expr): boolean {
  return expr.kind === 'const' && expr.value === null;
}

function constLike({ type, typmod, collation }: Expr, value: Datum): Const {
  return makeConst(type, value, typmod, collation);
}

/** `x = true` is `x`, and `x <> true` is `NOT x`. */
function withoutBooleanConstant({ op, args }: OpExpr): Expr | null {
  if (op.left !== Types.bool || op.right !== Types.bool || (op.name !== '=' && op.name !== '<>')) return null;
  const [truth, other] = isConst(args[0]) ? args : [args[1], args[0]];
  if (!isConst(truth)) return null;
  return truth.value === (op.name === '=') ? other : negate(other);
}

function foldNullTest(node: NullTest): Expr {
  const [arg] = node.args;
  if (node.rowWise && arg.kind === 'row') {
    if (arg.args.some((field) => isConst(field) && isNull(field) === node.negated)) return makeBoolean(false);
    return makeAnd(arg.args.filter((field) => !isConst(field)).map((field) => makeNullTest(field, node.negated)));
  }
  return !node.rowWise && isConst(arg) ? makeBoolean(isNull(arg) !== node.negated) : node;
}

function foldField(node: FieldExpr): Expr {
  const [row] = node.args;
  if (row.kind === 'column' && row.column === WHOLE_ROW) return makeColumn(row.rel, node.field, node, row.nulledBy);
  if (row.kind === 'const') return constLike(node, row.value === null ? null : recordFields(row.value)[node.field - 1]);
  const field = row.kind === 'row' && row.args[node.field - 1];
  return field && field.type === node.type && field.typmod === node.typmod && field.collation === node.collation
    ? field
    : node;
}

class Folder {
  /** The operand of the innermost CASE, if it is a constant. */
  private operand: Const | null = null;
  /** The SQL functions whose bodies are being folded. */
  private readonly callers: Routine[] = [];
  private runs = 0;

  constructor(
    private readonly statement: Statement,
    private estimating: boolean,
    private readonly isNotNull: NotNullColumns = () => false,
  ) {}

  readonly fold = (expr: Expr): Expr => {
    // These leave some operands alone, which must not raise errors either: `false AND 1 / 0 = 1`.
    switch (expr.kind) {
      case 'column':
      case 'const':
      case 'subplan':
      case 'alternatives':
        return expr;
      case 'and':
      case 'or':
        return this.foldConnective(expr.kind, expr.args);
      case 'case':
        return this.foldCase(expr);
      case 'coalesce':
        return this.foldCoalesce(expr);
      case 'coerce':
        return this.foldCoercion(expr);
      case 'operand':
        return this.operand ?? expr;
      default: {
        const { profile, catalog } = this.statement;
        const node = this.simplify(mapArgs(expr, this.fold));
        return profile.foldsByNotNull ? simplifiedByNotNull(node, this.isNotNull, catalog.types, this.fold) : node;
      }
    }
  };

  /** Takes a node whose operands are folded. */
  private simplify(node: Expr): Expr {
    const [first] = node.args;
    switch (node.kind) {
      case 'call':
        return this.foldCall(node.fn, node) ?? node;
      case 'op':
        return this.foldCall(node.op.fn, node) ?? withoutBooleanConstant(node) ?? node;
      case 'distinct':
        if (node.args.every(isConst) && node.args.some(isNull)) return makeBoolean(!node.args.every(isNull));
        return this.computed(node, node.op.fn.volatility) ?? node;
      case 'nullif':
        return node.args.some(isNull) ? first : (this.computed(node, node.op.fn.volatility) ?? node);
      case 'array-op':
        return this.computed(node, node.op.fn.volatility) ?? node;
      case 'array':
      case 'row':
      case 'subscript':
      case 'greatest':
      case 'least':
        return this.computed(node, 'immutable') ?? node;
      case 'sql-value':
        return this.computed(node, 'stable') ?? node;
      case 'not':
        return negate(first);
      case 'collate':
        return relabel(first, { type: first.type, typmod: first.typmod, collation: node.collation });
      case 'null-test':
        return node.rowWise && first.kind === 'row' && this.statement.profile.foldsByNotNull
          ? this.fold(foldNullTest(node))
          : foldNullTest(node);
      case 'boolean-test':
        return isConst(first)
          ? makeBoolean((String(first.value ?? 'unknown') === node.expected) !== node.negated)
          : node;
      case 'field':
        return foldField(node);
      case 'placeholder':
        return this.estimating ? first : node;
      default:
        return node;
    }
  }

  private mayCompute(volatility: Volatility): boolean {
    return volatility === 'immutable' || (volatility === 'stable' && this.estimating);
  }

  private computed(node: Expr, volatility: Volatility): Const | null {
    if (!this.mayCompute(volatility) || !node.args.every(isConst)) return null;
    const read = sessionValue(node, this.statement);
    if (read) return read.value === undefined ? null : constLike(node, read.value);
    const value = evaluateNode(node, valueEnv(this.statement));
    if (value !== undefined) return constLike(node, value);
    this.statement.warn(`${describe(node)} is not computed in advance as the server would, so estimates may differ`);
    return null;
  }

  private foldCall(fn: Routine, node: CallExpr | OpExpr): Expr | null {
    if (fn.returnsSet || fn.returns === Types.record || 'template' in node) return null;
    if (fn.strict && node.args.some(isNull)) return constLike(node, null);
    const folded = fn.body === null ? null : (this.run(fn, node) ?? this.inline(fn, node));
    return folded ?? this.computed(node, fn.volatility) ?? simplifyCall(fn, node.args, this.statement);
  }

  /** A function written in SQL is computed by folding its body, whatever that calls. */
  private run(fn: Routine, node: CallExpr | OpExpr): Const | null {
    if (!this.mayCompute(fn.volatility) || !node.args.every(isConst)) return null;
    const body =
      this.callers.length < MAX_CALL_DEPTH && ++this.runs <= MAX_RUNS && bodyOfCall(fn, node, this.statement);
    if (!body) return null;
    const { estimating } = this;
    this.estimating = true;
    const result = this.foldWithin(fn, body);
    this.estimating = estimating;
    return isConst(result) ? constLike(node, result.value) : null;
  }

  private inline(fn: Routine, node: CallExpr | OpExpr): Expr | null {
    const body = !this.callers.includes(fn) && inlineCall(fn, node, this.statement);
    return body ? this.foldWithin(fn, body) : null;
  }

  private foldWithin(fn: Routine, body: Expr): Expr {
    this.callers.push(fn);
    const folded = this.fold(body);
    this.callers.pop();
    return folded;
  }

  private foldConnective(kind: 'and' | 'or', args: readonly Expr[]): Expr {
    const decisive = kind === 'or';
    const terms: Expr[] = [];
    let sawNull = false;
    for (const arg of args) {
      const folded = this.fold(arg);
      for (const term of folded.kind === kind ? folded.args : [folded]) {
        if (!isConst(term)) terms.push(term);
        else if (term.value === decisive) return makeBoolean(decisive);
        else sawNull ||= term.value === null;
      }
    }
    if (sawNull) terms.push(makeBoolean(null));
    return decisive ? makeOr(terms) : makeAnd(terms);
  }

  private withOperand<T>(operand: Const | null, work: () => T): T {
    const outer = this.operand;
    this.operand = operand;
    const result = work();
    this.operand = outer;
    return result;
  }

  private foldCase(node: CaseExpr): Expr {
    const parts = caseParts(node);
    const operand = parts.operand && this.fold(parts.operand);
    const kept = operand && !isConst(operand) ? [operand] : [];
    return this.withOperand(operand && isConst(operand) ? operand : null, () => {
      const arms: Expr[] = [];
      let { otherwise } = parts;
      for (const { when, then } of parts.arms) {
        const condition = this.fold(when);
        if (!isConst(condition)) arms.push(condition, this.fold(then));
        else if (condition.value === true) {
          otherwise = then;
          break;
        }
      }
      const fallback = this.fold(otherwise);
      return arms.length === 0
        ? fallback
        : { ...node, hasOperand: kept.length > 0, args: [...kept, ...arms, fallback] };
    });
  }

  private foldCoalesce(node: Expr): Expr {
    const { foldsByNotNull } = this.statement.profile;
    const args: Expr[] = [];
    for (const original of node.args) {
      const arg = this.fold(original);
      if (isNull(arg)) continue;
      if (isConst(arg) && args.length === 0) return arg;
      args.push(arg);
      if (isConst(arg) || (foldsByNotNull && isNeverNull(arg, this.isNotNull))) break;
    }
    if (foldsByNotNull && args.length === 1) return relabel(args[0], node);
    return args.length === 0 ? makeConst(node.type, null, -1, node.collation) : { ...node, args };
  }

  private foldCoercion(original: CoerceExpr): Expr {
    const arg = this.fold(original.args[0]);
    const checksNothing = original.via === 'domain' && (this.estimating || original.type.base?.constrained === false);
    if (original.via === 'relabel' || checksNothing)
      return relabel(withObjectId(arg, original.type, this.statement), original, original.form);
    if (original.via === 'array') return this.foldArrayCast(original, arg);
    const node = { ...original, args: [arg] };
    if (node.via === 'domain') return node;
    if (isNull(arg)) return constLike(node, null);
    if (!isConst(arg) || !this.mayCompute(textFormVolatility(arg.type, 'output'))) return node;
    // The value can be written as text now, even if reading that text must wait.
    const text = makeConst(Types.cstring, formatValue(arg.type, arg.value, valueEnv(this.statement)));
    const reading = { ...node, args: [text] };
    return this.computed(reading, textFormVolatility(node.type, 'input')) ?? reading;
  }

  private foldArrayCast(original: CoerceExpr, array: Expr): Expr {
    const cast = this.withOperand(null, () => this.fold(original.args[1]));
    const node = { ...original, args: [array, cast] };
    const value = isConst(array) && !isMutable(cast) ? castElements(node, this.fold) : undefined;
    return value === undefined ? node : constLike(node, value);
  }
}

function describe(node: Expr): string {
  if (node.kind === 'call') return `${node.fn.name}()`;
  if (node.kind === 'sql-value') return node.keyword;
  return 'op' in node ? `the operator ${node.op.name} on ${node.op.right.name}` : `a constant ${node.kind} expression`;
}
