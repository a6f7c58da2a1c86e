import { Catalog } from '../../catalog/catalog.js';
import { readDocument } from '../../catalog/format.js';
import { CatalogError } from '../../support/errors.js';
import type { Database } from '../database.js';
import {
  Check,
  type Facts,
  ForeignKey,
  Index,
  type Part,
  Relation,
  Routine,
  type SchemaObject,
  TABLE_KINDS,
} from '../objects.js';
import { render } from './render.js';

// From objects to a statistics file, which is then checked like any other.

type Filter = (object: SchemaObject) => boolean;

/** The server reads checks and keys in the order of their names. */
function byName(a: SchemaObject, b: SchemaObject): number {
  return a.name < b.name ? -1 : 1;
}

function nameOf({ schema, name }: SchemaObject): Facts {
  return { schema, name };
}

function entryOf(object: SchemaObject): Facts {
  return { name: object.name, ...render(object.facts), ...object.measured };
}

/** Gathers the entries of those objects that name a list. */
function listsOf<T extends SchemaObject>(objects: Iterable<T>, entry: (object: T) => Facts): Record<string, Facts[]> {
  const lists: Record<string, Facts[]> = {};
  for (const object of objects) if (object.list) (lists[object.list] ??= []).push(entry(object));
  return lists;
}

function partEntry(part: Part): Facts {
  const entry = entryOf(part);
  if (part.kind === 'statistics') return { ...entry, ...render(part.measured) };
  if (!(part instanceof Index)) return entry;
  const columns = (entry.columns as Facts[]).map((key, i) => ({ ...key, ...part.keyStatistics[i] }));
  return { ...entry, columns, constraint: (part.isConstraint && !part.facts.primary) || undefined };
}

function constraintsOf(table: Relation, isWritten: Filter): Facts {
  const checks = table.partsOf(Check).sort(byName);
  const valid = checks.filter(({ isValid }) => isValid);
  const keys = table.partsOf(ForeignKey).sort(byName);
  return {
    checks: valid.map(({ facts }) => facts.condition.render()),
    check_names: valid.map(({ name }) => name),
    unvalidated_checks: checks.filter(({ isValid }) => !isValid).map(entryOf),
    foreign_keys: keys.flatMap(({ name, isEnforced, facts: { columns, references } }) => {
      if (!isEnforced || !references || !isWritten(references.table)) return [];
      return render({ name, columns, references: { ...nameOf(references.table), columns: references.columns } });
    }),
  };
}

function droppedColumns({ columns, columnCount }: Relation): number[] {
  const kept = new Set(columns.map(({ number }) => number));
  return Array.from({ length: columnCount }, (_, i) => i + 1).filter((number) => !kept.has(number));
}

function sequenceEntry(sequence: Relation): Facts {
  const { ownedBy } = sequence;
  return { ...nameOf(sequence), owned_by: ownedBy && render({ table: ownedBy.table, column: ownedBy }) };
}

function relationEntry(relation: Relation, isWritten: Filter): Facts {
  const entry = {
    ...nameOf(relation),
    ...entryOf(relation),
    ...listsOf(
      relation.parts.filter((part) => !(part instanceof Index) || part.isValid),
      partEntry,
    ),
  };
  if (relation.kind === 'view') return entry;
  const [parent, ...others] = relation.parents.filter(isWritten).map(nameOf);
  return {
    ...entry,
    parent,
    other_parents: others,
    ...(relation.children.length > 0 ? { had_children: undefined } : {}),
    ...(parent ? {} : { partition_bound: undefined }),
    columns: relation.columns.map(entryOf),
    dropped_columns: droppedColumns(relation),
    ...constraintsOf(relation, isWritten),
  };
}

/** A snapshot leaves these out too: no query can call them. */
function isCallable({ kind, facts }: Routine): boolean {
  return kind !== 'procedure' && !/^(pg_catalog\.)?"?(event_)?trigger"?$/i.test(facts.returns?.render() ?? '');
}

function catalogOf(db: Database, objects: readonly SchemaObject[], warnings: readonly string[]): Catalog {
  const relations = objects.filter((object) => object instanceof Relation).filter(({ isOpaque }) => !isOpaque);
  const tables = relations.filter(({ kind }) => TABLE_KINDS.includes(kind));
  const written = new Set<SchemaObject>(tables);
  const isWritten: Filter = (object) => written.has(object);
  const others = objects.filter(
    (object) => !(object.home instanceof Relation) && (!(object instanceof Routine) || isCallable(object)),
  );
  const lists = listsOf(others, (object) => ({ ...nameOf(object), ...entryOf(object) }));
  try {
    const { document } = readDocument({
      ...db.facts,
      search_path: db.facts.search_path && db.defaultPath,
      extensions: others.filter(({ kind }) => kind === 'extension').map(({ name }) => name),
      ...lists,
      sequences: relations.filter(({ kind }) => kind === 'sequence').map(sequenceEntry),
      views: relations.filter(({ kind }) => kind === 'view').map((view) => relationEntry(view, isWritten)),
      tables: tables.map((table) => relationEntry(table, isWritten)),
    });
    return new Catalog(document, warnings);
  } catch (error) {
    if (!(error instanceof CatalogError)) throw error;
    const [, list, position, column] = /^(\w+)\[(\d+)\](?:\.columns\[(\d+)\])?/.exec(error.path) ?? [];
    const object = (list === 'tables' ? tables : others.filter((other) => other.list === list))[Number(position)];
    if (!object) throw error;
    const part = column && object instanceof Relation ? object.columns[Number(column)] : undefined;
    const place = [(part ?? object).place, `${object.kind} "${object.name}"`, part && `column "${part.name}"`];
    throw new CatalogError(
      place.filter(Boolean).join(', '),
      error.message.slice(error.path.length).replace(/^: /, ''),
      error.hint,
    );
  }
}

export function writeCatalog(db: Database, warnings: readonly string[]): Catalog {
  return catalogOf(db, [...db.objects], warnings);
}

/** A catalog without the tables and views that a query on `used` cannot reach, which is much quicker to make. */
export function partialCatalog(db: Database, used: Iterable<SchemaObject>): Catalog {
  const objects = [...db.objects].filter(({ home }) => !(home instanceof Relation));
  const reached = new Set([...used, ...objects.filter((object) => !(object instanceof Relation))]);
  for (const object of reached) {
    const members = object instanceof Relation ? [...object.columns, ...object.children] : [];
    const parts = object instanceof Relation ? object.parts.filter((part) => !(part instanceof ForeignKey)) : [];
    for (const other of [...object.needs(), ...members, ...parts]) reached.add(other);
  }
  return catalogOf(
    db,
    objects.filter((object) => reached.has(object)),
    [],
  );
}
