import type { QualifiedName } from '../../sql/ddl/cursor.js';
import type {
  ColumnDefinition,
  Constraint,
  ForeignKeyDefinition,
  IndexDefinition,
  KeyDefinition,
} from '../../sql/ddl/tables.js';
import { invalidSql, SqlError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { CatalogLimits } from '../format.js';
import { chooseName, expressionName } from '../names.js';

// The tables of a script while it is being read. They are checked afterwards, as a statistics file is.

/** Fields as `pg_restore_relation_stats` and `pg_restore_attribute_stats` give them, in text. */
export type Restored = Record<string, string | undefined>;

export interface ColumnDraft extends ColumnDefinition {
  stats?: Restored;
  inherited_stats?: Restored;
}

export interface IndexDraft extends IndexDefinition {
  name: string;
  columns: (KeyDefinition & { stats?: Restored })[];
  sizes?: Restored;
}

export interface TableDraft {
  readonly schema: string;
  readonly name: string;
  /** Where its CREATE TABLE starts. */
  readonly offset: number;
  readonly children: TableDraft[];
  columns: ColumnDraft[];
  indexes: IndexDraft[];
  foreignKeys: { readonly name: string; readonly key: ForeignKeyDefinition }[];
  checks: { readonly name: string; readonly condition: string; readonly inheritable: boolean }[];
  parent?: TableDraft;
  partitionBy?: string;
  partitionBound?: string;
  /** Sizes and storage parameters. */
  readonly facts: Restored;
}

function withoutName({ method, unique, columns, include, where }: IndexDefinition): string {
  return JSON.stringify([method ?? 'btree', Boolean(unique), columns, include, where]);
}

/** Checked as the script is read, since adding to these lists takes longer the longer they are. */
export function requireRoom(table: TableDraft, list: readonly unknown[], limit: number, what: string): void {
  if (list.length >= limit) throw new SqlError('limit', `table "${table.name}" has more than ${limit} ${what}`);
}

export function keyOf(schema: string, name: string): string {
  return `${schema}\0${name}`;
}

export class SchemaDraft {
  readonly tables = new Map<string, TableDraft>();
  readonly indexes = new Map<string, { readonly table: TableDraft; readonly index: IndexDraft }>();
  /** Relations that were left out. What is built on them is passed over. */
  readonly omitted = new Set<string>();
  searchPath: readonly string[] = ['public'];

  /** The name with the schema that it would be created in. */
  placed({ schema = this.searchPath[0], name }: QualifiedName): Required<QualifiedName> {
    return { schema, name };
  }

  /** The key that a name has in `objects`, if it is there. */
  resolve(objects: { has(key: string): boolean }, { schema, name }: QualifiedName): string | undefined {
    return (schema ? [schema] : this.searchPath).map((place) => keyOf(place, name)).find((key) => objects.has(key));
  }

  findTable(name: QualifiedName): TableDraft | undefined {
    return this.tables.get(this.resolve(this.tables, name) ?? '');
  }

  table(name: QualifiedName): TableDraft {
    const table = this.findTable(name);
    if (table) return table;
    const others = [...this.tables.values()].map((other) => other.name).filter((other) => other !== name.name);
    throw invalidSql(`table "${name.name}" does not exist`, undefined, didYouMean(name.name, others));
  }

  column(table: TableDraft, name: string): ColumnDraft {
    const column = table.columns.find((candidate) => candidate.name === name);
    if (column) return column;
    const hint = didYouMean(
      name,
      table.columns.map((other) => other.name),
    );
    throw invalidSql(`table "${table.name}" has no column "${name}"`, undefined, hint);
  }

  /** The table and all below it. */
  family(table: TableDraft): TableDraft[] {
    const members = [table];
    for (const member of members) for (const child of member.children) members.push(child);
    return members;
  }

  /** Those that a new index or key of the table spreads to. */
  private reach(table: TableDraft, only: boolean): TableDraft[] {
    return only || !table.partitionBy ? [table] : this.family(table);
  }

  addIndex(table: TableDraft, definition: IndexDefinition, label: string, only: boolean): void {
    for (const name of [...definition.columns.flatMap((key) => key.column ?? []), ...(definition.include ?? [])]) {
      this.column(table, name);
    }
    for (const member of this.reach(table, only)) {
      if (member === table) this.addOneIndex(table, definition, label);
      else this.copyIndex(member, definition, label);
    }
  }

  private copyIndex(table: TableDraft, definition: IndexDefinition, label: string): void {
    if (table.indexes.some((index) => withoutName(index) === withoutName(definition))) return;
    this.addOneIndex(table, { ...definition, name: undefined }, label);
  }

  copyIndexes(from: TableDraft, to: TableDraft): void {
    // Of an index that is no primary key, only a constraint's knows whether it is deferrable.
    const labelOf = (index: IndexDraft): string =>
      index.primary ? 'pkey' : index.deferrable === undefined ? 'idx' : 'key';
    for (const index of from.indexes) this.copyIndex(to, index, labelOf(index));
  }

  private addOneIndex(table: TableDraft, definition: IndexDefinition, label: string): void {
    requireRoom(table, table.indexes, CatalogLimits.indexes, 'indexes');
    const isTaken = (name: string): boolean =>
      [this.indexes, this.tables].some((objects) => objects.has(keyOf(table.schema, name)));
    const keys = definition.columns.map((key) => key.column ?? expressionName(key.expression ?? ''));
    const name =
      definition.name ??
      chooseName(table.name, label === 'pkey' ? [] : [...keys, ...(definition.include ?? [])], label, isTaken);
    if (isTaken(name)) throw invalidSql(`duplicate index "${name}"`);
    const index = { ...definition, name, columns: definition.columns.map((key) => ({ ...key })) };
    table.indexes.push(index);
    this.indexes.set(keyOf(table.schema, name), { table, index });
  }

  dropIndex(table: TableDraft, dropped: IndexDraft): void {
    for (const member of this.reach(table, false)) {
      const index =
        member === table ? dropped : member.indexes.find((own) => withoutName(own) === withoutName(dropped));
      member.indexes = member.indexes.filter((own) => own !== index);
      if (index) this.indexes.delete(keyOf(member.schema, index.name));
    }
  }

  addConstraint(table: TableDraft, constraint: Constraint, only: boolean): void {
    const heirs = only ? [table] : this.family(table);
    for (const list of [table.checks, table.foreignKeys])
      requireRoom(table, list, CatalogLimits.perTable, 'constraints');
    switch (constraint.kind) {
      case 'index':
        return this.addIndex(table, constraint.index, constraint.label, only);
      case 'adopt-index': {
        const index = table.indexes.find(({ name }) => name === constraint.index);
        if (!index) throw invalidSql(`index "${constraint.index}" does not exist`);
        this.dropIndex(table, index);
        return this.addOneIndex(
          table,
          { ...index, name: constraint.name ?? index.name, primary: constraint.primary },
          'key',
        );
      }
      case 'not-null':
        for (const heir of heirs) this.column(heir, constraint.column).not_null = true;
        return;
      case 'check': {
        const { condition, inheritable } = constraint;
        const mentioned = table.columns
          .filter((column) => mentions(condition, column.name))
          .map((column) => column.name);
        const isTaken = (name: string): boolean => table.checks.some((check) => check.name === name);
        const name =
          constraint.name ?? chooseName(table.name, mentioned.length === 1 ? mentioned : [], 'check', isTaken);
        for (const heir of inheritable ? heirs : [table]) {
          if (!heir.checks.some((check) => check.name === name)) heir.checks.push({ name, condition, inheritable });
        }
        return;
      }
      case 'foreign-key': {
        const { columns, references } = constraint.key;
        const isTaken = (name: string): boolean => table.foreignKeys.some((key) => key.name === name);
        const name = constraint.name ?? chooseName(table.name, columns, 'fkey', isTaken);
        const key = {
          columns,
          references: { ...references, schema: this.findTable(references)?.schema ?? references.schema },
        };
        for (const member of this.reach(table, only)) member.foreignKeys.push({ name, key });
      }
    }
  }

  /** Makes `child` a partition of `parent`, or without a bound its heir. */
  attach(child: TableDraft, parent: TableDraft, bound?: string): void {
    if (this.family(child).includes(parent)) throw invalidSql('circular inheritance not allowed');
    // The statistics file knows one parent a table.
    if (child.parent) return;
    child.parent = parent;
    child.partitionBound = bound;
    parent.children.push(child);
    for (const member of bound === undefined ? [] : this.family(child)) {
      this.copyIndexes(parent, member);
      member.foreignKeys.push(
        ...parent.foreignKeys.filter(({ name }) => !member.foreignKeys.some((own) => own.name === name)),
      );
    }
  }

  detach(child: TableDraft): void {
    child.parent?.children.splice(child.parent.children.indexOf(child), 1);
    child.parent = child.partitionBound = undefined;
  }

  dropTable(table: TableDraft): void {
    this.detach(table);
    for (const { schema, name, indexes } of this.family(table)) {
      this.tables.delete(keyOf(schema, name));
      for (const index of indexes) this.indexes.delete(keyOf(schema, index.name));
    }
  }
}

/** Whether SQL text has this column's name as a word. */
export function mentions(sql: string | undefined, column: string): boolean {
  const words: readonly string[] = sql?.match(/'[^']*'|"[^"]*"|[\p{L}\p{N}_$]+/gu) ?? [];
  return words.some((word) => word === `"${column}"` || word.toLowerCase() === column);
}
