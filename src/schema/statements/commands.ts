import { Cursor } from '../../sql/ddl/cursor.js';
import { runsDdl } from '../procedural/effects.js';
import { Interpreter, type ProceduralSession } from '../procedural/interpreter.js';
import type { Transaction } from '../transaction.js';
import { selectInto } from './derived-tables.js';
import { readSearchPath, usablePath } from './environment.js';
import { alter, create, drop, requireKnown } from './kinds.js';
import { restoreStatistics } from './restored-statistics.js';
import { bindTablespace } from './storage.js';
import { actAs, dropOwned, grant, reassignOwned, revoke } from './roles.js';

// What each SQL command does to a schema.

interface CommandSession extends ProceduralSession {
  readonly transaction: Transaction;
  /** The file or script at hand. */
  readonly text: string;
}

const KNOWN =
  `abort alter analyse analyze begin call checkpoint close cluster comment commit copy create deallocate declare delete
  discard do drop end execute explain fetch grant import insert listen load lock merge move notify prepare reassign refresh
  reindex release reset revoke rollback savepoint security select set show start table truncate unlisten update vacuum values
  with (`.split(/\s+/);

function setSearchPath({ db, transaction }: CommandSession, path: readonly string[], isLocal: boolean): void {
  transaction.pathBeforeLocal = isLocal ? (transaction.pathBeforeLocal ?? db.searchPath) : undefined;
  db.searchPath = path;
}

function set(session: CommandSession, cursor: Cursor): void {
  const isLocal = cursor.take('local', 'session') === 'local';
  if (cursor.take('search_path')) setSearchPath(session, readSearchPath(session.db, cursor), isLocal);
  else if (cursor.take('role', 'authorization', 'session authorization')) actAs(session.db, cursor);
  else if (cursor.take('default_tablespace to', 'default_tablespace ='))
    session.db.defaultTablespace = cursor.sees('default') ? undefined : bindTablespace(session.db, cursor.literal());
  else if (cursor.take('schema')) setSearchPath(session, usablePath([cursor.string()]), isLocal);
}

/** ALTER DATABASE can set the path that the application's sessions start with. */
function alterDefaults({ db }: CommandSession, cursor: Cursor): void {
  cursor.until('set search_path');
  if (cursor.take('set search_path')) db.facts.search_path = db.defaultPath = readSearchPath(db, cursor);
}

function setConfig(session: CommandSession, [name, value, isLocal]: readonly Cursor[]): void {
  if (!name?.sees("'search_path'") || value?.peek()?.kind !== 'string' || value.peek(1)) return;
  const schemas = Cursor.over(value.string().replace(/(?<!")\$user/, '"$user"')).items();
  setSearchPath(session, usablePath(schemas.map((item) => item.literal())), isLocal?.sees('true') ?? false);
}

function select(session: CommandSession, cursor: Cursor): void {
  const call = cursor.copy();
  call.take('select * from', 'select');
  call.take('pg_catalog .');
  if (call.take('pg_restore_relation_stats')) restoreStatistics(session.db, call, 'relation');
  else if (call.take('pg_restore_attribute_stats')) restoreStatistics(session.db, call, 'attribute');
  else if (call.take('set_config')) setConfig(session, call.group().items());
  else if (runsDdl(session.db, cursor.text())) new Interpreter(session, false).query(cursor.text());
  else selectInto(session, cursor);
}

function doBlock(session: CommandSession, cursor: Cursor): void {
  const before = cursor.take('language') && cursor.literal();
  const body = cursor.body();
  const language = (cursor.take('language') ? cursor.literal() : before) ?? 'plpgsql';
  if (language.toLowerCase() === 'plpgsql') new Interpreter(session, body.sql === session.text).runBody(body);
  else session.cannotFollow(`a block in ${language} is not followed`);
}

/** `CREATE SCHEMA s CREATE TABLE ... CREATE VIEW ...` makes its objects in the new schema. */
function createSchema(session: CommandSession, cursor: Cursor): void {
  const { db } = session;
  cursor.take('if not exists');
  cursor.take('authorization');
  const { searchPath } = db;
  db.searchPath = [db.namespace(cursor.name()).name, ...searchPath];
  try {
    for (cursor.until('create'); cursor.take('create'); cursor.until('create'))
      create(session, cursor.until('create', 'grant'));
  } finally {
    db.searchPath = searchPath;
  }
}

/** By the words that a statement begins with; the first that fits counts. Any other has no bearing on plans. */
const COMMANDS: Readonly<Record<string, (session: CommandSession, cursor: Cursor) => void>> = {
  'create schema': createSchema,
  create,
  'alter database': alterDefaults,
  alter,
  'drop owned by': dropOwned,
  drop,
  grant,
  revoke,
  'reassign owned by': reassignOwned,
  set,
  'reset role': ({ db }) => (db.actingRole = undefined),
  'reset session authorization': ({ db }) => (db.actingRole = undefined),
  reset: (session, cursor) =>
    cursor.take('search_path', 'all') && setSearchPath(session, session.db.defaultPath, false),
  do: doBlock,
  call: (session, cursor) => new Interpreter(session, false).query(`SELECT ${cursor.text()}`),
  'import foreign schema': (session) => session.cannotFollow('the tables of IMPORT FOREIGN SCHEMA are not known'),
};

export function runCommand(session: CommandSession, cursor: Cursor): void {
  requireKnown(cursor, KNOWN);
  if (session.transaction.follow(cursor)) return;
  if (cursor.sees('select') || cursor.sees('with')) return select(session, cursor);
  const words = cursor.take(...Object.keys(COMMANDS));
  if (words) COMMANDS[words](session, cursor);
}
