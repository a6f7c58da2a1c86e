import type { PolicyEntry } from '../../catalog/access-format.js';
import type { Cursor } from '../../sql/ddl/cursor.js';
import { bindExpression } from '../binding/bind.js';
import type { Database } from '../database.js';
import { type Facts, Part, type Relation } from '../objects.js';
import type { ObjectKind } from '../session.js';
import { readRoles, roleNamed } from './roles.js';

// CREATE POLICY and ALTER POLICY (policy.c).

/** For the objects that are named `name ON relation`. */
export function findOnRelation(kind: string): (db: Database, cursor: Cursor) => Part | undefined {
  return (db, cursor) => {
    const name = cursor.name();
    cursor.expect('on');
    return db.findRelation(cursor.qualifiedName())?.parts.find((part) => part.kind === kind && part.name === name);
  };
}

function newPolicy(db: Database, table: Relation, name: string, facts: Facts): void {
  db.add(new Part('policy', name, table, facts)).list = 'policies';
}

/** The clauses that ALTER POLICY can change too. */
function readClauses(db: Database, table: Relation, cursor: Cursor): Facts {
  const facts: Facts = {};
  if (cursor.take('to')) {
    const roles = readRoles(db, cursor);
    // CURRENT_USER may be nobody whom the catalog knows, which an empty list would make everybody.
    const named = roles.length > 0 ? roles.map(({ mention }) => mention) : ['current_user'];
    facts.roles = roles.some(({ name }) => name === 'public') ? undefined : named;
  }
  if (cursor.take('using')) facts.using = bindExpression(db, cursor.group().text(), { table });
  if (cursor.take('with check')) facts.with_check = bindExpression(db, cursor.group().text(), { table });
  cursor.expectEnd('";"');
  return facts;
}

export const POLICY: ObjectKind = {
  create({ db }, cursor) {
    const name = cursor.name();
    cursor.expect('on');
    const table = db.relation(cursor.qualifiedName());
    const restrictive =
      (cursor.take('as') && cursor.expect('permissive', 'restrictive') === 'restrictive') || undefined;
    const command = cursor.take('for') && cursor.expect('all', 'select', 'insert', 'update', 'delete');
    newPolicy(db, table, name, {
      command: command === 'all' ? undefined : command,
      restrictive,
      ...readClauses(db, table, cursor),
    });
  },
  find: findOnRelation('policy'),
  alter({ db }, policy: Part, cursor) {
    Object.assign(policy.facts, readClauses(db, policy.table, cursor));
  },
};

/** From a statistics file. */
export function addPolicy(
  db: Database,
  table: Relation,
  { name, roles, using, with_check, ...others }: PolicyEntry,
): void {
  newPolicy(db, table, name, {
    ...others,
    roles: roles?.map((role) => roleNamed(db, role).mention),
    using: using && bindExpression(db, using, { table }),
    with_check: with_check && bindExpression(db, with_check, { table }),
  });
}
