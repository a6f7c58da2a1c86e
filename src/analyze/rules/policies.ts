// Which policies bind a table, and the conditions that they make (rowsecurity.c and rls.c).
import type { PolicyEntry } from '../../catalog/access-format.js';
import type { Table } from '../../catalog/model.js';
import type { Modification, TableAccess } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { invalidSql } from '../../support/errors.js';

type Command = 'select' | 'insert' | 'update' | 'delete';

/** The SQL of policies of which at least one must hold. With none, no row passes. */
export type Alternatives = readonly { readonly policy: string; readonly sql: string }[];

/** A condition on rows that are written. The server drops one only if it repeats another of the same `purpose`. */
export interface Check {
  readonly purpose: string;
  readonly alternatives: Alternatives;
}

export function isBound({ catalog, settings, warn }: Statement, table: Table, role: string | null): boolean {
  const { roles } = catalog;
  if (role === null) {
    // That of a view without a known owner is whoever made the tables too.
    if (roles.current(settings) === null)
      warn(`the policies of ${table.name} are left out, since no role is known; name one with --role or SET ROLE`);
    else if (table.rowSecurity === 'forced')
      warn(`the policies of ${table.name} are left out where a view reads it, since the view's owner is not known`);
    return false;
  }
  const owns = table.owner !== null && roles.hasPrivilegesOf(role, table.owner);
  if (roles.bypassesRowSecurity(role) || (owns && table.rowSecurity !== 'forced')) return false;
  if (!settings.row_security) {
    const problem = `query would be affected by row-level security policy for table "${table.name}"`;
    throw invalidSql(problem, undefined, 'The setting row_security is off.');
  }
  if (!roles.has(role) && !table.policies.some((policy) => policy.roles?.includes(role)))
    warn(
      `role ${role} is not in the catalog, and is taken to have neither BYPASSRLS nor the privileges of other roles`,
    );
  return true;
}

export class Policies {
  private readonly applying: readonly PolicyEntry[];

  constructor(
    { catalog }: Statement,
    table: Table,
    private readonly access: TableAccess,
  ) {
    const applies = (named: string): boolean =>
      named === 'public' || catalog.roles.hasPrivilegesOf(access.role!, named);
    this.applying = table.policies.filter(({ roles }) => !roles?.length || roles.some(applies));
  }

  /** What rows are read, in the order of testing. `write` is null unless the table is the one that it writes. */
  filters(write: Modification | null, isLocked: boolean): Alternatives[] {
    const { selects, updates } = this.access;
    const command = write?.command ?? 'select';
    const commands: Command[] = [];
    if (command === 'select' && (isLocked || updates)) commands.push('update');
    if (command === 'update' || command === 'delete') commands.push(command);
    if (command === 'select' || (selects && command !== 'insert')) commands.push('select');
    return commands.flatMap((each) => {
      const [permissive, restrictive] = this.conditions(each, 'old');
      return permissive.length === 0 ? [permissive] : [...restrictive.map((one) => [one]), permissive];
    });
  }

  checks({ command, onConflict, returning }: Modification): Check[] {
    const visible = (purpose: string): Check[] => (this.access.selects ? this.check(purpose, 'select', 'old') : []);
    const inserted = (): Check[] => this.check('insert', 'insert', 'new');
    const updated = (): Check[] => [...this.check('update', 'update', 'new'), ...visible('update')];
    switch (command) {
      case 'delete':
        return [];
      case 'update':
        return updated();
      case 'insert':
        if (onConflict?.action !== 'update') return [...inserted(), ...visible('insert')];
        return [
          ...inserted(),
          ...visible('insert'),
          ...this.check('conflict', 'update', 'old'),
          ...visible('conflict'),
          ...updated(),
        ];
      case 'merge':
        return [
          ...this.check('merge update', 'update', 'old'),
          ...updated(),
          ...this.check('merge delete', 'delete', 'old'),
          ...inserted(),
          ...(returning.length > 0 ? visible('insert') : []),
        ];
    }
  }

  private check(purpose: string, command: Command, row: 'old' | 'new'): Check[] {
    const [permissive, restrictive] = this.conditions(command, row);
    const each = restrictive.map((one) => ({ purpose: `${purpose} ${one.policy}`, alternatives: [one] }));
    return [{ purpose, alternatives: permissive }, ...(permissive.length > 0 ? each : [])];
  }

  private conditions(command: Command, row: 'old' | 'new'): [permissive: Alternatives, restrictive: Alternatives] {
    const of = (restrictive: boolean): Alternatives =>
      this.applying.flatMap((policy) => {
        const sql = (row === 'new' && policy.with_check) || policy.using;
        const fits = Boolean(policy.restrictive) === restrictive && [command, 'all'].includes(policy.command ?? 'all');
        return fits && sql ? { policy: policy.name, sql } : [];
      });
    // The server lists the permissive ones against the order of their names.
    return [of(false).toReversed(), of(true)];
  }
}
