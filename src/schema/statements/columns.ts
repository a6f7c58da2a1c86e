import { CatalogLimits } from '../../catalog/format.js';
import { chooseName } from '../../catalog/names.js';
import type { Cursor } from '../../sql/ddl/cursor.js';
import { type ColumnDefinition, readGeneration } from '../../sql/ddl/tables.js';
import { quoteLiteral } from '../../support/identifiers.js';
import { bindExpression, rebind } from '../binding/bind.js';
import { bindCollation, bindType } from '../binding/names.js';
import type { Database } from '../database.js';
import { Bound, Column, type ColumnFacts, Relation, RELATION_KINDS } from '../objects.js';
import { changeType } from './column-types.js';
import { setNotNull } from './constraints.js';
import { requireRoom } from './indexes.js';

// Adding and changing columns.

export function addColumn(db: Database, table: Relation, name: string, facts: Partial<ColumnFacts>): Column {
  requireRoom(table, table.columns, CatalogLimits.columns, 'columns');
  return db.add(new Column(table, name, facts));
}

/** Without its default, which may name columns that are still to come. */
export function columnFacts(db: Database, { name: _, type, collation, ...others }: ColumnDefinition): ColumnFacts {
  return { ...others, default: undefined, type: bindType(db, type), collation: bindCollation(db, collation) };
}

export function setDefault(db: Database, column: Column, text: string | undefined): void {
  const context = { table: column.facts.generated ? column.table : undefined, target: column };
  column.facts.default = text === undefined || /^null$/i.test(text) ? undefined : bindExpression(db, text, context);
}

/** Gives a serial or an identity column its sequence. */
export function addSequence(db: Database, column: Column): void {
  const { table } = column;
  const isTaken = (name: string): boolean => db.find(RELATION_KINDS, { schema: table.schema, name }) !== undefined;
  const sequence = db.add(
    new Relation('sequence', chooseName(table.name, [column.name], 'seq', isTaken), table.home, {}),
  );
  sequence.ownedBy = column;
  if (column.facts.generated) return;
  column.facts.default = new Bound(
    new Set([sequence]),
    () => `nextval(${quoteLiteral(db.sqlName(sequence))}::regclass)`,
  );
}

/** Gives `column` the default or the generation of `model`, a column of another table. */
export function copyDefault(db: Database, model: Column, column: Column): void {
  const { default: value, generated } = model.facts;
  if (generated === 'identity' && !column.table.isPartition) return;
  Object.assign(column.facts, { generated, identity_always: model.facts.identity_always });
  column.facts.default = value && generated ? rebind(db, value, { table: column.table }) : value;
}

export function copyColumn(db: Database, model: Column, table: Relation): Column {
  const { type, not_null, collation } = model.facts;
  return addColumn(db, table, model.name, { type, not_null, collation });
}

/** Gives the table's descendants a column that was added to it. */
export function spreadColumn(db: Database, column: Column): void {
  for (const child of column.table.children) {
    if (child.column(column.name)) continue;
    const own = Object.assign(copyColumn(db, column, child), { isLocal: false });
    copyDefault(db, column, own);
    spreadColumn(db, own);
  }
}

/** From after `ALTER COLUMN`. */
export function alterColumn(db: Database, table: Relation, cursor: Cursor, only: boolean): void {
  const name = cursor.name();
  const tables = only ? [table] : table.family();
  const columns = tables.map((member) => db.column(member, name));
  const partitionsToo = table.facts.partition_by ? columns : columns.slice(0, 1);
  if (cursor.take('set default', 'set expression as'))
    for (const column of columns) setDefault(db, column, cursor.text());
  else if (cursor.take('drop default')) for (const column of columns) setDefault(db, column, undefined);
  else if (cursor.take('set not null')) setNotNull(db, tables, name, true);
  else if (cursor.take('drop not null')) setNotNull(db, tables, name, false);
  else if (cursor.take('type', 'set data type')) changeType(db, columns, cursor);
  else if (cursor.take('add generated')) {
    const generation = readGeneration(cursor);
    for (const column of partitionsToo) Object.assign(column.facts, generation);
    addSequence(db, columns[0]);
  } else if (cursor.take('set generated')) {
    for (const column of partitionsToo) column.facts.identity_always = cursor.sees('always') || undefined;
  } else if (cursor.take('drop identity') && columns[0].facts.generated === 'identity') {
    for (const column of partitionsToo)
      Object.assign(column.facts, { generated: undefined, identity_always: undefined });
    db.drop(db.all(Relation).filter(({ ownedBy }) => ownedBy === columns[0]));
  } else if (cursor.take('drop expression') && columns[0].facts.generated) {
    for (const column of columns) Object.assign(column.facts, { generated: undefined, default: undefined });
  }
}
