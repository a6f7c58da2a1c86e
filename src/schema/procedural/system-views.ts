import { findBuiltinType, isArrayType } from '../../types/builtin.js';
import { formatTypeName, readTypeName } from '../../types/type-names.js';
import type { Database } from '../database.js';
import {
  Check,
  Column,
  ForeignKey,
  Index,
  Part,
  Relation,
  Routine,
  type SchemaObject,
  TABLE_KINDS,
  Type,
} from '../objects.js';
import type { Row } from './values.js';

// The columns of the system catalogs that migrations look at before they change something.

const RELKINDS: Readonly<Record<string, string>> = {
  table: 'r',
  view: 'v',
  'materialized view': 'm',
  'foreign table': 'f',
  sequence: 'S',
  index: 'i',
};
const CONSTRAINT_TYPES = { p: 'PRIMARY KEY', u: 'UNIQUE', f: 'FOREIGN KEY', c: 'CHECK', x: undefined };

function ofKind(db: Database, ...kinds: string[]): SchemaObject[] {
  return [...db.objects].filter(({ kind }) => kinds.includes(kind));
}

function namespaceOf(object: SchemaObject): SchemaObject | null {
  return object instanceof Part ? object.table.home : object.home;
}

function contype(part: Part): keyof typeof CONSTRAINT_TYPES {
  if (part instanceof Index) return part.label === 'pkey' ? 'p' : part.label === 'key' ? 'u' : 'x';
  return part instanceof Check ? 'c' : 'f';
}

function constraints(db: Database): Part[] {
  return db.all(Part).filter(({ isConstraint }) => isConstraint);
}

function keyColumns(part: Part): readonly Column[] {
  if (part instanceof ForeignKey) return part.facts.columns;
  return part instanceof Index ? part.facts.columns.flatMap(({ column }) => column ?? []) : [];
}

function inTable({ schema, name }: SchemaObject): Row {
  return { table_schema: schema, table_name: name };
}

function constraintRow(part: Part): Row {
  return {
    ...inTable(part.table),
    constraint_schema: part.schema,
    constraint_name: part.name,
    constraint_type: CONSTRAINT_TYPES[contype(part)] ?? null,
  };
}

function typeRow({ facts }: Column): Row {
  const written = readTypeName(facts.type?.render() ?? '');
  if (!written) return {};
  const type = findBuiltinType(written.name);
  const isArray = written.isArray || (type !== undefined && isArrayType(type));
  return {
    data_type: isArray ? 'ARRAY' : type && !type.extension ? formatTypeName(type) : 'USER-DEFINED',
    udt_name: (written.isArray ? '_' : '') + written.name,
    character_maximum_length: /char$/.test(written.name) ? (written.modifiers[0] ?? null) : null,
    is_nullable: facts.not_null ? 'NO' : 'YES',
    is_identity: facts.generated === 'identity' ? 'YES' : 'NO',
    column_default: facts.default ? undefined : null,
  };
}

function byName(db: Database, kind: string, schema: string, name: string): Row[] {
  return ofKind(db, kind).map((object) => ({ [schema]: object.schema, [name]: object.name }));
}

function onTables(db: Database, kind: string, row: (part: Part) => Row): Row[] {
  return db
    .all(Part)
    .filter((part) => part.kind === kind)
    .map(row);
}

// prettier-ignore
const VIEWS: Readonly<Record<string, (db: Database) => Row[]>> = {
  pg_namespace: (db) => ofKind(db, 'schema').map((oid) => ({ oid, nspname: oid.name })),
  pg_extension: (db) => ofKind(db, 'extension').map((oid) => ({ oid, extname: oid.name })),
  pg_collation: (db) => ofKind(db, 'collation').map((oid) => ({ oid, collname: oid.name, collnamespace: oid.home })),
  pg_roles: (db) => ofKind(db, 'role').map((oid) => ({ oid, rolname: oid.name })),
  pg_user: (db) => ofKind(db, 'role').map(({ name }) => ({ usename: name })),
  pg_class: (db) => ofKind(db, ...Object.keys(RELKINDS)).map((oid) => ({
    oid, relname: oid.name, relnamespace: namespaceOf(oid), relkind: oid.facts.partition_by ? 'p' : RELKINDS[oid.kind],
    relispartition: oid.facts.partition_bound !== undefined, relrowsecurity: Boolean(oid.facts.row_security),
  })),
  pg_attribute: (db) => db.all(Column).map(({ table, name, number, facts }) => ({
    attrelid: table, attname: name, attnum: number, attisdropped: false, attnotnull: Boolean(facts.not_null),
  })),
  pg_inherits: (db) => db.all(Relation).flatMap((inhrelid) => inhrelid.parents.map((inhparent) => ({ inhrelid, inhparent }))),
  pg_type: (db) => ofKind(db, 'type', 'view', ...TABLE_KINDS).map((oid) => ({
    oid, typname: oid.name, typnamespace: oid.home, typtype: oid.facts.labels ? 'e' : oid.facts.base_type ? 'd' : oid.facts.subtype ? 'r' : 'c',
  })),
  pg_enum: (db) => db.all(Type).flatMap((enumtypid) =>
    (enumtypid.facts.labels ?? []).map(({ name }, i) => ({ enumtypid, enumlabel: name, enumsortorder: i + 1 }))),
  pg_proc: (db) => db.all(Routine).map((oid) => ({ oid, proname: oid.name, pronamespace: oid.home, pronargs: oid.facts.arguments.length })),
  pg_constraint: (db) => constraints(db).map((oid) => ({
    oid, conname: oid.name, conrelid: oid.table, connamespace: oid.table.home, contype: contype(oid), conkey: keyColumns(oid).map(({ number }) => number),
    confrelid: (oid instanceof ForeignKey && oid.facts.references?.table) || 0, convalidated: oid instanceof Check ? oid.isValid : undefined,
  })),
  pg_index: (db) => db.all(Index).map((index) => ({
    indexrelid: index, indrelid: index.table, indisvalid: true, indisprimary: index.label === 'pkey',
    indisunique: Boolean(index.facts.unique || index.facts.primary), indkey: index.facts.columns.map(({ column }) => column?.number ?? 0),
  })),
  pg_indexes: (db) => onTables(db, 'index', ({ schema, table, name }) => ({ schemaname: schema, tablename: table.name, indexname: name })),
  pg_policies: (db) => onTables(db, 'policy', ({ schema, table, name }) => ({ schemaname: schema, tablename: table.name, policyname: name })),
  pg_policy: (db) => onTables(db, 'policy', ({ table, name }) => ({ polrelid: table, polname: name })),
  pg_tables: (db) => byName(db, 'table', 'schemaname', 'tablename'),
  pg_views: (db) => byName(db, 'view', 'schemaname', 'viewname'),
  pg_matviews: (db) => byName(db, 'materialized view', 'schemaname', 'matviewname'),
  pg_sequences: (db) => byName(db, 'sequence', 'schemaname', 'sequencename'),
  'information_schema.schemata': (db) => ofKind(db, 'schema').map(({ name }) => ({ schema_name: name })),
  'information_schema.tables': (db) => ofKind(db, 'table', 'view').map((table) => ({ ...inTable(table), table_type: table.kind === 'view' ? 'VIEW' : 'BASE TABLE' })),
  'information_schema.views': (db) => ofKind(db, 'view').map(inTable),
  'information_schema.sequences': (db) => byName(db, 'sequence', 'sequence_schema', 'sequence_name'),
  'information_schema.routines': (db) => byName(db, 'function', 'routine_schema', 'routine_name'),
  'information_schema.columns': (db) => db.all(Column).map((column) => ({
    ...inTable(column.table), column_name: column.name, ordinal_position: column.number, ...typeRow(column),
  })),
  'information_schema.table_constraints': (db) => constraints(db).filter((part) => contype(part) !== 'x').map(constraintRow),
  'information_schema.key_column_usage': (db) => constraints(db).flatMap((part) =>
    keyColumns(part).map(({ name }, i) => ({ ...constraintRow(part), column_name: name, ordinal_position: i + 1 }))),
  'information_schema.constraint_column_usage': (db) => constraints(db).flatMap((part) => {
    const used = part instanceof ForeignKey ? (part.facts.references?.columns ?? []) : part.needs().filter((other) => other instanceof Column);
    return used.map(({ table, name }) => ({ ...constraintRow(part), ...inTable(table), column_name: name }));
  }),
};

/** Undefined for any other table. */
export function systemView(db: Database, schema: string | null, name: string): Row[] | undefined {
  const key = schema === null || schema === 'pg_catalog' ? name : `${schema}.${name}`;
  if (!Object.hasOwn(VIEWS, key)) return undefined;
  const rows = VIEWS[key](db);
  return schema === 'information_schema' ? rows.map((row) => ({ ...row, table_catalog: THIS_DATABASE })) : rows;
}

/** Stands for the name of the database, which is not known. */
export const THIS_DATABASE = '\0';
