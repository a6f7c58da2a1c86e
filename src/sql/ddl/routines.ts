import { readTypeName } from '../../types/type-names.js';
import { Cursor, type QualifiedName } from './cursor.js';
import { readOperatorName } from './operators.js';
import { splitStatements } from './statements.js';

/** Its fields are named as in the statistics file. */
export interface FunctionDefinition extends QualifiedName {
  arguments: string[];
  argument_names: string[];
  defaults: string[];
  outputs: { name: string; type: string }[];
  variadic?: boolean;
  returns?: string;
  kind?: 'aggregate' | 'window';
  language?: string;
  body?: string;
  support?: string;
  volatility?: 'immutable' | 'stable' | 'volatile';
  parallel?: 'safe' | 'restricted' | 'unsafe';
  strict?: boolean;
  leakproof?: boolean;
  procost?: number;
  prorows?: number;
}

// prettier-ignore
const CLAUSES = [
  'language', 'as', 'immutable', 'stable', 'volatile', 'strict', 'called', 'returns', 'leakproof', 'not', 'security', 'external', 'parallel',
  'cost', 'rows', 'support', 'set', 'window', 'transform', 'return', 'begin',
];

/** The one SELECT that an SQL function's body amounts to, in any of the three ways to write it. */
function singleSelect(body: string): string | undefined {
  const inner = /^\s*begin\s+atomic\b([^]*)\bend$/i.exec(body.trimEnd())?.[1] ?? body;
  const statements = [...splitStatements(inner)];
  if (statements.length !== 1) return undefined;
  const cursor = new Cursor(inner, statements[0]);
  if (['with', 'values', 'table', '('].some((word) => cursor.sees(word))) return cursor.text();
  return cursor.take('select', 'return') && !cursor.done ? `SELECT ${cursor.text()}` : undefined;
}

/** What a function computes, as one SELECT. Of PL/pgSQL only `BEGIN RETURN x; END` is understood. */
export function bodyOf(source: string, language = 'sql'): string | undefined {
  const returned = language === 'plpgsql' ? /^\s*begin\s+(return\s[^]*;)\s*end[\s;]*$/i.exec(source)?.[1] : undefined;
  const sql = language === 'sql' ? source : returned;
  return sql && singleSelect(sql);
}

export function readSignature(cursor: Cursor): FunctionDefinition {
  const fn: FunctionDefinition = {
    ...cursor.qualifiedName(),
    arguments: [],
    argument_names: [],
    defaults: [],
    outputs: [],
  };
  const list = cursor.group();
  // An ordered-set aggregate has two lists.
  const items = list.sees('*') ? [] : list.until('order by').items();
  if (list.take('order by'))
    items.push(...list.items().filter((item) => !item.sees('variadic') || !items.at(-1)?.sees('variadic')));
  for (const item of items) {
    let mode = item.take('in out', 'inout', 'in', 'out', 'variadic');
    const declaration = item.until('default', '=');
    const isType = readTypeName(declaration.text('a type')) ?? declaration.peek(1)?.text === '.';
    const name = isType ? '' : declaration.name();
    mode ??= declaration.take('in out', 'inout', 'in', 'out', 'variadic');
    const type = declaration.text('a type');
    if (mode?.endsWith('out')) fn.outputs.push({ name, type });
    if (mode === 'out') continue;
    fn.arguments.push(type);
    fn.argument_names.push(name);
    if (mode === 'variadic') fn.variadic = true;
    if (item.take('default', '=')) fn.defaults.push(item.text());
  }
  return fn;
}

interface Clauses extends Partial<FunctionDefinition> {
  /** The body as written. */
  source?: string;
  /** Whether the body is `RETURN ...` or `BEGIN ATOMIC ...`, whose names the server resolves once. */
  isParsed?: boolean;
  /** Whether a clause forbids inlining. */
  keepsCall?: boolean;
}

/** What follows the arguments in CREATE FUNCTION or ALTER FUNCTION. */
export function readClauses(cursor: Cursor): Clauses {
  const fn: Clauses = {};
  while (!cursor.done) {
    const volatility = cursor.take('immutable', 'stable', 'volatile');
    if (volatility) fn.volatility = volatility;
    else if (cursor.take('strict', 'returns null on null input')) fn.strict = true;
    else if (cursor.take('called on null input')) fn.strict = false;
    else if (cursor.take('returns')) fn.returns = cursor.until(...CLAUSES).text('a type');
    else if (cursor.take('language')) fn.language = cursor.literal().toLowerCase();
    else if (cursor.take('parallel')) fn.parallel = cursor.expect('safe', 'restricted', 'unsafe');
    else if (cursor.take('support')) fn.support = cursor.qualifiedName().name;
    else if (cursor.take('cost')) fn.procost = Number(cursor.literal());
    else if (cursor.take('rows')) fn.prorows = Number(cursor.literal());
    else if (cursor.take('leakproof')) fn.leakproof = true;
    else if (cursor.take('not leakproof')) fn.leakproof = false;
    else if (cursor.take('window')) fn.kind = 'window';
    else if (cursor.take('security definer', 'set')) fn.keepsCall = true;
    else if (cursor.take('as')) fn.source = cursor.string();
    else if (cursor.take('owner to')) cursor.skip();
    else if (cursor.sees('return') || cursor.sees('begin atomic'))
      return { ...fn, source: cursor.text(), isParsed: true };
    else cursor.skip();
  }
  return fn;
}

/** From after `CREATE FUNCTION` or `CREATE PROCEDURE`. */
export function readFunction(cursor: Cursor): FunctionDefinition & Pick<Clauses, 'source' | 'isParsed'> {
  const { keepsCall, ...fn } = { ...readSignature(cursor), ...readClauses(cursor) };
  fn.returns ??= fn.outputs.length === 1 ? fn.outputs[0].type : 'record';
  if (!keepsCall && fn.source !== undefined) fn.body = bodyOf(fn.source, fn.language);
  return fn;
}

export type AggregateStep = 'transition' | 'final' | 'combine' | 'serialize' | 'deserialize';

export interface AggregateDefinition {
  readonly fn: FunctionDefinition;
  readonly steps: Readonly<Record<AggregateStep, QualifiedName | undefined>>;
  /** Named as in the statistics file. */
  readonly facts: {
    readonly kind?: 'ordered-set' | 'hypothetical';
    readonly direct_arguments?: number;
    readonly state_type: string;
    readonly state_space: number;
    readonly initial_value?: string;
    readonly modifies_state: boolean;
    readonly sort_operator?: string;
  };
}

/** From after `CREATE AGGREGATE`. The old syntax has no arguments, and the option BASETYPE. */
export function readAggregate(cursor: Cursor): AggregateDefinition {
  const ahead = cursor.copy();
  const name = ahead.qualifiedName();
  const list = ahead.group();
  const direct = list.until('order by').items().length;
  const fn = ahead.done
    ? { ...name, arguments: [], argument_names: [], defaults: [], outputs: [] }
    : readSignature(cursor);
  if (ahead.done) cursor.qualifiedName();
  const options = cursor.options();
  const base = options.get('basetype');
  if (base && !/^['"]?any['"]?$/i.test(base.text())) fn.arguments = [base.text()];
  const step = (option: string): QualifiedName | undefined =>
    (options.get(option) ?? options.get(`${option}1`))?.qualifiedName();
  const kind = list.done ? undefined : options.has('hypothetical') ? 'hypothetical' : 'ordered-set';
  const sort = options.get('sortop');
  return {
    fn: { ...fn, kind: 'aggregate', parallel: options.get('parallel')?.take('safe', 'restricted') },
    steps: {
      transition: step('sfunc'),
      final: step('finalfunc'),
      combine: step('combinefunc'),
      serialize: step('serialfunc'),
      deserialize: step('deserialfunc'),
    },
    facts: {
      kind,
      direct_arguments: kind && direct,
      state_type: (options.get('stype') ?? options.get('stype1'))?.text() ?? cursor.fail('STYPE'),
      state_space: Number(options.get('sspace')?.literal() ?? 0),
      initial_value: (options.get('initcond') ?? options.get('initcond1'))?.literal(),
      modifies_state: options.get('finalfunc_modify')?.sees('read_write') ?? kind !== undefined,
      sort_operator: sort && `${readOperatorName(sort)}(${fn.arguments[0]},${fn.arguments[0]})`,
    },
  };
}
