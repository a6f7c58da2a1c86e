import type { Cursor } from '../../sql/ddl/cursor.js';
import { SqlError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { missing } from '../errors.js';
import { Relation, RELATION_KINDS, type SchemaObject } from '../objects.js';
import type { ObjectKind, Session } from '../session.js';
import { alterTable } from './alter-table.js';
import { createTable } from './create-table.js';
import { COLLATION, DATABASE, EXTENSION, findByName, findInAnySchema, SEQUENCE } from './environment.js';
import { INDEX, UNIQUE_INDEX } from './indexes.js';
import { CAST, OPERATOR, OPERATOR_CLASS, OPERATOR_FAMILY } from './operators.js';
import { POLICY } from './policies.js';
import { ROLE } from './roles.js';
import { AGGREGATE, FUNCTION, PROCEDURE } from './routines.js';
import { RULE, TRIGGER } from './rules.js';
import { SERVER, TABLESPACE } from './storage.js';
import { DOMAIN, TYPE } from './types.js';
import { createView } from './views.js';

// CREATE, ALTER and DROP, handed to the kind of object that they name.

function relationKind(create: ObjectKind['create']): ObjectKind {
  return {
    create,
    // ALTER TABLE also takes views, sequences and indexes.
    find: (db, cursor) => db.find(RELATION_KINDS, cursor.qualifiedName()),
    alter: (session, object: SchemaObject, cursor, only) =>
      object instanceof Relation && alterTable(session, object, cursor, only),
    isComplete: true,
  };
}

function tableKind(kind: string): ObjectKind {
  return relationKind((session, cursor, creation) => createTable(session, kind, cursor, creation));
}

/** By the words that name the kind; the first that fits counts. Any other kind has no bearing on plans. */
const KINDS: Readonly<Record<string, ObjectKind>> = {
  table: tableKind('table'),
  'foreign table': tableKind('foreign table'),
  'materialized view': tableKind('materialized view'),
  view: relationKind(createView),
  'recursive view': { create: (session, cursor, creation) => createView(session, cursor, creation, true) },
  index: INDEX,
  'unique index': UNIQUE_INDEX,
  statistics: { find: findInAnySchema('statistics') },
  sequence: SEQUENCE,
  type: TYPE,
  domain: DOMAIN,
  function: FUNCTION,
  procedure: PROCEDURE,
  routine: FUNCTION,
  aggregate: AGGREGATE,
  'operator class': OPERATOR_CLASS,
  'operator family': OPERATOR_FAMILY,
  operator: OPERATOR,
  cast: CAST,
  collation: COLLATION,
  extension: EXTENSION,
  policy: POLICY,
  rule: RULE,
  trigger: TRIGGER,
  'user mapping': {},
  role: ROLE,
  user: ROLE,
  group: ROLE,
  schema: { find: findByName('schema') },
  database: DATABASE,
  tablespace: TABLESPACE,
  server: SERVER,
};

const CREATABLE = `access aggregate cast collation constraint conversion database default domain event extension foreign
  function group index language materialized operator policy procedural procedure publication recursive role routine rule
  schema sequence server statistics subscription table tablespace text transform trigger trusted type unique user
  view`.split(/\s+/);

export function requireKnown(cursor: Cursor, words: readonly string[]): void {
  const word = cursor.peek()?.text ?? '';
  if (words.includes(word)) return;
  throw new SqlError(
    'syntax',
    `syntax error at or near "${word.slice(0, 40)}"`,
    cursor.offset,
    didYouMean(word, words),
  );
}

function takeKind(cursor: Cursor): [words: string, kind: ObjectKind] {
  const words = cursor.take(...Object.keys(KINDS));
  return words ? [words, KINDS[words]] : ['', {}];
}

/** From after `CREATE`. */
export function create(session: Session, cursor: Cursor): void {
  const orReplace = cursor.take('or replace') !== undefined;
  cursor.take('global', 'local');
  const temporary = cursor.take('temporary', 'temp', 'unlogged')?.startsWith('temp') ?? false;
  requireKnown(cursor, CREATABLE);
  takeKind(cursor)[1].create?.(session, cursor, { orReplace, temporary });
}

/** From after `ALTER`. */
export function alter(session: Session, cursor: Cursor): void {
  const { db } = session;
  const [words, kind] = takeKind(cursor);
  if (!kind.find || cursor.sees('all in')) return;
  const ifExists = cursor.take('if exists');
  const only = cursor.take('only') !== undefined;
  const written = cursor.copy();
  const object = kind.find(db, cursor);
  cursor.take('*');
  if (!object) {
    if (ifExists || !kind.isComplete || cursor.sees('owner to')) return;
    const { name } = written.qualifiedName();
    // ALTER TABLE may name a sequence, and an older statistics file lists none.
    if (/_seq\d*$/.test(name)) return;
    throw missing(
      `${words} "${name}" does not exist`,
      name,
      [...db.objects].filter((other) => other.kind === words),
    );
  }
  if (cursor.take('rename to')) db.rename(object, cursor.name());
  else if (cursor.take('set schema')) {
    if (object.home) db.move(object, cursor.name());
  } else kind.alter?.(session, object as never, cursor, only);
}

/** From after `DROP`. */
export function drop(session: Session, cursor: Cursor): void {
  const [words, kind] = takeKind(cursor);
  if (!kind.find) return;
  cursor.take('concurrently');
  const ifExists = cursor.take('if exists');
  const items = cursor.items();
  const objects = items.flatMap((item) => {
    const written = item.copy();
    const object = kind.find!(session.db, item);
    if (!object && !ifExists && kind.isComplete) session.droppedNothing(`${words} "${written.qualifiedName().name}"`);
    return object ?? [];
  });
  const cascade = items.at(-1)?.sees('cascade') ?? false;
  if (objects.length > 0) session.db.drop(objects, cascade);
  if (objects.length > 0 && cascade && words === 'extension')
    session.cannotFollow('the columns and indexes that go with an extension are not dropped');
}
