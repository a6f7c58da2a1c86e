import type { QualifiedName } from '../sql/ddl/cursor.js';
import { quoteIdentifier } from '../support/identifiers.js';
import { duplicate, missing, StateError } from './errors.js';
import {
  type Bound,
  Column,
  type Facts,
  Named,
  Part,
  Relation,
  RELATION_KINDS,
  Routine,
  type SchemaObject,
  TABLE_KINDS,
  Type,
} from './objects.js';

export const TEMPORARY = 'pg_temp';
const ROUTINE_KINDS = ['function', 'aggregate', 'procedure'];

/** A table or a view is a type too. */
const TYPE_KINDS = ['type', 'view', ...TABLE_KINDS];

/** The kinds of object among which this kind's names must differ. */
function rivalsOf(kind: string): readonly string[] {
  if (ROUTINE_KINDS.includes(kind) || kind === 'cast' || kind.startsWith('operator')) return [];
  return RELATION_KINDS.includes(kind) ? RELATION_KINDS : [kind];
}

/** Returns what puts the object's fields back as they are now. */
function preserved(object: SchemaObject): () => void {
  const fields = Object.entries(object).map(([key, value]) => [key, Array.isArray(value) ? [...value] : value]);
  const saved = { ...Object.fromEntries(fields), facts: { ...object.facts }, measured: { ...object.measured } };
  return () => void Object.assign(object, saved);
}

/** All objects, and the look-up of their names (namespace.c). */
export class Database {
  /** In creation order. */
  objects = new Set<SchemaObject>();
  /** The top-level fields of the statistics file that are not lists of objects. */
  facts: Facts = { roles: [] };
  /** That of a new session, under which the planner reads the catalog's SQL. */
  defaultPath: readonly string[] = ['public'];
  /** That of the statement at hand. */
  searchPath: readonly string[] = this.defaultPath;
  /** The file and line of the statement at hand. */
  place?: string;
  /** Who runs the DDL, if that is known, and the role that it has taken on since. */
  loginRole?: Named & { readonly mention: Bound };
  actingRole?: Database['loginRole'];
  /** The setting `default_tablespace`, by which a dump places tables and indexes. */
  defaultTablespace?: Named;
  private readonly formerSchemas = new Set<string>();
  private byName = new Map<string, SchemaObject[]>();

  /** Of any kind and in any schema, apart from columns. */
  named(name: string): readonly SchemaObject[] {
    return this.byName.get(name) ?? [];
  }

  all<T extends SchemaObject>(kind: abstract new (...args: never[]) => T): T[] {
    return [...this.objects].filter((object): object is T => object instanceof kind);
  }

  /** All that the name could mean, those in the earliest schema first. */
  candidates(kinds: readonly string[], { schema, name }: QualifiedName, path = this.searchPath): SchemaObject[] {
    const namesakes = this.named(name).filter((object) => kinds.includes(object.kind));
    if (namesakes.length === 0) return namesakes;
    const places = schema ? [schema] : [undefined, ...new Set([TEMPORARY, ...path])];
    return places.flatMap((place) => namesakes.filter((object) => object.schema === place));
  }

  find(kinds: readonly string[], name: QualifiedName, path?: readonly string[]): SchemaObject | undefined {
    return this.candidates(kinds, name, path)[0];
  }

  findRelation(name: QualifiedName, path?: readonly string[]): Relation | undefined {
    const found = this.find(RELATION_KINDS, name, path);
    return found instanceof Relation ? found : undefined;
  }

  /** A table or a view stands for its row type. */
  findType(name: QualifiedName, path?: readonly string[]): Type | Relation | undefined {
    const found = this.candidates(TYPE_KINDS, name, path);
    return found.find((object) => object instanceof Type || object instanceof Relation);
  }

  findRoutines(name: QualifiedName, path?: readonly string[]): Routine[] {
    return this.candidates(ROUTINE_KINDS, name, path).filter((object) => object instanceof Routine);
  }

  relation(name: QualifiedName): Relation {
    const found = this.findRelation(name);
    if (found) return found;
    throw missing(`table "${name.name}" does not exist`, name.name, this.all(Relation));
  }

  column(table: Relation, name: string): Column {
    const found = table.column(name);
    if (found) return found;
    throw missing(`table "${table.name}" has no column "${name}"`, name, table.columns);
  }

  private canHoldObjects(name: string): boolean {
    const isGone = this.formerSchemas.has(name) && !this.find(['schema'], { name });
    return !isGone && name !== '$user' && name !== 'pg_catalog';
  }

  /** A schema exists once it is named: a dump of some tables, and many migration tools, leave out its creation. */
  namespace(name = this.searchPath.find((schema) => this.canHoldObjects(schema)) ?? 'public'): Named {
    return this.find(['schema'], { name }) ?? this.add(new Named('schema', name, null, {}));
  }

  /** How the catalog's SQL must name the object. */
  sqlName(object: SchemaObject): string {
    const { kind, name, schema } = object;
    const kinds = object instanceof Routine ? ROUTINE_KINDS : rivalsOf(kind);
    const isVisible = this.find(kinds, { name }, this.defaultPath)?.schema === schema;
    return (isVisible || schema === undefined ? '' : `${quoteIdentifier(schema)}.`) + quoteIdentifier(name);
  }

  private requireFree(object: SchemaObject, name: string, schema = object.schema): void {
    const { kind } = object;
    if (object instanceof Column) {
      if (object.table.column(name)) throw duplicate(`column "${name}" of "${object.table.name}" already exists`);
      return;
    }
    const isRival = (other: SchemaObject): boolean => {
      if (object instanceof Part && other instanceof Part && other.table === object.table)
        return other.kind === kind || (other.isConstraint && object.isConstraint);
      const isPerTable = object instanceof Part && kind !== 'index';
      const clashes =
        rivalsOf(kind).includes(other.kind) || (TYPE_KINDS.includes(kind) && TYPE_KINDS.includes(other.kind));
      return !isPerTable && other.schema === schema && clashes;
    };
    if (!this.named(name).some((other) => other !== object && isRival(other))) return;
    throw duplicate(`duplicate ${kind} "${object instanceof Relation ? `${schema}.` : ''}${name}"`);
  }

  private enter(object: SchemaObject): void {
    if (object instanceof Column) return;
    const namesakes = this.byName.get(object.name);
    if (namesakes) namesakes.push(object);
    else this.byName.set(object.name, [object]);
  }

  private withdraw(object: SchemaObject): void {
    if (object.kind === 'schema') this.formerSchemas.add(object.name);
    const namesakes = this.byName.get(object.name) ?? [];
    if (namesakes.includes(object)) namesakes.splice(namesakes.indexOf(object), 1);
  }

  add<T extends SchemaObject>(object: T): T {
    this.requireFree(object, object.name);
    object.place = this.place;
    this.objects.add(object);
    this.enter(object);
    if (object instanceof Relation) object.facts.owner = (this.actingRole ?? this.loginRole)?.mention;
    if (object instanceof Column) {
      object.table.columns.push(object);
      object.table.columnCount++;
    }
    if (object instanceof Part) object.table.parts.push(object);
    return object;
  }

  /** Looks names up as before the object was made: its definition may name another that it now hides. */
  before<T>(object: SchemaObject, lookUp: () => T): T {
    this.withdraw(object);
    try {
      return lookUp();
    } finally {
      this.enter(object);
    }
  }

  rename(object: SchemaObject, name: string): void {
    this.requireFree(object, name);
    this.withdraw(object);
    object.name = name;
    this.enter(object);
  }

  move(object: SchemaObject, schema: string): void {
    const sequences = object instanceof Relation ? this.all(Relation).filter((s) => s.ownedBy?.table === object) : [];
    for (const moved of [object, ...sequences]) this.requireFree(moved, moved.name, schema);
    for (const moved of [object, ...sequences]) moved.home = this.namespace(schema);
  }

  /** Removes the objects with all that depends on them (dependency.c). */
  drop(targets: readonly SchemaObject[], cascade = true): void {
    const dropped = new Set(targets);
    const touched = new Set(targets.flatMap((target) => [target, target.home]));
    const isAtRisk = (object: SchemaObject): boolean =>
      !dropped.has(object) && (touched.has(object.home) || !object.keepsToItsTable);
    const spread = (links: (object: SchemaObject) => readonly (SchemaObject | null | undefined)[]): void => {
      for (let before = 0; before < dropped.size;) {
        before = dropped.size;
        for (const object of this.objects) {
          if (!isAtRisk(object) || !links(object).some((other) => dropped.has(other!))) continue;
          dropped.add(object);
          touched.add(object).add(object.home);
        }
      }
    };
    spread((object) => object.goesWith());
    const dependent = [...this.objects].find(
      (object) => isAtRisk(object) && object.needs().some((used) => dropped.has(used)),
    );
    if (dependent && !cascade) {
      const [{ kind, name }] = targets;
      const problem = `cannot drop ${kind} "${name}": ${dependent.kind} "${dependent.name}" depends on it`;
      throw new StateError('in use', problem, 'Drop that first, or add CASCADE.');
    }
    if (dependent) spread((object) => [...object.goesWith(), ...object.needs()]);
    for (const object of dropped) {
      this.objects.delete(object);
      this.withdraw(object);
    }
    for (const object of this.objects) if (isAtRisk(object)) object.forget(dropped);
  }

  /** Returns what undoes all changes from here on. */
  checkpoint(): () => void {
    const { defaultPath, searchPath } = this;
    const [objects, facts] = [[...this.objects], { ...this.facts }];
    const changing = [...objects, ...this.all(Type).flatMap((type) => type.facts.labels ?? [])];
    let restorers = changing.map(preserved);
    return () => {
      for (const restore of restorers) restore();
      // A savepoint can be rolled back to again, so it must not share lists with the objects.
      restorers = changing.map(preserved);
      Object.assign(this, { defaultPath, searchPath, facts: { ...facts }, objects: new Set(objects) });
      this.byName = new Map();
      for (const object of objects) this.enter(object);
    };
  }
}
