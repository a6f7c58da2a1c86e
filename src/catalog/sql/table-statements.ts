import type { Cursor } from '../../sql/ddl/cursor.js';
import {
  type ColumnWithConstraints,
  type Constraint,
  readColumn,
  readConstraint,
  readGeneration,
  startsConstraint,
} from '../../sql/ddl/tables.js';
import { invalidSql, SqlError } from '../../support/errors.js';
import { quoteIdentifier, quoteLiteral } from '../../support/identifiers.js';
import { CatalogLimits } from '../format.js';
import { chooseName } from '../names.js';
import { type SchemaDraft, keyOf, mentions, requireRoom, type TableDraft } from './draft.js';

// CREATE TABLE and ALTER TABLE, applied to a draft.

const AFTER_PARTITIONING = ['partition by', 'using', 'with (', 'without', 'tablespace', 'on commit'];

function setOptions(table: TableDraft, cursor: Cursor): void {
  const options = cursor.options();
  for (const name of ['fillfactor', 'parallel_workers'])
    table.facts[name] = options.get(name)?.literal() ?? table.facts[name];
}

/** A column that the table has already, from a parent, is merged with this one. */
function addColumn(
  draft: SchemaDraft,
  table: TableDraft,
  { column, isSerial }: ColumnWithConstraints,
  inherited: boolean,
): void {
  requireRoom(table, table.columns, CatalogLimits.columns, 'columns');
  if (isSerial) {
    const sequence = quoteIdentifier(chooseName(table.name, [column.name], 'seq', () => false));
    const schema = table.schema === 'public' ? '' : `${quoteIdentifier(table.schema)}.`;
    column.default = `nextval(${quoteLiteral(schema + sequence)}::regclass)`;
  }
  const existing = column.type
    ? table.columns.find(({ name }) => name === column.name)
    : draft.column(table, column.name);
  if (!existing) table.columns.push({ ...column });
  else if (inherited) Object.assign(existing, column, { type: existing.type });
  else throw invalidSql(`column "${column.name}" specified more than once`);
}

function copyColumns(from: TableDraft, to: TableDraft, { defaults = true, checks = true } = {}): void {
  for (const { name, type, not_null, collation, default: value, generated } of from.columns) {
    if (to.columns.some((own) => own.name === name)) continue;
    to.columns.push({ name, type, not_null, collation, ...(defaults ? { default: value, generated } : {}) });
  }
  // A primary key's columns are NOT NULL, even where the key itself is not copied.
  for (const key of from.indexes.find((index) => index.primary)?.columns ?? []) {
    for (const column of to.columns) if (column.name === key.column) column.not_null = true;
  }
  if (checks) to.checks.push(...from.checks.filter((check) => check.inheritable));
}

function addLike(draft: SchemaDraft, table: TableDraft, cursor: Cursor): void {
  const model = draft.table(cursor.qualifiedName());
  const choices = new Map<string, boolean>();
  while (!cursor.done) {
    const included = cursor.expect('including', 'excluding') === 'including';
    choices.set(cursor.name(), included);
  }
  const wants = (part: string): boolean => choices.get(part) ?? choices.get('all') ?? false;
  copyColumns(model, table, { defaults: wants('defaults'), checks: wants('constraints') });
  if (wants('indexes')) draft.copyIndexes(model, table);
}

/** From after the name. A `typed` table has the columns of its `OF type` already. */
export function createTable(draft: SchemaDraft, table: TableDraft, cursor: Cursor, typed: boolean): void {
  const partitioned = cursor.take('partition of') ? draft.table(cursor.qualifiedName()) : undefined;
  const hasTypes = !partitioned && !typed;
  const elements = hasTypes || cursor.sees('(') ? cursor.group().items() : [];
  const parents = partitioned
    ? [partitioned]
    : cursor.take('inherits')
      ? cursor
          .group()
          .items()
          .map((item) => draft.table(item.qualifiedName()))
      : [];
  const bound = partitioned && partitionBound(cursor);
  if (cursor.take('partition by')) table.partitionBy = cursor.until(...AFTER_PARTITIONING).text('RANGE, LIST or HASH');
  while (!cursor.done) {
    if (cursor.take('with')) setOptions(table, cursor);
    else if (cursor.take('using', 'tablespace')) cursor.name();
    else if (!cursor.take('without oids', 'on commit preserve rows', 'on commit delete rows', 'on commit drop'))
      cursor.fail('";"');
  }

  draft.tables.set(keyOf(table.schema, table.name), table);
  for (const parent of parents) copyColumns(parent, table);
  if (parents.length > 0) draft.attach(table, parents[0], bound);
  const constraints: Constraint[] = [];
  for (const element of elements) {
    if (element.take('like')) addLike(draft, table, element);
    else if (startsConstraint(element)) constraints.push(...readTableConstraint(element));
    else {
      const definition = readColumn(element, hasTypes);
      addColumn(draft, table, definition, parents.length > 0 || typed);
      constraints.push(...definition.constraints);
    }
  }
  // PostgreSQL builds the primary key's index first.
  const rank = (constraint: Constraint): number => (constraint.kind === 'index' && constraint.index.primary ? 0 : 1);
  for (const constraint of constraints.sort((a, b) => rank(a) - rank(b))) draft.addConstraint(table, constraint, false);
}

function partitionBound(cursor: Cursor): string {
  if (cursor.take('default')) return 'DEFAULT';
  if (cursor.take('for values with')) return `FOR VALUES WITH (${cursor.group().text()})`;
  return cursor.sees('for values') ? cursor.until(...AFTER_PARTITIONING).text() : cursor.fail('FOR VALUES or DEFAULT');
}

function readTableConstraint(cursor: Cursor): Constraint[] {
  const constraint = readConstraint(cursor);
  cursor.expectEnd('the end of the constraint');
  return constraint ? [constraint] : [];
}

function dropColumn(draft: SchemaDraft, table: TableDraft, name: string): void {
  table.columns = table.columns.filter((column) => column.name !== name);
  table.checks = table.checks.filter(({ condition }) => !mentions(condition, name));
  table.foreignKeys = table.foreignKeys.filter(({ key }) => !key.columns.includes(name));
  for (const index of table.indexes) {
    const isKey = index.columns.some((key) => key.column === name || mentions(key.expression, name));
    if (isKey || index.include?.includes(name) || mentions(index.where, name)) draft.dropIndex(table, index);
  }
}

function dropConstraint(draft: SchemaDraft, table: TableDraft, name: string): void {
  table.checks = table.checks.filter((check) => check.name !== name);
  table.foreignKeys = table.foreignKeys.filter((key) => key.name !== name);
  const index = table.indexes.find((candidate) => candidate.name === name);
  if (index) draft.dropIndex(table, index);
}

function columnChange(cursor: Cursor): Partial<TableDraft['columns'][number]> {
  if (cursor.take('set default')) return { default: cursor.text() };
  if (cursor.take('drop default', 'drop identity', 'drop expression'))
    return { default: undefined, generated: undefined };
  if (cursor.take('set not null')) return { not_null: true };
  if (cursor.take('drop not null')) return { not_null: false };
  if (cursor.take('add generated')) return readGeneration(cursor);
  if (!cursor.take('type', 'set data type')) return {};
  const type = cursor.until('collate', 'using').text('a type');
  return { type, collation: cursor.take('collate') && cursor.qualifiedName().name };
}

function alter(draft: SchemaDraft, table: TableDraft, action: Cursor, only: boolean): void {
  const heirs = only ? [table] : draft.family(table);
  if (action.take('add')) {
    if (startsConstraint(action))
      return readTableConstraint(action).forEach((constraint) => draft.addConstraint(table, constraint, only));
    action.take('column');
    const ifNotExists = action.take('if not exists');
    const definition = readColumn(action);
    if (ifNotExists && table.columns.some(({ name }) => name === definition.column.name)) return;
    for (const heir of heirs) addColumn(draft, heir, definition, heir !== table);
    for (const constraint of definition.constraints) draft.addConstraint(table, constraint, only);
  } else if (action.take('drop')) {
    const drop = action.take('constraint', 'column') === 'constraint' ? dropConstraint : dropColumn;
    action.take('if exists');
    const name = action.name();
    for (const heir of heirs) drop(draft, heir, name);
  } else if (!action.sees('alter constraint') && action.take('alter column', 'alter')) {
    const name = action.name();
    const change = columnChange(action);
    for (const heir of heirs) Object.assign(draft.column(heir, name), change);
  } else if (action.take('attach partition')) {
    const name = action.qualifiedName();
    if (!draft.resolve(draft.omitted, name)) draft.attach(draft.table(name), table, partitionBound(action));
  } else if (action.take('detach partition')) draft.detach(draft.table(action.qualifiedName()));
  else if (action.take('inherit')) draft.attach(table, draft.table(action.qualifiedName()));
  else if (action.take('no inherit')) draft.detach(table);
  else if (action.sees('set (') && action.take('set')) setOptions(table, action);
  else if (action.sees('set schema') || (action.sees('rename') && !action.sees('rename constraint'))) {
    // The old name may stand in views, checks and index expressions, which are kept as text.
    const hint = 'Run the script on a server, and use pg_dump --schema-only or pgplan snapshot.';
    throw new SqlError('unsupported', 'renaming or moving is not supported in an SQL catalog', action.offset, hint);
  }
}

/** From after `ALTER TABLE`. */
export function alterTable(draft: SchemaDraft, cursor: Cursor): void {
  const ifExists = cursor.take('if exists');
  const only = Boolean(cursor.take('only'));
  const name = cursor.qualifiedName();
  // Old dumps also alter views and sequences this way.
  if (!draft.findTable(name) && (ifExists || cursor.sees('owner to') || draft.resolve(draft.omitted, name))) return;
  const table = draft.table(name);
  for (const action of cursor.items()) alter(draft, table, action, only);
}
