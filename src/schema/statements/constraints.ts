import { CatalogLimits } from '../../catalog/format.js';
import { chooseName } from '../../catalog/names.js';
import type { Constraint, ForeignKeyDefinition } from '../../sql/ddl/tables.js';
import { bindExpression, rebind } from '../binding/bind.js';
import type { Database } from '../database.js';
import { missing } from '../errors.js';
import {
  type Bound,
  Check,
  type Column,
  ForeignKey,
  type ForeignKeyFacts,
  Index,
  type Part,
  type Relation,
} from '../objects.js';
import { createIndex, isConstraintName, markNotNull, requireRoom } from './indexes.js';

// Checks, keys and NOT NULL, and how they reach a table's children (tablecmds.c).

function freeName(db: Database, table: Relation, columns: readonly Column[], label: string): string {
  const names = columns.map(({ name }) => name);
  return chooseName(table.name, names, label, (name) => isConstraintName(db, table, name));
}

/** An older statistics file does not say which indexes stand for constraints. */
export function findConstraint(table: Relation, name: string): Part | undefined {
  return (
    table.parts.find((part) => part.isConstraint && part.name === name) ??
    table.partsOf(Index).find((index) => index.name === name && !index.place)
  );
}

/** The column whose NOT NULL constraint has this name, as from PostgreSQL 18. */
export function notNullNamed(table: Relation, name: string): Column | undefined {
  return table.columns.find(
    (column) => name === (column.notNullName ?? chooseName(table.name, [column.name], 'not_null', () => false)),
  );
}

export function setNotNull(db: Database, tables: readonly Relation[], name: string, isSet: boolean): void {
  for (const column of tables.map((table) => db.column(table, name))) {
    column.facts.not_null = isSet || undefined;
    if (!isSet) column.notNullName = undefined;
  }
}

export function addCheck(db: Database, table: Relation, name: string | undefined, condition: Bound): Check {
  const columns = table.columns.filter((column) => condition.uses.has(column));
  name ??= freeName(db, table, columns.length === 1 ? columns : [], 'check');
  return db.add(new Check('constraint', name, table, { condition }));
}

export function copyCheck(db: Database, check: Check, table: Relation): Check {
  return addCheck(db, table, check.name, rebind(db, check.facts.condition, { table }));
}

/** Gives a child, and those below it, the parent's check. */
export function spreadCheck(db: Database, check: Check, child: Relation): void {
  const existing = findConstraint(child, check.name);
  if (existing instanceof Check && child.isPartition) existing.isLocal = false;
  if (existing || !check.isInheritable) return;
  const own = Object.assign(copyCheck(db, check, child), {
    isLocal: false,
    isValid: check.isValid,
    isEnforced: check.isEnforced,
  });
  for (const grandchild of child.children) spreadCheck(db, own, grandchild);
}

function referenced(db: Database, { references }: ForeignKeyDefinition): ForeignKeyFacts['references'] {
  const table = db.findRelation(references);
  if (!table || table.isOpaque) return undefined;
  const keysOf = (index: Index): Column[] => index.facts.columns.flatMap((key) => key.column ?? []);
  const indexes = table.partsOf(Index);
  const primary = indexes.find(({ facts }) => facts.primary);
  const columns = references.columns?.map((name) => db.column(table, name)) ?? (primary && keysOf(primary));
  if (!columns) return undefined;
  const fits = (index: Index): boolean =>
    Boolean(index.facts.unique || index.facts.primary) &&
    !index.facts.where &&
    !index.facts.deferrable &&
    index.facts.columns.length === columns.length &&
    keysOf(index).filter((column) => columns.includes(column)).length === columns.length;
  return { table, columns, index: references.columns ? indexes.find(fits) : primary };
}

export function addForeignKey(
  db: Database,
  table: Relation,
  name: string | undefined,
  key: ForeignKeyDefinition,
): ForeignKey {
  const columns = key.columns.map((column) => db.column(table, column));
  const facts = { columns, references: referenced(db, key), written: key };
  return db.add(new ForeignKey('constraint', name ?? freeName(db, table, columns, 'fkey'), table, facts));
}

/** A typed schema, or a folder with a file for each table, may refer to a table or its key before it defines them. */
export function resolveForeignKey(db: Database, { facts }: ForeignKey): void {
  facts.references ??= referenced(db, facts.written);
  const table = facts.references ? undefined : db.findRelation(facts.written.references);
  if (table && !table.isOpaque) throw missing(`there is no primary key for referenced table "${table.name}"`, '');
}

/** The partition's foreign key that could stand for its parent's `key`. */
export function matchingKey({ facts }: ForeignKey, partition: Relation): ForeignKey | undefined {
  const outline = ({ columns, references }: ForeignKeyFacts): string =>
    JSON.stringify([columns, references?.columns].map((list) => list?.map(({ name }) => name)));
  return partition
    .partsOf(ForeignKey)
    .find(
      (own) =>
        !own.parent && own.facts.references?.table === facts.references?.table && outline(own.facts) === outline(facts),
    );
}

/** Of the key and its copies on partitions. */
export function setEnforced(key: ForeignKey, isEnforced: boolean): void {
  key.isEnforced = isEnforced;
  for (const copy of key.table.children.flatMap((child) => child.partsOf(ForeignKey)))
    if (copy.parent === key) setEnforced(copy, isEnforced);
}

export function spreadForeignKey(db: Database, key: ForeignKey, partition: Relation): void {
  const existing = matchingKey(key, partition);
  const columns = key.facts.columns.map(({ name }) => db.column(partition, name));
  const name = findConstraint(partition, key.name) ? freeName(db, partition, columns, 'fkey') : key.name;
  const own = existing ?? db.add(new ForeignKey('constraint', name, partition, { ...key.facts, columns }));
  own.parent = key;
  setEnforced(own, key.isEnforced);
  if (!existing) for (const child of partition.children) spreadForeignKey(db, own, child);
}

export function addConstraint(db: Database, table: Relation, constraint: Constraint, only: boolean): void {
  requireRoom(table, table.parts, CatalogLimits.perTable, 'constraints');
  const children = only ? [] : table.children;
  switch (constraint.kind) {
    case 'index':
      return createIndex(db, table, constraint.index, constraint.label, only);
    case 'adopt-index': {
      const indexes = table.partsOf(Index);
      const index = indexes.find(({ name }) => name === constraint.index);
      if (!index) throw missing(`index "${constraint.index}" does not exist`, constraint.index, indexes);
      db.rename(index, constraint.name ?? index.name);
      index.label = constraint.primary ? 'pkey' : 'key';
      Object.assign(index.facts, { primary: constraint.primary, deferrable: constraint.deferrable });
      return constraint.primary ? markNotNull(index) : undefined;
    }
    case 'not-null':
      if (constraint.valid) setNotNull(db, only ? [table] : table.family(), constraint.column, true);
      db.column(table, constraint.column).notNullName ??= constraint.name;
      return;
    case 'check': {
      // A child may repeat its parent's check, as dumps do.
      const inherited = findConstraint(table, constraint.name ?? '');
      if (inherited instanceof Check && !inherited.isLocal) return void (inherited.isLocal = !table.isPartition);
      const check = addCheck(db, table, constraint.name, bindExpression(db, constraint.condition, { table }));
      Object.assign(check, {
        isValid: constraint.valid,
        isEnforced: constraint.enforced,
        isInheritable: constraint.inheritable,
      });
      return children.forEach((child) => spreadCheck(db, check, child));
    }
    case 'foreign-key': {
      const key = addForeignKey(db, table, constraint.name, constraint.key);
      key.isEnforced = constraint.enforced;
      if (table.facts.partition_by) for (const child of children) spreadForeignKey(db, key, child);
    }
  }
}

/** The check, and the copies that the table's descendants have of it. */
export function withCopies(check: Check): Check[] {
  const tables = check.isInheritable ? check.table.family() : [check.table];
  return tables.flatMap((table) => table.partsOf(Check).filter(({ name }) => name === check.name));
}
