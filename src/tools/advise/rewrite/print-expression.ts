import type * as Syntax from '../../../sql/syntax.js';
import { quoteIdentifier } from '../../../support/identifiers.js';
import { printName, printString, printType } from './print-names.js';
import { Refusal } from './refusal.js';

/** How tightly each construct binds in PostgreSQL's grammar. */
const Binding = {
  prefix: 0,
  or: 1,
  and: 2,
  not: 3,
  is: 4,
  compare: 5,
  like: 6,
  other: 7,
  sum: 8,
  product: 9,
  power: 10,
  collate: 11,
  atom: 12,
} as const;

const OPERATOR_BINDINGS = new Map<string, number>([
  ...['=', '<>', '<', '>', '<=', '>='].map((name) => [name, Binding.compare] as const),
  ...['+', '-'].map((name) => [name, Binding.sum] as const),
  ...['*', '/', '%'].map((name) => [name, Binding.product] as const),
  ['^', Binding.power],
]);

const LIKE_WORDS = new Map([
  ['~~', 'LIKE'],
  ['!~~', 'NOT LIKE'],
  ['~~*', 'ILIKE'],
  ['!~~*', 'NOT ILIKE'],
]);

type Printed = readonly [text: string, binding: number];

/** The parts that are there, with spaces between them. */
export function words(...parts: readonly (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

/** Prints expressions as they could have been written, with no more parentheses than they need. */
export class ExpressionPrinter {
  /** `subquery` prints a SELECT in its parentheses. */
  constructor(private readonly subquery: (select: Syntax.Select) => string) {}

  print(expr: Syntax.Expression, least = 0): string {
    const [text, binding] = this.construct(expr);
    return binding < least ? `(${text})` : text;
  }

  list(exprs: readonly Syntax.Expression[]): string {
    return exprs.map((expr) => this.print(expr)).join(', ');
  }

  /** The operands of a condition's outermost AND. */
  conjuncts(expr: Syntax.Expression): string[] {
    return expr.kind === 'and' ? expr.args.map((arg) => this.print(arg, Binding.not)) : [this.print(expr)];
  }

  orderBy(keys: readonly Syntax.Ordering[]): string {
    const printed = keys.map(({ value, descending, using, nulls }) =>
      words(
        this.print(value),
        descending && 'DESC',
        using && `USING ${using}`,
        nulls && `NULLS ${nulls.toUpperCase()}`,
      ),
    );
    return keys.length > 0 ? `ORDER BY ${printed.join(', ')}` : '';
  }

  window({ base, partitionBy, orderBy, frame }: Syntax.WindowDefinition): string {
    const partition = partitionBy.length > 0 && `PARTITION BY ${this.list(partitionBy)}`;
    return `(${words(base && quoteIdentifier(base), partition, this.orderBy(orderBy), frame && this.frame(frame))})`;
  }

  private frame({ unit, between, start, end, exclude }: Syntax.Frame): string {
    const edge = ({ kind, offset }: Syntax.FrameEdge): string =>
      words(offset && this.print(offset, Binding.other), kind.toUpperCase());
    const extent = between ? `BETWEEN ${edge(start)} AND ${edge(end)}` : edge(start);
    return words(unit.toUpperCase(), extent, exclude && `EXCLUDE ${exclude.toUpperCase()}`);
  }

  private construct(expr: Syntax.Expression): Printed {
    const operand = (part: Syntax.Expression): string => this.print(part, Binding.other);
    const not = 'negated' in expr && expr.negated && 'NOT';
    switch (expr.kind) {
      case 'and':
      case 'or': {
        const args = expr.args.map((arg) => this.print(arg, Binding.not));
        return [args.join(` ${expr.kind.toUpperCase()} `), Binding[expr.kind]];
      }
      case 'not':
        return [`NOT ${this.print(expr.args[0], Binding.other)}`, Binding.not];
      case 'is':
        return [words(operand(expr.value), 'IS', not, expr.expected.toUpperCase()), Binding.is];
      case 'distinct':
        return [words(operand(expr.left), 'IS', not, 'DISTINCT FROM', operand(expr.right)), Binding.is];
      case 'in':
        return [words(operand(expr.value), not, `IN (${this.list(expr.items)})`), Binding.like];
      case 'between': {
        const range = `${operand(expr.low)} AND ${operand(expr.high)}`;
        return [words(operand(expr.value), not, 'BETWEEN', expr.symmetric && 'SYMMETRIC', range), Binding.like];
      }
      case 'operator':
        return this.operation(expr);
      case 'quantified':
        return this.quantified(expr.left, expr.name, expr.quantifier, `(${this.print(expr.right)})`);
      case 'subquery': {
        const { mode, test } = expr;
        const query = this.subquery(expr.query);
        if (!test) return [words(mode !== 'scalar' && mode.toUpperCase(), query), Binding.atom];
        if (mode === 'any' && test.operator === '=') return [`${operand(test.left)} IN ${query}`, Binding.like];
        return this.quantified(test.left, test.operator, mode, query);
      }
      case 'collate':
        return [`${this.print(expr.value, Binding.atom)} COLLATE ${quoteIdentifier(expr.collation)}`, Binding.collate];
      case 'literal':
        return [printLiteral(expr), expr.type !== 'string' && expr.text[0] === '-' ? Binding.collate : Binding.atom];
      default:
        return [this.atom(expr), Binding.atom];
    }
  }

  private quantified(left: Syntax.Expression, operator: string, quantifier: string, right: string): Printed {
    const value = this.print(left, Binding.collate);
    return [`${value} ${LIKE_WORDS.get(operator) ?? operator} ${quantifier.toUpperCase()} ${right}`, Binding.compare];
  }

  private operation({ name, left, right }: Syntax.Operation): Printed {
    if (left === null) {
      return [`${name} ${this.print(right, Binding.atom)}`, name === '-' ? Binding.collate : Binding.prefix];
    }
    const binding = LIKE_WORDS.has(name) ? Binding.like : (OPERATOR_BINDINGS.get(name) ?? Binding.other);
    const sides = [
      this.print(left, Math.max(binding, Binding.other)),
      this.print(right, Math.max(binding + 1, Binding.other)),
    ];
    return [sides.join(` ${LIKE_WORDS.get(name) ?? name} `), binding];
  }

  private atom(expr: Syntax.Expression): string {
    switch (expr.kind) {
      case 'column':
        return [...expr.names.map(quoteIdentifier), ...(expr.star ? ['*'] : [])].join('.');
      case 'parameter':
        return `$${expr.number}`;
      case 'cast':
        return `${this.print(expr.value, Binding.atom)}::${printType(expr.type)}`;
      case 'call':
        return this.call(expr);
      case 'coalesce':
      case 'greatest':
      case 'least':
      case 'nullif':
      case 'grouping':
      case 'row':
        return `${expr.kind.toUpperCase()}(${this.list(expr.args)})`;
      case 'array':
        return `ARRAY[${this.list(expr.args)}]`;
      case 'case': {
        const { operand, arms, otherwise } = expr;
        const choices = arms.map(({ when, then }) => `WHEN ${this.print(when)} THEN ${this.print(then)}`).join(' ');
        return words(
          'CASE',
          operand && this.print(operand),
          choices,
          otherwise && `ELSE ${this.print(otherwise)}`,
          'END',
        );
      }
      case 'field':
        return `(${this.print(expr.value)}).${expr.name === null ? '*' : quoteIdentifier(expr.name)}`;
      case 'subscript': {
        const bound = (part: Syntax.Expression | null): string => (part ? this.print(part) : '');
        const subscripts = expr.subscripts.map(
          ({ slice, lower, upper }) => `[${slice ? `${bound(lower)}:` : ''}${bound(upper)}]`,
        );
        return this.print(expr.value, expr.value.kind === 'column' ? 0 : Infinity) + subscripts.join('');
      }
      case 'sql-value':
        return expr.precision < 0 ? expr.keyword : `${expr.keyword}(${expr.precision})`;
      default:
        throw new Refusal(`it uses SQL/${expr.kind === 'xml' ? 'XML' : 'JSON'} syntax`);
    }
  }

  private call(call: Syntax.Call): string {
    const { args, argumentNames, withinGroup, filter, over } = call;
    const [field] = args;
    if (call.sqlSyntax && call.name === 'extract' && field.kind === 'literal' && /^[a-z]+$/.test(field.text)) {
      return `EXTRACT(${field.text} FROM ${this.print(args[1])})`;
    }
    const printed = args.map((arg, i) => {
      const name: string | undefined = argumentNames[i - (args.length - argumentNames.length)];
      return words(
        call.variadic && i === args.length - 1 && 'VARIADIC',
        name && `${quoteIdentifier(name)} =>`,
        this.print(arg),
      );
    });
    const order = this.orderBy(call.orderBy);
    return words(
      `${printName(call)}(${words(call.distinct && 'DISTINCT', call.star ? '*' : printed.join(', '), !withinGroup && order)})`,
      withinGroup && `WITHIN GROUP (${order})`,
      filter && `FILTER (WHERE ${this.print(filter)})`,
      over && `OVER ${typeof over === 'string' ? quoteIdentifier(over) : this.window(over)}`,
    );
  }
}

function printLiteral({ type, text }: Syntax.Literal): string {
  if (type === 'string') return printString(text);
  if (type === 'bits') return `${text[0]}'${text.slice(1)}'`;
  return type === 'null' ? 'NULL' : text;
}
