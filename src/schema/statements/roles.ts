import type { RoleEntry } from '../../catalog/access-format.js';
import type { Cursor } from '../../sql/ddl/cursor.js';
import type { Database } from '../database.js';
import { Bound, Named, Part, Relation, type SchemaObject } from '../objects.js';
import type { ObjectKind, Session } from '../session.js';

// Roles, their membership in each other, and ownership (user.c).

export class Role extends Named {
  /** The roles whose privileges it inherits. */
  groups: Role[] = [];
  /** Whether it inherits from the roles that it is granted from now on. */
  inherits = true;

  constructor(name: string) {
    super('role', name, null, {});
    this.facts.member_of = new Bound(new Set(), () => this.groups.map((group) => group.name));
  }

  /** Its name in another object's facts. Roles belong to the server, so no DROP goes by way of one. */
  readonly mention = new Bound(new Set(), () => this.name);

  override forget(dropped: ReadonlySet<SchemaObject>): void {
    this.groups = this.groups.filter((group) => !dropped.has(group));
  }
}

/** A dump names roles without making them. Such a role is not listed in the catalog, since nothing is known of it. */
export function roleNamed(db: Database, name: string): Role {
  return (db.find(['role'], { name }) as Role | undefined) ?? db.add(new Role(name));
}

function listed(role: Role): Role {
  role.list = 'roles';
  return role;
}

/** Undefined for CURRENT_USER and its like, if it is not known who runs the DDL. */
function readRole(db: Database, cursor: Cursor): Role | undefined {
  cursor.take('group');
  if (cursor.take('current_user', 'current_role')) return (db.actingRole ?? db.loginRole) as Role | undefined;
  return cursor.take('session_user') ? (db.loginRole as Role | undefined) : roleNamed(db, cursor.name());
}

export function readRoles(db: Database, cursor: Cursor): Role[] {
  const roles: (Role | undefined)[] = [];
  do roles.push(readRole(db, cursor));
  while (cursor.take(','));
  return roles.filter((role) => role !== undefined);
}

function setMembership(members: readonly Role[], groups: readonly Role[], inherits?: boolean): void {
  for (const member of members) {
    const others = member.groups.filter((group) => !groups.includes(group));
    listed(member).groups = (inherits ?? member.inherits) ? [...others, ...groups] : others;
  }
}

function readOptions(db: Database, role: Role, cursor: Cursor): void {
  const joins: (() => void)[] = [];
  while (!cursor.done) {
    const word = cursor.take('superuser', 'nosuperuser', 'bypassrls', 'nobypassrls', 'inherit', 'noinherit');
    const isOn = !word?.startsWith('no');
    if (word?.endsWith('inherit')) role.inherits = isOn;
    else if (word) listed(role).facts[word.endsWith('rls') ? 'bypass_rls' : 'superuser'] = isOn || undefined;
    else if (cursor.take('in role', 'in group')) {
      const groups = readRoles(db, cursor);
      joins.push(() => setMembership([role], groups));
    } else if (cursor.take('role', 'user', 'admin', 'add user')) setMembership(readRoles(db, cursor), [role]);
    else if (cursor.take('drop user')) setMembership(readRoles(db, cursor), [role], false);
    else cursor.skip();
  }
  for (const join of joins) join();
}

export const ROLE: ObjectKind = {
  // The server may have the role already, from another database's migrations.
  create: ({ db }, cursor) => readOptions(db, listed(roleNamed(db, cursor.name())), cursor),
  find: (db, cursor) => (cursor.take('all') ? undefined : readRole(db, cursor)),
  alter({ db }, role: Role, cursor) {
    if (!cursor.take('set', 'reset', 'in database')) readOptions(db, role, cursor);
  },
};

/** From after `GRANT`. Privileges on objects, which have an ON, decide only whether a statement may run. */
export function grant({ db }: Session, cursor: Cursor): void {
  const granted = cursor.until('on', 'to');
  if (!cursor.take('to')) return;
  const members = readRoles(db, cursor);
  cursor.until('inherit');
  setMembership(members, readRoles(db, granted), cursor.take('inherit') && !cursor.sees('false'));
}

/** From after `REVOKE`. */
export function revoke({ db }: Session, cursor: Cursor): void {
  if (cursor.take('admin option for', 'set option for')) return;
  cursor.take('inherit option for');
  const revoked = cursor.until('on', 'from');
  if (cursor.take('from')) setMembership(readRoles(db, cursor), readRoles(db, revoked), false);
}

/** From after `OWNER TO`. */
export function setOwner(db: Database, relation: Relation, cursor: Cursor): void {
  relation.facts.owner = readRole(db, cursor)?.mention;
}

function ownedBy(db: Database, roles: readonly Role[]): Relation[] {
  return db.all(Relation).filter(({ facts }) => roles.some(({ mention }) => mention === facts.owner));
}

/** From after `REASSIGN OWNED BY`. */
export function reassignOwned({ db }: Session, cursor: Cursor): void {
  const relations = ownedBy(db, readRoles(db, cursor));
  cursor.expect('to');
  for (const relation of relations) setOwner(db, relation, cursor.copy());
}

/** From after `DROP OWNED BY`, which also takes the roles out of policies, and drops those that name no other. */
export function dropOwned({ db }: Session, cursor: Cursor): void {
  const roles = readRoles(db, cursor);
  const dropped: SchemaObject[] = ownedBy(db, roles);
  for (const policy of db.all<Part>(Part).filter(({ kind, facts }) => kind === 'policy' && facts.roles)) {
    const kept = (policy.facts.roles as Bound[]).filter((named) => roles.every(({ mention }) => mention !== named));
    if (kept.length === 0) dropped.push(policy);
    else policy.facts.roles = kept;
  }
  db.drop(dropped);
}

/** From after `SET ROLE` or `SET SESSION AUTHORIZATION`. That role owns what is made from here on. */
export function actAs(db: Database, cursor: Cursor): void {
  cursor.take('to', '=');
  const name = cursor.take('none', 'default') ? 'none' : cursor.literal();
  db.actingRole = name === 'none' ? undefined : roleNamed(db, name);
}

/** From a statistics file. Whoever owns most of its tables is taken to run the DDL that follows. */
export function addRoles(db: Database, entries: readonly RoleEntry[], owners: readonly (string | undefined)[]): void {
  for (const { name, member_of = [], ...facts } of entries) {
    const role = listed(roleNamed(db, name));
    Object.assign(role.facts, facts);
    role.groups = member_of.map((group) => roleNamed(db, group));
  }
  const counts = new Map<string, number>();
  for (const owner of owners) if (owner) counts.set(owner, (counts.get(owner) ?? 0) + 1);
  const [commonest] = [...counts].sort(([, a], [, b]) => b - a);
  db.loginRole = commonest && roleNamed(db, commonest[0]);
}
