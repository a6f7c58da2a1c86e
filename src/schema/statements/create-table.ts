import type { Cursor } from '../../sql/ddl/cursor.js';
import {
  type ColumnWithConstraints,
  type Constraint,
  readColumn,
  readTableConstraint,
  startsConstraint,
} from '../../sql/ddl/tables.js';
import { bindPartitionKey } from '../binding/bind.js';
import { type Database, TEMPORARY } from '../database.js';
import { duplicate, missing } from '../errors.js';
import { Check, type Column, Index, Relation, RELATION_KINDS, Type } from '../objects.js';
import type { Creation, Session } from '../session.js';
import { addColumn, addSequence, columnFacts, copyColumn, copyDefault, setDefault } from './columns.js';
import { addConstraint, copyCheck, findConstraint } from './constraints.js';
import { fillFromQuery } from './derived-tables.js';
import { copyIndex, outlineOf } from './indexes.js';
import { attach } from './inheritance.js';
import { bindTablespace, setForeignOptions, setServer } from './storage.js';

// CREATE TABLE (parse_utilcmd.c).

const AFTER_PARTITIONING = ['partition by', 'using', 'with (', 'without', 'tablespace', 'on commit', 'server'];
const STORAGE_PARAMETERS = ['fillfactor', 'parallel_workers'];

/** From before the `(name = value, ...)` of WITH, SET or RESET. */
export function setOptions(table: Relation, cursor: Cursor): void {
  for (const [name, value] of cursor.options())
    if (STORAGE_PARAMETERS.includes(name)) table.facts[name] = value.done ? undefined : value.literal();
}

export function readPartitionBound(cursor: Cursor): string {
  if (cursor.take('default')) return 'DEFAULT';
  if (cursor.take('for values with')) return `FOR VALUES WITH (${cursor.group().text()})`;
  return cursor.sees('for values') ? cursor.until(...AFTER_PARTITIONING).text() : cursor.fail('FOR VALUES or DEFAULT');
}

function readStorage(db: Database, table: Relation, cursor: Cursor): void {
  while (!cursor.done) {
    if (cursor.take('with')) setOptions(table, cursor);
    else if (cursor.take('using')) cursor.name();
    else if (cursor.take('tablespace')) table.facts.tablespace = bindTablespace(db, cursor.name());
    else if (cursor.take('server')) setServer(db, table, cursor.name());
    else if (cursor.take('options')) setForeignOptions(table, cursor);
    else if (!cursor.take('without oids', 'on commit preserve rows', 'on commit delete rows', 'on commit drop'))
      cursor.fail('";"');
  }
}

/** Reads `[IF NOT EXISTS] name`. Undefined if there is nothing to do. */
export function newRelation(db: Database, kind: string, cursor: Cursor, temporary: boolean): Relation | undefined {
  const ifNotExists = cursor.take('if not exists');
  const { schema, name } = cursor.qualifiedName();
  const home = db.namespace(temporary ? TEMPORARY : schema);
  if (ifNotExists && db.find(RELATION_KINDS, { schema: home.name, name })) return undefined;
  const relation = db.add(new Relation(kind, name, home, {}));
  if (kind === 'table' || kind === 'materialized view') relation.facts.tablespace = db.defaultTablespace;
  return relation;
}

/** The columns of a new table, and what is left to do once it has them all. */
class TableElements {
  readonly constraints: Constraint[] = [];
  readonly defaults: (() => void)[] = [];
  readonly copies: (() => void)[] = [];

  constructor(
    private readonly db: Database,
    private readonly table: Relation,
  ) {}

  inherit(model: Column): void {
    const column = this.table.column(model.name) ?? copyColumn(this.db, model, this.table);
    column.isLocal = false;
    column.facts.not_null ||= model.facts.not_null;
    this.defaults.push(() => column.facts.default ?? copyDefault(this.db, model, column));
  }

  /** A column that the table has from a parent or a type is merged with this one. */
  define({ column: written, isSerial, constraints }: ColumnWithConstraints): void {
    const { db, table } = this;
    const existing = written.type ? table.column(written.name) : db.column(table, written.name);
    if (existing?.isLocal && written.type) throw duplicate(`column "${written.name}" specified more than once`);
    const column =
      existing ??
      addColumn(
        db,
        table,
        written.name,
        db.before(table, () => columnFacts(db, written)),
      );
    column.isLocal ||= written.type !== '';
    column.facts.not_null ||= written.not_null;
    this.constraints.push(...constraints);
    this.defaults.push(() => {
      column.facts.generated = written.generated ?? column.facts.generated;
      if (isSerial || written.generated === 'identity') addSequence(db, column);
      else if (written.default !== undefined) setDefault(db, column, written.default);
    });
  }

  /** From after `LIKE`. */
  like(cursor: Cursor): void {
    const { db, table } = this;
    const name = cursor.qualifiedName();
    const type = db.before(table, () => db.findType(name));
    if (type instanceof Type) return this.takeFields(type);
    const model = type ?? db.before(table, () => db.relation(name));
    const wanted = new Map<string, boolean>();
    while (!cursor.done) {
      const included = cursor.expect('including', 'excluding') === 'including';
      const part = cursor.name();
      if (part === 'all') wanted.clear();
      wanted.set(part, included);
    }
    const wants = (part: string): boolean => wanted.get(part) ?? wanted.get('all') ?? false;
    table.isOpaque ||= model.isOpaque || model.kind === 'view';
    for (const source of model.columns) {
      const column = table.column(source.name) ?? copyColumn(db, source, table);
      const { generated } = source.facts;
      if (generated === 'identity' && wants('identity')) {
        Object.assign(column.facts, { generated, identity_always: source.facts.identity_always });
        addSequence(db, column);
      } else if (wants(generated ? 'generated' : 'defaults')) this.defaults.push(() => copyDefault(db, source, column));
    }
    this.copies.push(() => {
      for (const check of wants('constraints') ? model.partsOf(Check) : [])
        if (!findConstraint(table, check.name))
          Object.assign(copyCheck(db, check, table), {
            isInheritable: check.isInheritable,
            isEnforced: check.isEnforced,
            isValid: check.isEnforced,
          });
      for (const index of wants('indexes') ? model.partsOf(Index) : []) copyIndex(db, index, table);
    });
  }

  takeFields({ facts }: Type): void {
    for (const { name, type } of facts.fields ?? []) addColumn(this.db, this.table, name, { type });
  }
}

/** In the order in which the server builds them. Keys that are alike make one index, the primary key's if it is one. */
export function inBuildOrder(constraints: readonly Constraint[]): Constraint[] {
  const keys = constraints.filter((constraint) => constraint.kind === 'index');
  const distinct = new Map<string, (typeof keys)[number]>();
  for (const key of keys.sort((a, b) => Number(b.index.primary) - Number(a.index.primary))) {
    const outline = `${outlineOf(key.index)} ${key.index.deferrable}`;
    const first = distinct.get(outline) ?? key;
    distinct.set(outline, { ...first, index: { ...first.index, name: first.index.name ?? key.index.name } });
  }
  const others = constraints.filter(({ kind }) => kind !== 'index' && kind !== 'foreign-key');
  return [...others, ...distinct.values(), ...constraints.filter(({ kind }) => kind === 'foreign-key')];
}

function define(db: Database, table: Relation, cursor: Cursor): void {
  const elements = new TableElements(db, table);
  const isTyped = cursor.take('of');
  if (isTyped) {
    const name = cursor.qualifiedName();
    const type = db.findType(name);
    if (!(type instanceof Type)) throw missing(`type "${name.name}" does not exist`, name.name, db.all(Type));
    elements.takeFields(type);
    table.ofType = type;
  }
  const readParent = (from: Cursor): Relation => db.before(table, () => db.relation(from.qualifiedName()));
  const partitioned = cursor.take('partition of') && readParent(cursor);
  const hasTypes = !partitioned && !isTyped;
  const written = hasTypes || cursor.sees('(') ? cursor.group().items() : [];
  const inherits = cursor.take('inherits') ? cursor.group().items() : [];
  const parents = partitioned ? [partitioned] : inherits.map(readParent);
  const bound = partitioned && readPartitionBound(cursor);
  const key = cursor.take('partition by') && cursor.until(...AFTER_PARTITIONING).text('RANGE, LIST or HASH');
  table.facts.tablespace = partitioned?.facts.tablespace ?? table.facts.tablespace;
  readStorage(db, table, cursor);

  table.isOpaque = parents.some(({ isOpaque }) => isOpaque);
  for (const column of parents.flatMap(({ columns }) => columns)) elements.inherit(column);
  for (const element of table.isOpaque ? [] : written) {
    if (element.take('like')) elements.like(element);
    else if (startsConstraint(element)) elements.constraints.push(readTableConstraint(element));
    else elements.define(readColumn(element, hasTypes));
  }
  if (table.isOpaque) return;
  if (key) table.facts.partition_by = bindPartitionKey(db, key, table);
  for (const parent of parents) attach(db, table, parent, bound);
  for (const finish of elements.defaults) finish();
  // A new table has no rows, so even a constraint that is declared NOT VALID holds.
  const constraints = inBuildOrder(elements.constraints).map((each) =>
    'valid' in each ? { ...each, valid: each.enforced } : each,
  );
  for (const constraint of constraints)
    if (constraint.kind !== 'foreign-key') addConstraint(db, table, constraint, false);
  for (const copy of elements.copies) copy();
  for (const constraint of constraints)
    if (constraint.kind === 'foreign-key') addConstraint(db, table, constraint, false);
  for (const check of table.partsOf(Check)) if (!check.isLocal) check.isValid = check.isEnforced;
}

/** From after `CREATE TABLE`, `FOREIGN TABLE` or `MATERIALIZED VIEW`. */
export function createTable(session: Session, kind: string, cursor: Cursor, { temporary }: Creation): void {
  const { db } = session;
  const table = newRelation(db, kind, cursor, temporary);
  if (!table) return;
  try {
    const head = cursor.until('as');
    if (!cursor.take('as')) return define(db, table, head);
    const names = head.sees('(') ? head.names() : [];
    readStorage(db, table, head);
    fillFromQuery(session, table, names, cursor);
  } catch (error) {
    db.drop([table]);
    throw error;
  }
}
