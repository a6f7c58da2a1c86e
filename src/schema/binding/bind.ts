import { outputName } from '../../analyze/targets/output-names.js';
import { Cursor } from '../../sql/ddl/cursor.js';
import { parseScript } from '../../sql/parse.js';
import type { Query } from '../../sql/syntax.js';
import { SqlError } from '../../support/errors.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import type { Database } from '../database.js';
import { Bound, type Column, type Relation, type Routine } from '../objects.js';
import { Fragment } from './fragment.js';
import { type QueryBinding, watch } from './from-items.js';
import { bindEnumLiteral, enumOfColumn, follow } from './names.js';
import { bindSelect, bindSyntax } from './queries.js';
import { fixedColumns, itemOf, type OutputColumn, relationColumns, type ScopeItem, within } from './scope.js';
import { bindWrite } from './writes.js';

// Stored SQL that follows the objects it names through renames, and that makes its owner depend on them.

/** What cannot be parsed is kept as it is, and reported by the query that needs it. */
function parsed(sql: string): Query | undefined {
  try {
    const [statement] = parseScript(sql, 'libpg-query');
    return statement?.kind === 'query' ? statement.query : undefined;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

function newBinding(db: Database, fragment: Fragment, path: readonly string[]): QueryBinding {
  return { db, fragment, path, changes: [], aliases: [] };
}

/** Without a syntax tree, the names after FROM and JOIN at least say which tables a view goes with. */
function bindRelationNames(binding: QueryBinding): void {
  for (const cursor of binding.fragment.cursors()) {
    if (!cursor.take('from', 'join')) continue;
    while (cursor.take('('));
    if (!/^(word|quoted)$/.test(cursor.peek()?.kind ?? '')) continue;
    const { offset } = cursor;
    const name = cursor.qualifiedName();
    const [relation, range] = [binding.db.findRelation(name, binding.path), binding.fragment.nameAt(offset, name.name)];
    if (!relation || !range) continue;
    binding.fragment.uses.add(relation);
    follow(binding, range, name, relation);
  }
}

/** A SELECT, and its columns if they are known. */
export function bindQuery(db: Database, text: string, path = db.searchPath): { sql: Bound; outputs?: OutputColumn[] } {
  const binding = newBinding(db, new Fragment(text), path);
  const select = parsed(text);
  const outputs = select && !('table' in select) ? bindSelect(binding, null, select) : void bindRelationNames(binding);
  return { sql: binding.fragment.bound(), outputs };
}

/** The body of a function that was written with RETURN or BEGIN ATOMIC. Its arguments go by number once a table has changed. */
export function bindBody(db: Database, text: string, routine: Routine): Bound {
  const binding = newBinding(db, new Fragment(text), db.searchPath);
  const { name } = routine;
  const names = (routine.facts.argument_names ?? []) as readonly string[];
  const columns = fixedColumns(names.map((argument) => ({ name: argument }))).map((column, i) => ({
    ...column,
    sql: () => `$${i + 1}`,
  }));
  const select = parsed(text);
  binding.changes.push(() => routine.name !== name);
  if (select && !('table' in select))
    bindSelect(
      binding,
      within(null, [{ sources: [{ name, sql: () => name, columns }], columns, isOpen: false }]),
      select,
    );
  return binding.fragment.bound();
}

export interface ExpressionContext {
  /** The table whose columns it can name. */
  readonly table?: Relation;
  /** The column that it gives a value for. */
  readonly target?: Column;
  readonly path?: readonly string[];
  /** Whether it is part of a rule, and names the table's row as NEW and OLD. */
  readonly inRule?: boolean;
}

function ruleRows(table: Relation): ScopeItem[] {
  return ['new', 'old'].map((name) => ({ ...itemOf(name, () => name, relationColumns(table)), columns: [] }));
}

/** An action of a rule on `table`. */
export function bindStatement(db: Database, text: string, { table, path = db.searchPath }: ExpressionContext): Bound {
  const binding = newBinding(db, new Fragment(text), path);
  const [query, scope] = [parsed(text), within(null, table && ruleRows(table))];
  if (table) watch(binding, table);
  if (query && 'table' in query) bindWrite(binding, scope, query);
  else if (query) bindSelect(binding, scope, query);
  return binding.fragment.bound();
}

/** What an index is named after, for a key that is an expression. */
export function nameOfExpression(text: string): string {
  const select = parsed(`SELECT (${text}\n)`);
  const name = select?.kind === 'select' ? outputName(select.outputs[0].value) : '?column?';
  return name === '?column?' ? 'expr' : name;
}

const CONSTANT = /^(?:-?[\d.]+|true|false|null|now\(\)|current_timestamp)$/i;
const OPENING = 'SELECT (';

export function bindExpression(db: Database, text: string, context: ExpressionContext = {}): Bound {
  const { table, target, path = db.searchPath } = context;
  const sql = `${OPENING}${text}\n)`;
  const select = CONSTANT.test(text) ? undefined : parsed(sql);
  if (select?.kind !== 'select') return new Bound(new Set(), () => text);
  const binding = newBinding(db, new Fragment(sql, { start: OPENING.length, end: OPENING.length + text.length }), path);
  // Only a subquery, as in a policy, can have other columns of the same names.
  const qualifier = (): string => (table && /\bselect\b/i.test(text) ? quoteIdentifier(table.name) : '');
  if (table) watch(binding, table);
  if (table) binding.aliases.push(table);
  const items = !table
    ? []
    : context.inRule
      ? ruleRows(table)
      : [itemOf(table.name, qualifier, relationColumns(table))];
  const scope = within(null, items);
  bindSyntax(binding, scope, select.outputs, enumOfColumn(target));
  return binding.fragment.bound();
}

/** The same expression for another table with columns of the same names. */
export function rebind(db: Database, expression: Bound, context: ExpressionContext): Bound {
  return bindExpression(db, expression.render(), { ...context, path: db.defaultPath });
}

/** Text and bound pieces in a row. */
export function joinBound(pieces: readonly (Bound | string)[]): Bound {
  const uses = new Set(pieces.flatMap((piece) => (piece instanceof Bound ? [...piece.uses] : [])));
  return new Bound(uses, () => pieces.map((piece) => (piece instanceof Bound ? piece.render() : piece)).join(''));
}

/** What follows PARTITION BY: `RANGE (placed_at, lower(code) text_ops)`. */
export function bindPartitionKey(db: Database, text: string, table: Relation): Bound {
  const cursor = Cursor.over(text);
  cursor.name();
  const pieces: (Bound | string)[] = [];
  let done = 0;
  for (const key of cursor.group().items()) {
    const value = key.run(() => {
      if (!key.sees('(')) key.qualifiedName();
      if (key.sees('(')) key.skip();
    });
    const written = value.text();
    if (!written.endsWith(')')) db.column(table, Cursor.over(written).name());
    pieces.push(text.slice(done, value.offset), bindExpression(db, written, { table }));
    done = value.offset + written.length;
  }
  return joinBound([...pieces, text.slice(done)]);
}

/** `FOR VALUES ...` or `DEFAULT`, in which only the labels of an enum can change. */
export function bindPartitionBound(db: Database, text: string, parent: Relation): Bound {
  const keys = parent.columns.filter((column) => parent.facts.partition_by?.uses.has(column));
  const type = keys.map(enumOfColumn).find(Boolean);
  if (!type) return new Bound(new Set(), () => text);
  const fragment = new Fragment(text);
  for (const cursor = Cursor.over(text); !cursor.done;) {
    const at = cursor.offset;
    if (cursor.peek()?.kind === 'string')
      bindEnumLiteral({ db, fragment, path: db.searchPath }, { at, text: cursor.string() }, type);
    else if (!cursor.take('(', ')')) cursor.skip();
  }
  return fragment.bound();
}
