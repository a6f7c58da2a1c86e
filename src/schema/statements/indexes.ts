import { CatalogLimits } from '../../catalog/format.js';
import { chooseName } from '../../catalog/names.js';
import type { Cursor } from '../../sql/ddl/cursor.js';
import { type IndexDefinition, readIndex } from '../../sql/ddl/tables.js';
import { SqlError } from '../../support/errors.js';
import { bindExpression, nameOfExpression } from '../binding/bind.js';
import { bindCollation } from '../binding/names.js';
import type { Database } from '../database.js';
import { render } from '../document/render.js';
import { Index, type IndexFacts, type IndexLabel, Part, type Relation, RELATION_KINDS } from '../objects.js';
import type { ObjectKind } from '../session.js';
import { bindTablespace } from './storage.js';

// Indexes, and their copies on partitions (indexcmds.c).

/** Checked as the script is read, since adding to these lists takes longer the longer they are. */
export function requireRoom(table: Relation, list: readonly unknown[], limit: number, what: string): void {
  if (list.length >= limit) throw new SqlError('limit', `table "${table.name}" has more than ${limit} ${what}`);
}

export function isConstraintName(db: Database, table: Relation, name: string): boolean {
  return db.named(name).some((other) => other instanceof Part && other.isConstraint && other.schema === table.schema);
}

function keyNames({ columns, include = [] }: IndexDefinition): readonly string[] {
  return [...columns.map((key) => key.column ?? nameOfExpression(key.expression ?? '')), ...include];
}

/** Takes an index as DDL or a statistics file has it. */
export function addIndex(
  db: Database,
  table: Relation,
  written: IndexDefinition,
  label: IndexLabel,
  { path = db.searchPath, names = keyNames(written) } = {},
): Index {
  requireRoom(table, table.partsOf(Index), CatalogLimits.indexes, 'indexes');
  const { name, columns, include, where, ...others } = written;
  const bind = (text?: string) => (text === undefined ? undefined : bindExpression(db, text, { table, path }));
  const facts: IndexFacts = {
    ...others,
    columns: columns.map((key) => ({
      ...key,
      column: key.column === undefined ? undefined : db.column(table, key.column),
      expression: bind(key.expression),
      collation: bindCollation(db, key.collation),
      opclass:
        key.opclass &&
        (db
          .named(key.opclass)
          .find(({ kind, facts }) => kind === 'operator class' && facts.method === (written.method ?? 'btree')) ??
          key.opclass),
    })),
    include: include?.map((column) => db.column(table, column)),
    where: bind(where),
    tablespace: written.tablespace ? bindTablespace(db, written.tablespace) : db.defaultTablespace,
  };
  const isTaken = (candidate: string): boolean =>
    db.find(RELATION_KINDS, { schema: table.schema, name: candidate }) !== undefined ||
    (label !== 'idx' && isConstraintName(db, table, candidate));
  const index = db.add(
    new Index(name ?? chooseName(table.name, label === 'pkey' ? [] : names, label, isTaken), table, facts, label),
  );
  index.keyNames = names;
  if (facts.primary) markNotNull(index);
  return index;
}

/** A primary key's columns stay NOT NULL when it is gone. */
export function markNotNull({ table, facts }: Index): void {
  for (const member of table.family()) {
    for (const key of facts.columns) {
      const column = key.column && member.column(key.column.name);
      if (column) column.facts.not_null = true;
    }
  }
}

export function definitionOf(index: Index): IndexDefinition {
  return render(index.facts) as unknown as IndexDefinition;
}

/** Equal for indexes that differ in no more than their names and their spelling. */
export function outlineOf({
  method = 'btree',
  unique,
  primary,
  columns,
  include = [],
  where,
}: IndexDefinition): string {
  const plain = (sql?: string): string | undefined => sql?.replace(/::[\w ]+?(?=[),]|$)|[\s()"]/g, '').toLowerCase();
  const keys = columns.map(({ column, expression, opclass, collation }) => [
    column,
    plain(expression),
    opclass,
    collation,
  ]);
  return JSON.stringify([method, Boolean(unique || primary), keys, include, plain(where)]);
}

export function copyIndex(db: Database, index: Index, table: Relation): Index {
  return addIndex(db, table, definitionOf(index), index.label, { path: db.defaultPath, names: index.keyNames });
}

/** The partition's index that could stand for its parent's `index`. */
export function matchingIndex(index: Index, partition: Relation): Index | undefined {
  const outline = outlineOf(definitionOf(index));
  return partition
    .partsOf(Index)
    .find(
      (own) => !own.parent && (own.isConstraint || !index.isConstraint) && outlineOf(definitionOf(own)) === outline,
    );
}

/** Gives a partition, and those below it, the parent's index. One that it has already serves. */
export function spreadIndex(db: Database, index: Index, partition: Relation): void {
  if (partition.kind === 'foreign table') return;
  const existing = matchingIndex(index, partition);
  const own = existing ?? copyIndex(db, index, partition);
  own.parent = index;
  if (!existing) for (const child of partition.children) spreadIndex(db, own, child);
}

export function createIndex(
  db: Database,
  table: Relation,
  written: IndexDefinition,
  label: IndexLabel,
  only: boolean,
): void {
  const index = addIndex(db, table, written, label);
  index.awaitsPartitions = only && table.facts.partition_by !== undefined;
  if (table.facts.partition_by && !only) for (const child of table.children) spreadIndex(db, index, child);
}

function createKind(unique: boolean): ObjectKind['create'] {
  return ({ db }, cursor) => {
    const { table: name, index, only, ifNotExists } = readIndex(cursor, unique);
    const table = db.relation(name);
    const exists = index.name !== undefined && db.find(RELATION_KINDS, { schema: table.schema, name: index.name });
    if (!table.isOpaque && !(ifNotExists && exists)) createIndex(db, table, index, 'idx', only);
  };
}

function findIndex(db: Database, cursor: Cursor): Index | undefined {
  const found = db.find(RELATION_KINDS, cursor.qualifiedName());
  return found instanceof Index ? found : undefined;
}

export const UNIQUE_INDEX: ObjectKind = { create: createKind(true) };

export const INDEX: ObjectKind = {
  create: createKind(false),
  // ALTER INDEX can rename a table too.
  find: (db, cursor) => db.find(RELATION_KINDS, cursor.qualifiedName()),
  isComplete: true,
  alter({ db }, index: Index, cursor) {
    if (cursor.take('attach partition')) {
      const child = findIndex(db, cursor);
      if (child) child.parent = index;
    } else if (cursor.take('set tablespace')) index.facts.tablespace = bindTablespace(db, cursor.name());
    else if (cursor.sees('set (') && cursor.take('set')) {
      const pages = cursor.options().get('pages_per_range');
      if (pages) index.facts.pages_per_range = Number(pages.literal());
    }
  },
};
