import { CatalogError, PgplanError } from '../support/errors.js';
import { DEFAULT_SETTINGS, type Settings } from '../support/settings.js';
import { didYouMean } from '../support/suggest.js';
import { memoize } from '../types/memo.js';
import type { RoleEntry } from './access-format.js';

/** The roles of a database and whose privileges each has. The server's counterpart is acl.c. */
export class Roles {
  /** False for a catalog that says nothing of roles, and so nothing of policies, rules and triggers either. */
  readonly areListed: boolean;
  private readonly byName = new Map<string, RoleEntry>();

  constructor(
    entries: readonly RoleEntry[] | undefined,
    /** The role that took the snapshot. */
    readonly initial: string | null,
  ) {
    this.areListed = entries !== undefined;
    entries?.forEach((entry, i) => {
      if (this.byName.has(entry.name)) throw new CatalogError(`roles[${i}]`, `role "${entry.name}" is listed twice`);
      this.byName.set(entry.name, entry);
    });
  }

  /** What `session_user` is; null if nothing says. */
  session({ session_authorization: named }: Settings): string | null {
    return named === DEFAULT_SETTINGS.session_authorization ? this.initial : named;
  }

  /** What `current_user` is. */
  current(settings: Settings): string | null {
    return settings.role === DEFAULT_SETTINGS.role ? this.session(settings) : settings.role;
  }

  /** Refuses settings that name a role which is not there. Only a snapshot lists them all. */
  check(settings: Settings): void {
    if (this.initial === null || !this.areListed) return;
    for (const role of [this.session(settings)!, this.current(settings)!]) {
      if (role !== this.initial && !this.has(role))
        throw new PgplanError('setting', `role "${role}" does not exist`, didYouMean(role, this.byName.keys()));
    }
  }

  has(role: string): boolean {
    return this.byName.has(role);
  }

  bypassesRowSecurity(role: string): boolean {
    const entry = this.byName.get(role);
    return Boolean(entry?.superuser || entry?.bypass_rls);
  }

  hasPrivilegesOf(role: string, other: string): boolean {
    return this.inheritedBy(role).has(other);
  }

  private readonly inheritedBy = memoize((role: string): ReadonlySet<string> => {
    const inherited = new Set([role]);
    for (const member of inherited) for (const group of this.byName.get(member)?.member_of ?? []) inherited.add(group);
    return inherited;
  });
}
