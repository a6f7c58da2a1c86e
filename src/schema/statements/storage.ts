import type { ForeignSource } from '../../catalog/storage-format.js';
import type { Cursor } from '../../sql/ddl/cursor.js';
import { readBoolean } from '../../support/settings-values.js';
import { builtinRoutinesNamed } from '../../types/builtin-routines.js';
import type { Database } from '../database.js';
import { Bound, type Column, type Facts, Named, type Relation, Routine } from '../objects.js';
import type { ObjectKind } from '../session.js';

// Where and how a table's rows are kept: tablespaces and foreign servers (tablespace.c, foreigncmds.c).

/** A dump names tablespaces and servers that it does not create. */
function mentioned(db: Database, kind: string, name: string): Named {
  return db.find([kind], { name }) ?? db.add(new Named(kind, name, null, {}));
}

/** Undefined for the database's own. */
export function bindTablespace(db: Database, name: string | undefined): Named | undefined {
  return name && name !== 'pg_default' ? mentioned(db, 'tablespace', name) : undefined;
}

/** Only one that sets something is listed in the catalog. */
export function setTablespaceFacts(db: Database, name: string, facts: Facts): void {
  const tablespace = mentioned(db, 'tablespace', name);
  Object.assign(tablespace.facts, facts);
  tablespace.list = Object.values(tablespace.facts).some((value) => value !== undefined) ? 'tablespaces' : undefined;
}

function setCosts(db: Database, name: string, cursor: Cursor): void {
  const costs = [...cursor.options()].filter(([option]) => option.endsWith('_page_cost'));
  setTablespaceFacts(
    db,
    name,
    Object.fromEntries(costs.map(([option, value]) => [option, value.done ? undefined : value.literal()])),
  );
}

export const TABLESPACE: ObjectKind = {
  create({ db }, cursor) {
    const name = cursor.name();
    cursor.until('with');
    if (cursor.take('with')) setCosts(db, name, cursor);
  },
  find: (db, cursor) => mentioned(db, 'tablespace', cursor.name()),
  alter: ({ db }, { name }: Named, cursor) => cursor.take('set', 'reset') && setCosts(db, name, cursor),
};

const FOREIGN_OPTIONS: Readonly<Record<string, (text: string) => unknown>> = {
  fdw_startup_cost: Number,
  fdw_tuple_cost: Number,
  extensions: (text) => text.split(',').map((name) => name.trim()),
  use_remote_estimate: readBoolean,
  async_capable: readBoolean,
};

/** From before the `([ADD | SET | DROP] name ['value'], ...)` of OPTIONS. */
function readForeignOptions(cursor: Cursor): Facts {
  const options: Facts = {};
  for (const item of cursor.group().items()) {
    if (item.peek(1)?.kind !== 'string') item.take('add', 'set', 'drop');
    const name = item.name();
    if (Object.hasOwn(FOREIGN_OPTIONS, name))
      options[name] = item.done ? undefined : FOREIGN_OPTIONS[name](item.string());
  }
  return options;
}

function alterServer(server: Named, cursor: Cursor): void {
  cursor.until('options');
  if (cursor.take('options')) Object.assign(server.facts, readForeignOptions(cursor));
}

export const SERVER: ObjectKind = {
  create({ db }, cursor) {
    cursor.take('if not exists');
    const server = mentioned(db, 'server', cursor.name());
    cursor.until('foreign data wrapper');
    cursor.expect('foreign data wrapper');
    server.facts.wrapper = cursor.name();
    alterServer(server, cursor);
  },
  find: (db, cursor) => db.find(['server'], cursor.qualifiedName()),
  alter: (_, server: Named, cursor) => alterServer(server, cursor),
};

/** The table's own options go before its server's. */
export function setServer(db: Database, table: Relation, name: string): Named {
  const server = mentioned(db, 'server', name);
  table.facts.foreign = new Bound(new Set([server]), () => {
    const own = Object.entries(table.foreignOptions).filter(([, value]) => value !== undefined);
    return { server: server.name, ...server.facts, ...Object.fromEntries(own) };
  });
  return server;
}

/** From after `OPTIONS`. */
export function setForeignOptions(table: Relation, cursor: Cursor): void {
  table.foreignOptions = { ...table.foreignOptions, ...readForeignOptions(cursor) };
}

/** From a statistics file, which does not say whose an option is. */
export function readForeignSource(db: Database, table: Relation, source: ForeignSource): void {
  const { server, use_remote_estimate, async_capable, ...others } = source;
  Object.assign(setServer(db, table, server).facts, others);
  table.foreignOptions = { use_remote_estimate, async_capable };
}

function isVolatile({ uses, render }: Bound): boolean {
  const called = [...render().matchAll(/(\w+)\s*\(/g)].flatMap(([, name]) => builtinRoutinesNamed(name.toLowerCase()));
  const own = [...uses].filter((used) => used instanceof Routine).map(({ facts }) => facts);
  return [...called, ...own].some(({ volatility = 'volatile' }) => volatility === 'volatile');
}

/** After this, every row holds all its columns. */
export function rewrite(table: Relation): void {
  for (const { facts } of table.columns) facts.added_with_default = undefined;
}

/** The rows that are there get a new column's default when they are read, unless each needs a value of its own. */
export function storeNewColumn({ table, name, facts: { default: value, generated } }: Column): void {
  for (const member of table.family().filter(({ kind, facts }) => kind === 'table' && !facts.partition_by)) {
    const column = member.column(name);
    if (generated ? generated !== 'virtual' : value && isVolatile(value)) rewrite(member);
    else if (value && !generated && column?.number === member.columnCount) column.facts.added_with_default = true;
  }
}
