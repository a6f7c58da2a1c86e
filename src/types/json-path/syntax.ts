// A `jsonpath` value is its printed text. This is its structure, and how it is printed (jsonpath.c).
import { Decimal } from '../values/decimal.js';
import { formatJson, type Json } from '../values/json.js';

export interface JsonPath {
  readonly strict: boolean;
  readonly expression: PathNode;
}

export type PathNode =
  | { readonly kind: '$' | '@' | 'last' }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'literal'; readonly value: Json }
  | { readonly kind: 'access'; readonly base: PathNode; readonly step: PathStep }
  | { readonly kind: 'binary'; readonly op: string; readonly left: PathNode; readonly right: PathNode }
  | { readonly kind: 'sign'; readonly op: string; readonly operand: PathNode }
  | { readonly kind: '!' | 'exists' | 'is unknown'; readonly operand: PathNode }
  | { readonly kind: 'like_regex'; readonly operand: PathNode; readonly pattern: string; readonly flags: string };

export type PathStep =
  | { readonly kind: '.*' | '[*]' }
  | { readonly kind: 'key'; readonly name: string }
  /** The depths that `.**` visits; `last` is Infinity. */
  | { readonly kind: '.**'; readonly first: number; readonly last: number }
  | { readonly kind: 'subscripts'; readonly ranges: readonly (readonly PathNode[])[] }
  | { readonly kind: 'filter'; readonly test: PathNode }
  | { readonly kind: 'method'; readonly name: string; readonly args: readonly PathNode[] };

export const COMPARISON = 2;
const SIGN = 5;
const ATOM = 6;

export const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  [['||'], ['&&'], ['==', '!=', '<', '<=', '>', '>=', 'starts with'], ['+', '-'], ['*', '/', '%']].flatMap(
    (ops, level) => ops.map((op) => [op, level] as const),
  ),
);

function precedenceOf(node: PathNode): number {
  return node.kind === 'binary' ? PRECEDENCE.get(node.op)! : node.kind === 'sign' ? SIGN : ATOM;
}

/** Whether it is true, false or unknown, and not a sequence of values. */
export function isPredicate(node: PathNode): boolean {
  return node.kind === 'binary' ? precedenceOf(node) <= COMPARISON : 'operand' in node && node.kind !== 'sign';
}

function printStep(step: PathStep): string {
  switch (step.kind) {
    case 'key':
      return `.${JSON.stringify(step.name)}`;
    case '.**': {
      const [first, last] = [step.first, step.last].map((depth) => (depth === Infinity ? 'last' : depth));
      return first === 0 && last === 'last' ? '.**' : first === last ? `.**{${first}}` : `.**{${first} to ${last}}`;
    }
    case 'subscripts':
      return `[${step.ranges.map((ends) => ends.map((end) => print(end, false)).join(' to ')).join()}]`;
    case 'filter':
      return `?(${print(step.test, false)})`;
    case 'method':
      return `.${step.name}(${step.args.map((arg) => print(arg, false)).join()})`;
    default:
      return step.kind;
  }
}

function print(node: PathNode, bracketed: boolean): string {
  const inner = (operand: PathNode): string =>
    print(operand, precedenceOf(operand) <= precedenceOf(node) && operand.kind !== 'like_regex');
  const wrap = (text: string): string => (bracketed ? `(${text})` : text);
  switch (node.kind) {
    case 'variable':
      return `$${JSON.stringify(node.name)}`;
    case 'literal':
      return formatJson(node.value);
    case 'access': {
      const { base } = node;
      const isNumber = base.kind === 'literal' && base.value instanceof Decimal;
      return (isNumber ? `(${print(base, false)})` : print(base, true)) + printStep(node.step);
    }
    case 'binary':
      return wrap(`${inner(node.left)} ${node.op} ${inner(node.right)}`);
    case 'sign':
      return wrap(node.op + inner(node.operand));
    case '!':
      return `!(${print(node.operand, false)})`;
    case 'exists':
      return `exists (${print(node.operand, false)})`;
    case 'is unknown':
      return `(${print(node.operand, false)}) is unknown`;
    case 'like_regex':
      return wrap(
        `${inner(node.operand)} like_regex ${JSON.stringify(node.pattern)}${node.flags && ` flag "${node.flags}"`}`,
      );
    default:
      return node.kind;
  }
}

export function formatJsonPath({ strict, expression }: JsonPath): string {
  return (strict ? 'strict ' : '') + print(expression, true);
}
