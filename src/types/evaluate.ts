import { baseType, isPolymorphic, Types } from './builtin.js';
import { isDeterministic } from './collation.js';
import { comparator } from './compare.js';
import { ARITHMETIC } from './functions/arithmetic.js';
import { ARRAYS } from './functions/arrays.js';
import type { Call, Implementation } from './functions/call.js';
import { CONVERSIONS } from './functions/conversions.js';
import { DATE_ARITHMETIC } from './functions/date-arithmetic.js';
import { DATE_FIELDS } from './functions/date-fields.js';
import { DATE_TEMPLATES } from './functions/date-templates.js';
import { EXTENSIONS } from './functions/extensions.js';
import { GEOMETRY } from './functions/geometry.js';
import { JSON_FUNCTIONS } from './functions/json.js';
import { JSON_EDITS } from './functions/json-edits.js';
import { JSON_PATHS } from './functions/json-paths.js';
import { JSON_TEXT } from './functions/json-text.js';
import { multirangeConstructor, MULTIRANGES } from './functions/multiranges.js';
import { NETWORKS } from './functions/networks.js';
import { patternTest } from './functions/patterns.js';
import { rangeConstructor, RANGES } from './functions/ranges.js';
import { SPATIAL } from './functions/spatial.js';
import { STRINGS } from './functions/strings.js';
import { TEXT_SEARCH } from './functions/text-search.js';
import { vectorCast } from './functions/vectors.js';
import type { Datum, PgType, Routine } from './model.js';
import { SPATIAL_TYPES } from './values/spatial.js';

export type { Call } from './functions/call.js';

/** Yields undefined for arguments that pgplan cannot compute the result of. */
export type Evaluator = (args: readonly Datum[]) => Datum | undefined;

let implementations: ReadonlyMap<string, Implementation> | undefined;

function implementationNamed(signature: string): Implementation | undefined {
  implementations ??= new Map(
    [
      ARITHMETIC,
      ARRAYS,
      CONVERSIONS,
      DATE_ARITHMETIC,
      DATE_FIELDS,
      DATE_TEMPLATES,
      EXTENSIONS,
      GEOMETRY,
      JSON_EDITS,
      JSON_FUNCTIONS,
      JSON_PATHS,
      JSON_TEXT,
      MULTIRANGES,
      NETWORKS,
      RANGES,
      SPATIAL,
      STRINGS,
      TEXT_SEARCH,
    ]
      .flatMap((table) => Object.entries(table))
      .flatMap(([signatures, implementation]) => signatures.split(' ').map((one) => [one, implementation] as const)),
  );
  return implementations.get(signature);
}

/** The name under which one implementation serves several types. */
function kindOf({ name }: PgType): string {
  return name
    .replace(/^(int|float)\d$/, '$1')
    .replace('compatible', '')
    .replace(/^any(nonarray)?$/, 'anyelement');
}

const knownImplementations = new WeakMap<Routine, Implementation | null>();

function findImplementation(fn: Routine): Implementation | null {
  let found = knownImplementations.get(fn);
  if (found === undefined) {
    // A cast's function is named after its result.
    const names = [fn.name, fn.name === fn.returns.name ? kindOf(fn.returns) : fn.operatorName];
    const lists = [fn.argumentTypes.map((type) => type.name).join(), fn.argumentTypes.map(kindOf).join()];
    const candidates = names.flatMap((name) => lists.map((list) => implementationNamed(`${name}(${list})`)));
    knownImplementations.set(fn, (found = candidates.find(Boolean) ?? null));
  }
  return found;
}

const ORDER_TESTS: ReadonlyMap<string, (order: number) => boolean> = new Map([
  ['=', (order: number): boolean => order === 0],
  ['<>', (order: number): boolean => order !== 0],
  ['<', (order: number): boolean => order < 0],
  ['<=', (order: number): boolean => order <= 0],
  ['>', (order: number): boolean => order > 0],
  ['>=', (order: number): boolean => order >= 0],
]);

function comparison(fn: Routine, call: Call): Evaluator | undefined {
  const name = fn.operatorName ?? '';
  // ~<~ and its kin compare bytes whatever the collation.
  const bytewise = name.length > 2 && name.startsWith('~') && name.endsWith('~');
  const test = ORDER_TESTS.get(bytewise ? name.slice(1, -1) : name);
  if (!test) return undefined;
  const [left, right] = fn.argumentTypes.map((type, i) =>
    isPolymorphic(type) ? baseType(call.argumentTypes[i]) : type,
  );
  if (
    left === Types.text &&
    right === Types.text &&
    (name === '=' || name === '<>') &&
    isDeterministic(call.collation, call.env)
  ) {
    return (args) => (args[0] === args[1]) === (name === '=');
  }
  const compare = comparator(left, right, bytewise ? 'C' : call.collation, call.env);
  return compare && ((args) => test(compare(args[0], args[1])));
}

function general(fn: Routine, call: Call): Evaluator | undefined {
  const implementation = findImplementation(fn) as ((...args: unknown[]) => Datum | undefined) | null;
  if (!implementation) return undefined;
  if (fn.variadic !== Types.any) return (args) => implementation(...args, call);
  const fixed = fn.argumentTypes.length - 1;
  return (args) => implementation(...args.slice(0, fixed), args.slice(fixed), call);
}

/** A catalog's function is known by its name only if it makes a value of pgvector or PostGIS. */
function ofExtension(fn: Routine, call: Call): Evaluator | undefined {
  return SPATIAL_TYPES.has(fn.returns.name) ? general(fn, call) : vectorCast(fn);
}

/** Prepares a routine for many calls, or yields undefined if pgplan cannot compute it. */
export function routineImplementation(fn: Routine, call: Call): Evaluator | undefined {
  const evaluate =
    rangeConstructor(fn, call) ??
    multirangeConstructor(fn, call) ??
    (fn.origin === 'builtin'
      ? (comparison(fn, call) ?? patternTest(fn, call) ?? general(fn, call))
      : ofExtension(fn, call));
  return evaluate && fn.strict ? (args) => (args.includes(null) ? null : evaluate(args)) : evaluate;
}

/**
 * The result of a routine for these arguments, or undefined if pgplan cannot compute it. What would be an error in
 * PostgreSQL, such as a division by zero, throws an `SqlError`.
 */
export function evaluateRoutine(fn: Routine, args: readonly Datum[], call: Call): Datum | undefined {
  return fn.strict && args.includes(null) ? null : routineImplementation(fn, call)?.(args);
}
