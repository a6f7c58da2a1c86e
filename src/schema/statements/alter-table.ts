import type { Cursor } from '../../sql/ddl/cursor.js';
import { readColumn, readTableConstraint, startsConstraint } from '../../sql/ddl/tables.js';
import type { Database } from '../database.js';
import { missing } from '../errors.js';
import { Check, ForeignKey, type Relation } from '../objects.js';
import type { Session } from '../session.js';
import { rebuildIndexes } from './column-types.js';
import { addColumn, addSequence, alterColumn, columnFacts, setDefault, spreadColumn } from './columns.js';
import { addConstraint, findConstraint, notNullNamed, setEnforced, setNotNull, withCopies } from './constraints.js';
import { inBuildOrder, readPartitionBound, setOptions } from './create-table.js';
import { attach, detach, withInheritedCopies } from './inheritance.js';
import { setOwner } from './roles.js';
import { switchRule } from './rules.js';
import { bindTablespace, setForeignOptions, storeNewColumn } from './storage.js';
import { setViewOptions } from './views.js';

// The actions of ALTER TABLE (tablecmds.c).

interface Alteration {
  readonly session: Session;
  readonly db: Database;
  readonly table: Relation;
  /** Whether the table's descendants are left alone. */
  readonly only: boolean;
  /** Puts off work until the statement's columns have all been added and changed. */
  readonly later: (work: () => void) => void;
}

function add({ db, table, only, later }: Alteration, cursor: Cursor): void {
  if (startsConstraint(cursor)) {
    const constraint = readTableConstraint(cursor);
    return later(() => addConstraint(db, table, constraint, only));
  }
  cursor.take('column');
  const ifNotExists = cursor.take('if not exists');
  const { column: written, isSerial, constraints } = readColumn(cursor);
  if (ifNotExists && table.column(written.name)) return;
  const column = addColumn(db, table, written.name, columnFacts(db, written));
  if (isSerial || written.generated === 'identity') addSequence(db, column);
  else setDefault(db, column, written.default);
  spreadColumn(db, column);
  storeNewColumn(column);
  for (const constraint of inBuildOrder(constraints)) later(() => addConstraint(db, table, constraint, only));
}

function dropColumn({ session, db, table, only }: Alteration, cursor: Cursor): void {
  const ifExists = cursor.take('if exists');
  const name = cursor.name();
  const column = table.column(name);
  if (column) db.drop(withInheritedCopies(column, only), cursor.sees('cascade'));
  else if (!ifExists) session.droppedNothing(`column "${name}" of table "${table.name}"`, table);
}

function dropConstraint({ session, db, table, only }: Alteration, cursor: Cursor): void {
  const ifExists = cursor.take('if exists');
  const name = cursor.name();
  const [constraint, column] = [findConstraint(table, name), notNullNamed(table, name)];
  if (constraint)
    db.drop(constraint instanceof Check ? withInheritedCopies(constraint, only) : [constraint], cursor.sees('cascade'));
  else if (column) setNotNull(db, only ? [table] : table.family(), column.name, false);
  else if (!ifExists) session.droppedNothing(`constraint "${name}" of table "${table.name}"`, table);
}

function renameColumn({ db, table }: Alteration, cursor: Cursor): void {
  const name = cursor.name();
  cursor.expect('to');
  const newName = cursor.name();
  for (const column of table.family().map((member) => db.column(member, name))) db.rename(column, newName);
}

function renameConstraint({ db, table }: Alteration, cursor: Cursor): void {
  const name = cursor.name();
  cursor.expect('to');
  const newName = cursor.name();
  const [constraint, column] = [findConstraint(table, name), notNullNamed(table, name)];
  if (constraint)
    for (const each of constraint instanceof Check ? withCopies(constraint) : [constraint]) db.rename(each, newName);
  else if (column) column.notNullName = newName;
  // A NOT NULL constraint keeps the name that it got from the table's and the column's first names.
  else if (!/_not_null\d*$/.test(name))
    throw missing(`constraint "${name}" of table "${table.name}" does not exist`, name, table.parts);
}

function validate({ session, db, table }: Alteration, cursor: Cursor): void {
  const name = cursor.name();
  const [constraint, column] = [findConstraint(table, name), notNullNamed(table, name)];
  if (constraint instanceof Check) for (const check of withCopies(constraint)) check.isValid = true;
  else if (column) setNotNull(db, table.family(), column.name, true);
  else if (!constraint) session.cannotFollow(`the definition of constraint "${name}" is not in the catalog`, [table]);
}

function alterConstraint({ table }: Alteration, cursor: Cursor): void {
  const key = findConstraint(table, cursor.name());
  cursor.until('not enforced', 'enforced');
  if (key instanceof ForeignKey && !cursor.done) setEnforced(key, cursor.sees('enforced'));
}

type Action = (alteration: Alteration, cursor: Cursor) => void;

/** By the words that an action begins with; the first that fits counts. Any other has no bearing on plans. */
const ACTIONS: Readonly<Record<string, Action>> = {
  add,
  'drop constraint': dropConstraint,
  'drop column': dropColumn,
  drop: dropColumn,
  'rename constraint': renameConstraint,
  'rename column': renameColumn,
  rename: renameColumn,
  'validate constraint': (alteration, cursor) => alteration.later(() => validate(alteration, cursor)),
  'alter constraint': alterConstraint,
  'alter column': ({ db, table, only }, cursor) => alterColumn(db, table, cursor, only),
  alter: ({ db, table, only }, cursor) => alterColumn(db, table, cursor, only),
  'attach partition': ({ db, table }, cursor) =>
    attach(db, db.relation(cursor.qualifiedName()), table, readPartitionBound(cursor)),
  'detach partition': ({ db, table }, cursor) => detach(db.relation(cursor.qualifiedName()), table),
  inherit: ({ db, table }, cursor) => attach(db, table, db.relation(cursor.qualifiedName())),
  'no inherit': ({ db, table }, cursor) => detach(table, db.relation(cursor.qualifiedName())),
  'owner to': ({ db, table }, cursor) => setOwner(db, table, cursor),
  'enable row level security': ({ table }) => (table.facts.row_security = true),
  'disable row level security': ({ table }) => (table.facts.row_security = undefined),
  'force row level security': ({ table }) => (table.facts.force_row_security = true),
  'no force row level security': ({ table }) => (table.facts.force_row_security = undefined),
  'enable rule': ({ table }, cursor) => switchRule(table, cursor, true),
  'enable always rule': ({ table }, cursor) => switchRule(table, cursor, true),
  'enable replica rule': ({ table }, cursor) => switchRule(table, cursor, false),
  'disable rule': ({ table }, cursor) => switchRule(table, cursor, false),
  options: ({ table }, cursor) => setForeignOptions(table, cursor),
  'set tablespace': ({ db, table }, cursor) => (table.facts.tablespace = bindTablespace(db, cursor.name())),
  set: ({ table }, cursor) => cursor.sees('(') && (table.kind === 'view' ? setViewOptions : setOptions)(table, cursor),
  reset: ({ table }, cursor) =>
    table.kind === 'view' ? setViewOptions(table, cursor, false) : setOptions(table, cursor),
};

const TYPE_PASS = 1;

function alteredColumn(action: Cursor): string {
  action.expect('alter column', 'alter');
  return action.name();
}

/** However they are written, the server drops first, then changes types, then adds columns, then does the rest. */
function passOf(action: Cursor): number {
  const rest = action.done ? '' : action.text();
  if (
    action.sees('drop') ||
    (action.sees('alter') && /\sdrop\s+(not\s+null|default|identity|expression)\b/i.test(rest))
  )
    return 0;
  if (action.sees('alter') && /^alter\s+(column\s+)?("[^"]*"|\S+)\s+(set\s+data\s+)?type\b/i.test(rest))
    return TYPE_PASS;
  return action.sees('add') ? 2 : 3;
}

/** From after the table's name. */
export function alterTable(session: Session, table: Relation, cursor: Cursor, only: boolean): void {
  if (table.isOpaque) return;
  const postponed: (() => void)[] = [];
  const alteration = { session, db: session.db, table, only, later: (work: () => void) => void postponed.push(work) };
  const retyped: string[] = [];
  for (const action of cursor.items().sort((a, b) => passOf(a) - passOf(b))) {
    if (passOf(action) === TYPE_PASS) retyped.push(alteredColumn(action.copy()));
    const words = action.take(...Object.keys(ACTIONS));
    if (words) ACTIONS[words](alteration, action);
  }
  for (const member of retyped.length > 0 ? table.family() : [])
    rebuildIndexes(
      member,
      retyped.flatMap((name) => member.column(name) ?? []),
    );
  for (const work of postponed) work();
}
