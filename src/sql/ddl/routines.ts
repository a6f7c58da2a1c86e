import { readTypeName } from '../../types/type-names.js';
import { Cursor, type QualifiedName } from './cursor.js';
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
  for (const item of list.sees('*') ? [] : list.items()) {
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
  if (!keepsCall && fn.source !== undefined ) fn.body = bodyOf(fn.source, fn.language);
  return fn;
}

export interface AggregateDefinition {
  readonly fn: FunctionDefinition;
  readonly stateType: string;
  readonly stateSpace: number;
  readonly steps: Readonly<Record<'transition' | 'final' | 'combine', QualifiedName | undefined>>;
}

/** From after `CREATE AGGREGATE`. Undefined for an ordered-set aggregate or the syntax before PostgreSQL 8.2. */
export function readAggregate(cursor: Cursor): AggregateDefinition | undefined {
  if (/\border\s+by\b|\bbasetype\b/i.test(cursor.text())) return undefined;
  const fn = readSignature(cursor);
  const options = cursor.options();
  const [transition, final, combine] = ['sfunc', 'finalfunc', 'combinefunc'].map((step) =>
    options.get(step)?.qualifiedName(),
  );
  return {
    fn: { ...fn, kind: 'aggregate', parallel: options.get('parallel')?.take('safe', 'restricted') },
    stateType: options.get('stype')?.text() ?? cursor.fail('STYPE'),
    stateSpace: Number(options.get('sspace')?.literal() ?? 0),
    steps: { transition, final, combine },
  };
}
