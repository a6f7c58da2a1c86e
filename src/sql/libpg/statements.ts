import type * as Pg from 'libpg-query';
import { invalidSql, SqlError } from '../../support/errors.js';
import { SIGNS_OF_LOADING } from '../../support/hint-extensions.js';
import { LazyMap, LazySet } from '../../support/small-maps.js';
import type { ExplainOption, QueryStatement, ScriptStatement, Span } from '../script.js';
import { tokenize } from '../tokens.js';
import { effectOf, innerQuery } from './commands.js';
import { readExpressions } from './expressions.js';
import { readQuery } from './modify.js';
import { parseRaw } from './raw.js';
import { newReader, type Reader, readTypeName, scalarText, unwrapAll } from './reader.js';
import { is } from './tree.js';

interface ScriptReader extends Reader {
  readonly sql: string;
  readonly prepared: LazyMap<string, QueryStatement>;
  /** A PREPARE is planned in its own right only if no EXECUTE gives it values. */
  readonly executed: LazySet<ScriptStatement>;
}

export function parseWithLibpgQuery(sql: string): ScriptStatement[] {
  const raw = parseRaw(sql);
  const { place, gauge } = newReader(raw);
  const reader: ScriptReader = { sql, prepared: new LazyMap(), executed: new LazySet(), place, gauge };
  const statements = raw.statements.flatMap(
    ({ node, start, end }) => readStatement(reader, node, { start, end }) ?? [],
  );
  return statements.filter((statement) => !reader.executed.has(statement));
}

/** Null for a statement that has no bearing on plans. */
function readStatement(reader: ScriptReader, node: Pg.Node, span: Span): ScriptStatement | ScriptStatement[] | null {
  if (is(node, 'SelectStmt') && innerQuery(node) === undefined) return readPlannable(reader, node, span);
  if (is(node, 'InsertStmt') || is(node, 'UpdateStmt') || is(node, 'DeleteStmt'))
    return readPlannable(reader, node, span);
  if (is(node, 'VariableSetStmt')) return readSet(node.VariableSetStmt, span);
  const sign = is(node, 'LoadStmt') && SIGNS_OF_LOADING.get(node.LoadStmt.filename!.replace(/^.*\/|\.\w+$/g, ''));
  if (sign) return { kind: 'set', ...span, name: sign, values: ['on'], local: false };
  if (is(node, 'DeallocateStmt')) return null;
  if (is(node, 'TransactionStmt')) {
    const { kind } = node.TransactionStmt;
    const command = { kind: 'command', effect: 'transaction', ...span } as const;
    const ends = kind === 'TRANS_STMT_COMMIT' || kind === 'TRANS_STMT_ROLLBACK';
    return ends ? [command, { kind: 'transaction-end', ...span }] : command;
  }
  if (is(node, 'PrepareStmt')) {
    const { name, argtypes, query } = node.PrepareStmt;
    const parameterTypes = unwrapAll(argtypes, 'TypeName').map((type) => readTypeName(reader, type));
    const statement = { ...readPlannable(reader, query!, span), parameterTypes };
    reader.prepared.set(name!, statement);
    return statement;
  }
  if (!is(node, 'ExplainStmt')) {
    const use = innerQuery(node)?.use;
    const effect = use === 'new table' ? 'schema' : effectOf(reader.sql.slice(span.start, span.end));
    if (!effect) return readPlannable(reader, node, span);
    return [...(use ? [readPlannable(reader, node, span)] : []), { kind: 'command', effect, ...span }];
  }
  const explain = unwrapAll(node.ExplainStmt.options, 'DefElem').map(({ defname, arg, location }): ExplainOption => ({
    at: reader.place(location),
    name: defname!,
    value: (arg && scalarText(arg)) ?? null,
  }));
  return { ...readPlannable(reader, node.ExplainStmt.query!, span), explain };
}

function readPlannable(reader: ScriptReader, node: Pg.Node, span: Span): QueryStatement {
  const inner = innerQuery(node);
  if (inner) return { ...readPlannable(reader, inner.query, span), use: inner.use };
  if (is(node, 'ExecuteStmt')) {
    const { name, params } = node.ExecuteStmt;
    const prepared = reader.prepared.get(name!);
    if (!prepared) throw invalidSql(`prepared statement "${name}" does not exist`, span.start);
    reader.executed.add(prepared);
    const preparedAt = { start: prepared.start, end: prepared.end };
    return { ...prepared, ...span, arguments: readExpressions(reader, params), preparedAt };
  }
  const query = readQuery(reader, node);
  if (query)
    return { kind: 'query', start: span.start, end: span.end, query, explain: null, parameterTypes: [], arguments: [] };
  const hint = 'pgplan plans SELECT, VALUES, INSERT, UPDATE, DELETE and MERGE, and follows DDL, SET and RESET.';
  const command = commandName(reader.sql.slice(span.start, span.end));
  throw new SqlError('unsupported', `${command} is not supported`, span.start, hint);
}

function commandName(statement: string): string {
  const words: string[] = [];
  for (const { kind, text } of tokenize(statement)) {
    if (kind !== 'word' || /^(explain|analy[sz]e|verbose|or|replace|unique)$/.test(text)) continue;
    words.push(text.toUpperCase());
    if (!/^(create|alter|drop)$/.test(text)) break;
  }
  return words.join(' ');
}

function readSet(
  { kind, name, args = [], is_local: local = false }: Pg.VariableSetStmt,
  span: Span,
): ScriptStatement | null {
  if (kind === 'VAR_SET_MULTI' || kind === 'VAR_SET_CURRENT') return null;
  if (kind !== 'VAR_SET_VALUE') return { kind: 'reset', ...span, name: name ?? null };
  return { kind: 'set', ...span, name: name!, values: args.map((arg) => scalarText(arg) ?? ''), local };
}
