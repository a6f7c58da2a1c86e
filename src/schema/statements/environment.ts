import type { Cursor } from '../../sql/ddl/cursor.js';
import { readBoolean } from '../../support/settings-values.js';
import type { Database } from '../database.js';
import { Named, Relation } from '../objects.js';
import type { ObjectKind } from '../session.js';
import { newRelation } from './create-table.js';

// What tables live in and rest on: the database, schemas, the search path, extensions, collations and sequences.

/** For a kind whose objects are known by their name alone. */
export function findByName(kind: string): ObjectKind['find'] {
  return (db, cursor) => db.find([kind], cursor.qualifiedName());
}

/** For a kind whose schema a statistics file does not record. */
export function findInAnySchema(kind: string): ObjectKind['find'] {
  return (db, cursor) => db.named(cursor.qualifiedName().name).find((object) => object.kind === kind);
}

/** From after `SET search_path`. Under an empty path, as in a dump, a name without a schema is looked for in `public`. */
export function readSearchPath(db: Database, cursor: Cursor): readonly string[] {
  if (!cursor.take('to', '=') || cursor.sees('default')) return db.defaultPath;
  return usablePath(cursor.items().map((item) => item.literal()));
}

export function usablePath(schemas: readonly string[]): readonly string[] {
  const real = schemas.filter((schema) => !['', '$user', 'pg_catalog', 'pg_temp'].includes(schema));
  return real.length > 0 ? real : ['public'];
}

export const DATABASE: ObjectKind = {
  create({ db }, cursor) {
    const found = new Map<string, string>();
    while (!cursor.done) {
      const option = cursor.take('locale_provider', 'icu_locale', 'builtin_locale', 'lc_collate', 'locale');
      if (!option) cursor.skip();
      else {
        cursor.take('=');
        found.set(option, cursor.literal());
      }
    }
    const provider = ['icu', 'builtin'].find((name) => name === found.get('locale_provider'));
    const collation = found.get(provider ? `${provider}_locale` : 'lc_collate') ?? found.get('locale');
    db.facts.server = { ...(db.facts.server as object), collation, collation_provider: provider };
  },
};

export const EXTENSION: ObjectKind = {
  find: findByName('extension'),
  create({ db }, cursor) {
    cursor.take('if not exists');
    const name = cursor.name();
    if (db.find(['extension'], { name })) return;
    db.add(new Named('extension', name, null, {}));
    // Its types, functions and operators are not listed.
    db.facts.complete = undefined;
  },
};

export const COLLATION: ObjectKind = {
  find: findInAnySchema('collation'),
  create({ db }, cursor) {
    const ifNotExists = cursor.take('if not exists');
    const { schema, name } = cursor.qualifiedName();
    const home = db.namespace(schema);
    if (ifNotExists && db.find(['collation'], { schema: home.name, name })) return;
    const model = cursor.take('from') && cursor.qualifiedName();
    const options = new Map(model ? [] : [...cursor.options()].map(([option, value]) => [option, value.literal()]));
    const facts = model
      ? (db.find(['collation'], model)?.facts ?? { locale: model.name })
      : {
          locale: (options.get('locale') ?? options.get('lc_collate')) || 'und',
          provider: ['icu', 'builtin'].find((provider) => provider === options.get('provider')),
          deterministic: readBoolean(options.get('deterministic') ?? 'true'),
        };
    db.add(new Named('collation', name, home, { ...facts })).list = 'collations';
  },
};

function alterSequence(db: Database, sequence: Relation, cursor: Cursor): void {
  cursor.until('owned by');
  if (!cursor.take('owned by')) return;
  const names = [cursor.name()];
  while (cursor.take('.')) names.push(cursor.name());
  sequence.ownedBy = db
    .findRelation({ schema: names.at(-3), name: names.at(-2) ?? '' })
    ?.column(names[names.length - 1]);
}

export const SEQUENCE: ObjectKind = {
  find: findByName('sequence'),
  create({ db }, cursor, { temporary }) {
    const sequence = newRelation(db, 'sequence', cursor, temporary);
    if (sequence) alterSequence(db, sequence, cursor);
  },
  alter: ({ db }, sequence: Relation, cursor) => alterSequence(db, sequence, cursor),
};
