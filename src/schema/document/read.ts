import type { Catalog } from '../../catalog/catalog.js';
import type {
  CatalogDocument,
  ExtendedStatsEntry,
  FunctionEntry,
  IndexEntry,
  TableEntry,
  TypeEntry,
  ViewEntry,
} from '../../catalog/format.js';
import type { Table } from '../../catalog/model.js';
import type { SequenceEntry } from '../../catalog/storage-format.js';
import { bindBody, bindExpression, bindPartitionKey, bindQuery } from '../binding/bind.js';
import { bindCollation, bindType } from '../binding/names.js';
import { Database } from '../database.js';
import {
  Bound,
  Check,
  type Facts,
  ForeignKey,
  Index,
  type IndexLabel,
  Named,
  Part,
  Relation,
  Routine,
  Type,
} from '../objects.js';
import { addColumn, setDefault } from '../statements/columns.js';
import { addCheck, addForeignKey, matchingKey } from '../statements/constraints.js';
import { addIndex, matchingIndex } from '../statements/indexes.js';
import { link } from '../statements/inheritance.js';
import { bindFunction, readOperatorEntries } from '../statements/operators.js';
import { addRoles } from '../statements/roles.js';
import { routineFacts } from '../statements/routines.js';
import { bindTablespace, readForeignSource, setTablespaceFacts } from '../statements/storage.js';
import { newLabel } from '../statements/types.js';
import { defineView } from '../statements/views.js';
import { readAccess } from './access.js';

// From a statistics file to objects. A field that is not named here is kept as it is.

const MEASURES = new Set(
  `reltuples relpages relallvisible current_pages tree_height gin stats inherited_stats actual_range n_distinct dependencies
  most_common_vals most_common_freqs most_common_base_freqs`.split(/\s+/),
);

/** Tells an entry's definition from its sizes and statistics. */
function split<T extends object>(entry: T): [defined: T, measured: Facts] {
  const fields = Object.entries(entry);
  const picked = (measures: boolean): Facts =>
    Object.fromEntries(fields.filter(([key]) => MEASURES.has(key) === measures));
  return [picked(false) as T, picked(true)];
}

function bindTypeEntry(db: Database, type: Type, { schema: _schema, name: _name, ...entry }: TypeEntry): void {
  const bind = (text?: string): Bound | undefined => (text === undefined ? undefined : bindType(db, text));
  type.facts = {
    ...entry,
    labels: entry.labels?.map(newLabel),
    base_type: bind(entry.base_type),
    default: entry.default && bindExpression(db, entry.default),
    subtype: bind(entry.subtype),
    fields: entry.fields?.map((field) => ({
      ...field,
      type: bindType(db, field.type),
      collation: bindCollation(db, field.collation),
    })),
    collation: bindCollation(db, entry.collation),
  };
  if (entry.base_type && entry.constrained !== false) type.facts.constraint_names ??= [`${type.name}_check`];
}

function labelOf({ primary, unique, constraint }: IndexEntry): IndexLabel {
  return primary ? 'pkey' : !constraint ? 'idx' : unique ? 'key' : 'excl';
}

function readIndex(db: Database, table: Relation, entry: IndexEntry, name: string): void {
  const [{ constraint: _, include, ...defined }, measured] = split(entry);
  const keys = entry.columns.map(split);
  const definition = { ...defined, name, include: include && [...include], columns: keys.map(([key]) => key) };
  const index = addIndex(db, table, definition, labelOf(entry));
  Object.assign(index, { measured, keyStatistics: keys.map(([, statistics]) => statistics) });
}

/** Extended statistics count a table's columns, so their keys change when an earlier column is dropped. */
function readExtendedStats(db: Database, table: Relation, entry: ExtendedStatsEntry, position: number): void {
  const [{ name = `${table.name}_stat${position}`, columns, expressions, ...defined }, measured] = split(entry);
  const numbered = [...table.columns];
  const renumber = (number: string): string => String(table.columns.indexOf(numbered[Number(number) - 1]) + 1);
  const renumbered = (byKey: object = {}): Bound<Facts> =>
    new Bound(new Set(), () =>
      Object.fromEntries(Object.entries(byKey).map(([key, value]) => [key.replace(/(?<![-\d])\d+/g, renumber), value])),
    );
  const part = new Part('statistics', name, table, {
    ...defined,
    columns: columns?.map((column) => db.column(table, column)),
    expressions: expressions?.map(({ expression, stats }) => ({
      expression: bindExpression(db, expression, { table }),
      stats: new Bound(new Set(), () => stats),
    })),
  });
  part.list = 'extended_stats';
  part.measured = {
    ...measured,
    n_distinct: renumbered(entry.n_distinct),
    dependencies: renumbered(entry.dependencies),
  };
  db.add(part);
}

function readColumns(db: Database, table: Relation, entry: TableEntry): void {
  const passDropped = (): void => {
    while (entry.dropped_columns?.includes(table.columnCount + 1)) table.columnCount++;
  };
  passDropped();
  for (const written of entry.columns) {
    const [{ name, type, collation, default: _, ...others }, measured] = split(written);
    const column = addColumn(db, table, name, {
      ...others,
      type: bindType(db, type),
      collation: bindCollation(db, collation),
    });
    column.measured = measured;
    passDropped();
  }
}

function readSequence(db: Database, { schema, name, owned_by: owner }: SequenceEntry): void {
  const sequence = db.add(new Relation('sequence', name, db.namespace(schema), {}));
  sequence.ownedBy = owner && db.findRelation({ schema: sequence.schema, name: owner.table })?.column(owner.column);
}

/** What needs the other functions, and the views, to be there. */
function bindRoutineEntry(db: Database, routine: Routine, { body, bound_body, aggregate }: FunctionEntry): void {
  if (body && bound_body) routine.facts.body = bindBody(db, body, routine);
  if (!aggregate?.transition?.endsWith(')')) return;
  routine.facts.aggregate = {
    ...(routine.facts.aggregate as Facts),
    transition: bindFunction(db, aggregate.transition, []),
  };
}

function readTable(db: Database, table: Relation, entry: TableEntry, model: Table): void {
  const [defined, measured] = split(entry);
  // prettier-ignore
  const { schema, name, columns, indexes, checks, check_names, unvalidated_checks, foreign_keys, extended_stats, parent, other_parents, partition_bound, partition_by, query, tablespace, foreign, dropped_columns, ...others } = defined;
  Object.assign(table, { facts: others, measured });
  table.facts.tablespace = bindTablespace(db, tablespace);
  if (foreign) readForeignSource(db, table, foreign);
  if (partition_by) table.facts.partition_by = bindPartitionKey(db, partition_by, table);
  if (query) table.facts.query = bindQuery(db, query).sql;
  columns.forEach((column, i) => setDefault(db, table.columns[i], column.default));
  indexes?.forEach((index, i) => readIndex(db, table, index, model.indexes[i].name));
  checks?.forEach((text, i) => addCheck(db, table, check_names?.[i], bindExpression(db, text, { table })));
  for (const check of unvalidated_checks ?? [])
    addCheck(db, table, check.name, bindExpression(db, check.condition, { table })).isValid = false;
  extended_stats?.forEach((stats, i) => readExtendedStats(db, table, stats, i));
}

/** The file does not say what a child has from its parent, so all that they share is taken to be that. */
function findInherited(child: Relation, parent: Relation): void {
  for (const column of child.columns) if (parent.column(column.name)) column.isLocal = false;
  for (const check of parent.partsOf(Check)) {
    const own = child.partsOf(Check).find(({ facts }) => facts.condition.render() === check.facts.condition.render());
    if (own) Object.assign(own, { isLocal: false });
    else check.isInheritable = false;
  }
  if (!child.isPartition) return;
  for (const index of parent.partsOf(Index)) Object.assign(matchingIndex(index, child) ?? {}, { parent: index });
  for (const key of parent.partsOf(ForeignKey)) Object.assign(matchingKey(key, child) ?? {}, { parent: key });
}

/** A key that refers to a partitioned table has a copy for each partition of that. */
function findKeysToPartitions(table: Relation): void {
  const keys = table.partsOf(ForeignKey);
  for (const key of keys.filter(({ facts }) => facts.references?.table.isPartition)) {
    const { columns, references } = key.facts;
    key.parent ??= keys.find(
      ({ facts }) =>
        facts.references?.table === references?.table.parents[0] &&
        facts.columns.every((column, i) => column === columns[i]),
    );
  }
}

/** A view may be listed before one that it reads. */
function readViews(db: Database, pending: Map<Relation, ViewEntry>): void {
  const read = (view: Relation): void => {
    const entry = pending.get(view);
    if (!entry) return;
    pending.delete(view);
    const { schema: _schema, name: _name, definition, columns, ...others } = entry;
    const waiting = [...bindQuery(db, definition).sql.uses].filter((used) => pending.has(used as Relation));
    for (const used of waiting) read(used as Relation);
    view.facts = others;
    defineView(db, view, definition, columns);
  };
  for (const view of pending.keys()) read(view);
}

export function readDatabase(catalog: Catalog): Database {
  const db = new Database();
  const {
    extensions,
    collations,
    types = [],
    functions,
    operators,
    casts,
    operator_families,
    operator_classes,
    tablespaces = [],
    sequences = [],
    views = [],
    tables,
    ...others
  }: CatalogDocument = catalog.document;
  db.facts = others;
  db.searchPath = db.defaultPath = catalog.searchPath;
  for (const name of new Set(extensions)) db.add(new Named('extension', name, null, {}));
  for (const { name, ...facts } of collations ?? [])
    if (!db.find(['collation'], { name }))
      db.add(new Named('collation', name, db.namespace(), facts)).list = 'collations';

  for (const { name, ...facts } of tablespaces) setTablespaceFacts(db, name, facts);

  // First the names, then the columns, then the SQL, since each can refer to what is listed later.
  const ownTypes = types.map(({ schema, name }) => db.add(new Type('type', name, db.namespace(schema), {})));
  const ownTables = tables.map(({ schema, name, query, foreign }) =>
    db.add(
      new Relation(query ? 'materialized view' : foreign ? 'foreign table' : 'table', name, db.namespace(schema), {}),
    ),
  );
  const ownViews = views.map(
    (entry) => [db.add(new Relation('view', entry.name, db.namespace(entry.schema), {})), entry] as const,
  );
  ownTypes.forEach((type, i) => bindTypeEntry(db, type, types[i]));
  for (const type of ownTypes) {
    const [subtype] = type.facts.subtype?.uses ?? [];
    if (subtype instanceof Type && subtype.facts.subtype) type.range = subtype;
  }
  ownTables.forEach((table, i) => readColumns(db, table, tables[i]));
  for (const entry of sequences) readSequence(db, entry);
  const routines = (functions ?? []).map((entry) =>
    db.add(
      new Routine(
        entry.kind === 'aggregate' ? 'aggregate' : 'function',
        entry.name,
        db.namespace(entry.schema),
        routineFacts(db, entry),
      ),
    ),
  );
  readOperatorEntries(db, { operators, casts, operator_families, operator_classes });
  readViews(db, new Map(ownViews));
  functions?.forEach((entry, i) => bindRoutineEntry(db, routines[i], entry));
  ownTables.forEach((table, i) => readTable(db, table, tables[i], catalog.tables[i]));

  const owners = tables.map(({ owner }) => owner);
  addRoles(db, others.roles ?? [], owners);
  ownTables.forEach((table, i) => readAccess(db, table, tables[i]));
  for (const [view, entry] of ownViews) readAccess(db, view, entry);

  const ownOf = ({ order }: Table): Relation => ownTables[order];
  const laterLinks: [child: Relation, parent: Relation][] = [];
  for (const model of catalog.tables) {
    if (model.parent) link(db, ownOf(model), ownOf(model.parent), model.partitionBound ?? undefined);
    for (const child of model.children) if (child.parent !== model) laterLinks.push([ownOf(child), ownOf(model)]);
    model.foreignKeys.forEach(({ columns, referencedTable: { schema, name }, referencedColumns }, i) => {
      const [own, referenced] = [columns, referencedColumns].map((list) => list.map((column) => column.name));
      const key = { columns: own, references: { schema, name, columns: referenced } };
      addForeignKey(db, ownOf(model), tables[model.order].foreign_keys?.[i].name, key);
    });
  }
  for (const [child, parent] of laterLinks) link(db, child, parent);
  for (const table of ownTables) for (const parent of table.parents) findInherited(table, parent);
  ownTables.forEach(findKeysToPartitions);
  return db;
}
