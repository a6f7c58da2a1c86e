// Runs a jsonpath on a document, as jsonpath_exec.c does.
import { invalidSql, SqlError } from '../../support/errors.js';
import { compileRegex } from '../../support/regex.js';
import { compareCodePoints } from '../text.js';
import { Decimal } from '../values/decimal.js';
import { isJsonArray, isJsonObject, type Json, jsonKind } from '../values/json.js';
import { isPredicate, type JsonPath, type PathNode, type PathStep } from './syntax.js';

/** Null is unknown. */
type Truth = boolean | null;

/** Ends a run that needs what pgplan cannot compute, or too much work. */
class GivenUp extends Error {}

const MAX_STEPS = 100_000;

const ORDER_TESTS: Readonly<Record<string, (order: number) => boolean>> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};
const ARITHMETIC = { '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide', '%': 'remainder' } as const;
const NUMERIC_METHODS: ReadonlyMap<string, (value: Decimal) => Decimal> = new Map([
  ['abs', (value: Decimal): Decimal => value.abs()],
  ['floor', (value: Decimal): Decimal => value.round(0, 'floor')],
  ['ceiling', (value: Decimal): Decimal => value.round(0, 'ceiling')],
]);

function compare(op: string, a: Json, b: Json): Truth {
  if (op === 'starts with') return typeof a === 'string' && typeof b === 'string' ? a.startsWith(b) : null;
  if (a === null || b === null) return a === b ? ORDER_TESTS[op](0) : op === '!=';
  if (a instanceof Decimal && b instanceof Decimal) return ORDER_TESTS[op](a.compare(b));
  if (typeof a === 'string' && typeof b === 'string') return ORDER_TESTS[op](compareCodePoints(a, b));
  return typeof a === 'boolean' && typeof b === 'boolean' ? ORDER_TESTS[op](Number(a) - Number(b)) : null;
}

function childrenOf(item: Json): readonly Json[] | null {
  return isJsonObject(item) ? [...item.values()] : isJsonArray(item) ? item : null;
}

function descendants(item: Json, depth: number, first: number, last: number): Json[] {
  const children = childrenOf(item);
  const isWanted = first === Infinity ? depth > 0 && !children : depth >= first;
  const below = depth < last ? (children ?? []).flatMap((child) => descendants(child, depth + 1, first, last)) : [];
  return isWanted ? [item, ...below] : below;
}

function numberOf(items: readonly Json[]): Decimal {
  if (items.length === 1 && items[0] instanceof Decimal) return items[0];
  throw invalidSql('an operand of a jsonpath is not a single numeric value');
}

function followsDescent(node: PathNode): boolean {
  return node.kind === 'access' && (node.step.kind === '.**' || followsDescent(node.base));
}

/** What `@` and `last` stand for. */
interface Focus {
  readonly current: Json;
  readonly last: number;
}

class PathRun {
  private steps = 0;

  constructor(
    private readonly strict: boolean,
    private readonly root: Json,
    private readonly variables: Json,
  ) {}

  values(node: PathNode, focus: Focus): readonly Json[] {
    if (isPredicate(node)) return [this.truth(node, focus)];
    switch (node.kind) {
      case '@':
        return [focus.current];
      case 'last':
        return [Decimal.of(focus.last)];
      case 'literal':
        return [node.value];
      case 'variable': {
        const value = isJsonObject(this.variables) ? this.variables.get(node.name) : undefined;
        if (value === undefined) throw new GivenUp();
        return [value];
      }
      case 'access': {
        const demanding = this.strict && !followsDescent(node.base);
        const { step } = node;
        const keepsArrays =
          step.kind === 'method'
            ? ['type', 'size'].includes(step.name)
            : ['[*]', 'subscripts', '.**'].includes(step.kind);
        const items = keepsArrays ? this.values(node.base, focus) : this.unwrapped(node.base, focus);
        return items.flatMap((item) => {
          const found = this.follow(step, item, focus, demanding);
          if (!found && demanding) throw invalidSql('a strict jsonpath does not fit the document');
          return found ?? [];
        });
      }
      case 'sign':
        return this.unwrapped(node.operand, focus).map((item) =>
          node.op === '-' ? numberOf([item]).negate() : numberOf([item]),
        );
      case 'binary': {
        const [left, right] = [node.left, node.right].map((side) => numberOf(this.unwrapped(side, focus)));
        return [left[ARITHMETIC[node.op as keyof typeof ARITHMETIC]](right)];
      }
      default:
        return [this.root];
    }
  }

  /** In lax mode, an array stands for its elements. */
  private unwrapped(node: PathNode, focus: Focus): readonly Json[] {
    const items = this.values(node, focus);
    return this.strict ? items : items.flatMap((item) => (isJsonArray(item) ? item : [item]));
  }

  private count(): void {
    if (++this.steps > MAX_STEPS) throw new GivenUp();
  }

  /** Null if the item does not have the structure that the step needs. */
  private follow(step: PathStep, item: Json, focus: Focus, demanding: boolean): readonly Json[] | null {
    this.count();
    const array = isJsonArray(item) ? item : this.strict ? null : [item];
    switch (step.kind) {
      case 'key':
        return isJsonObject(item) && item.has(step.name) ? [item.get(step.name)!] : null;
      case '.*':
        return isJsonObject(item) ? childrenOf(item) : null;
      case '[*]':
        return array;
      case '.**':
        return descendants(item, 0, step.first, step.last);
      case 'filter':
        return this.truth(step.test, { ...focus, current: item }) ? [item] : [];
      case 'subscripts': {
        if (!array) return null;
        const index = (end: PathNode): number =>
          Math.trunc(numberOf(this.values(end, { ...focus, last: array.length - 1 })).approximation);
        const ranges = step.ranges.map((ends) => [index(ends[0]), index(ends.at(-1)!)]);
        if (demanding && ranges.some(([from, to]) => from < 0 || from > to || to >= array.length)) return null;
        return ranges.flatMap(([from, to]) => array.slice(Math.max(from, 0), Math.max(to + 1, 0)));
      }
      case 'method': {
        if (step.name === 'type') return [jsonKind(item)];
        if (step.name === 'size') return array && [Decimal.of(array.length)];
        const method = NUMERIC_METHODS.get(step.name);
        if (!method) throw new GivenUp();
        return [method(numberOf([item]))];
      }
    }
  }

  /** Within a predicate, an error is only unknown. */
  private truth(node: PathNode, focus: Focus): Truth {
    try {
      return this.test(node, focus);
    } catch (error) {
      if (error instanceof SqlError) return null;
      throw error;
    }
  }

  private test(node: PathNode, focus: Focus): Truth {
    if (node.kind === 'exists') return this.values(node.operand, focus).length > 0;
    if (node.kind === '!' || node.kind === 'is unknown') {
      const truth = this.truth(node.operand, focus);
      return node.kind === 'is unknown' ? truth === null : truth === null ? null : !truth;
    }
    if (node.kind === 'like_regex') {
      const regex =
        /^i?$/.test(node.flags) && compileRegex(node.pattern, { ignoreCase: node.flags === 'i', asciiOnly: false });
      if (!regex) throw new GivenUp();
      return this.some(
        this.unwrapped(node.operand, focus).map((item) => (typeof item === 'string' ? regex.test(item) : null)),
      );
    }
    if (node.kind !== 'binary') return null;
    if (node.op === '&&' || node.op === '||') {
      const decisive = node.op === '||';
      const sides = [this.truth(node.left, focus), this.truth(node.right, focus)];
      return sides.includes(decisive) ? decisive : sides.includes(null) ? null : !decisive;
    }
    const [left, right] = [node.left, node.right].map((side) => this.unwrapped(side, focus));
    return this.some(left.flatMap((a) => right.map((b) => (this.count(), compare(node.op, a, b)))));
  }

  /** One true pair is enough, but in strict mode only if no other is unknown. */
  private some(outcomes: readonly Truth[]): Truth {
    if (outcomes.includes(true) && !this.strict) return true;
    return outcomes.includes(null) ? null : outcomes.includes(true);
  }
}

/** The items that the path yields; null for an error that is `silent`, and undefined if pgplan cannot tell. */
export function runJsonPath(
  path: JsonPath,
  root: Json,
  variables: Json,
  silent: boolean,
): readonly Json[] | null | undefined {
  try {
    return new PathRun(path.strict, root, variables).values(path.expression, { current: root, last: -1 });
  } catch (error) {
    if (error instanceof GivenUp) return undefined;
    if (silent && error instanceof SqlError) return null;
    throw error;
  }
}
