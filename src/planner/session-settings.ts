import type { Catalog } from '../catalog/catalog.js';
import type { ResetStatement, SetStatement, TransactionEnd } from '../sql/script.js';
import { CatalogError, PgplanError, SqlError } from '../support/errors.js';
import type { ServerVersion } from '../support/profile.js';
import { checkSettingExists, defaultSettingsOf } from '../support/settings-versions.js';
import {
  applySettings,
  customValue,
  DEFAULT_SETTINGS,
  entriesOf,
  findSetting,
  isCustomSetting,
  isMisspeltSetting,
  type SettingEntries,
  type SettingOverrides,
  type Settings,
  unknownSetting,
  withEntries,
} from '../support/settings.js';
import { type Assignments, callerAssignments, reassigned } from './assignments.js';

interface CatalogSettings {
  readonly settings: Settings;
  readonly warnings: readonly string[];
  /** Those of the latest call, which the next one mostly repeats. */
  latest: CallerSettings | null;
}

interface CallerSettings {
  readonly entries: SettingEntries;
  readonly settings: Settings;
  readonly assignments: Assignments;
}

/** The catalog's server may be of another version, so unknown names are no error here. */
function readCatalogSettings(catalog: Catalog, version: ServerVersion): CatalogSettings {
  const warnings: string[] = [];
  let settings: Settings = { ...defaultSettingsOf(version), search_path: catalog.searchPath };
  for (const [name, value] of Object.entries(catalog.settings)) {
    try {
      if (findSetting(name) || isCustomSetting(name)) settings = applySettings(settings, { [name]: value });
      else if (isMisspeltSetting(name)) warnings.push(`the catalog's setting "${name}" is unknown and is passed over`);
    } catch (error) {
      throw error instanceof PgplanError ? new CatalogError(`settings.${name}`, error.message, error.hint) : error;
    }
  }
  return { settings, warnings, latest: null };
}

const known = new WeakMap<Catalog, Map<ServerVersion, CatalogSettings>>();

function catalogSettings(catalog: Catalog, version: ServerVersion): CatalogSettings {
  const byVersion = known.get(catalog) ?? new Map<ServerVersion, CatalogSettings>();
  let found = byVersion.get(version);
  if (!found) known.set(catalog, byVersion.set(version, (found = readCatalogSettings(catalog, version))));
  return found;
}

/** A list may have changed in place. */
function areSame(a: SettingEntries, b: SettingEntries): boolean {
  return (
    a.length === b.length &&
    a.every(([name, value], i) => name === b[i][0] && value === b[i][1] && typeof value !== 'object')
  );
}

function callerSettings(
  catalog: Catalog,
  version: ServerVersion,
  base: Settings,
  entries: SettingEntries,
): CallerSettings {
  for (const [name] of entries) checkSettingExists(name, version);
  const settings = withEntries(base, entries);
  catalog.roles.check(settings);
  return { entries, settings, assignments: callerAssignments(entries, settings) };
}

/** The settings in force as a script runs: the defaults, then the catalog's, then the caller's, then its own. */
export class SessionSettings {
  current: Settings;
  private readonly initial: Settings;
  /** `current` without the effect of SET LOCAL. */
  private lasting: Settings;
  /** The same three, as they were spelled. */
  readonly assignments: Record<'current' | 'initial' | 'lasting', Assignments>;

  constructor(
    private readonly catalog: Catalog,
    private readonly version: ServerVersion,
    overrides: SettingOverrides | undefined,
    warnings: string[],
  ) {
    const entries = entriesOf(overrides);
    const own = catalogSettings(catalog, version);
    warnings.push(...own.warnings);
    if (own.latest === null || !areSame(own.latest.entries, entries))
      own.latest = callerSettings(catalog, version, own.settings, entries);
    this.initial = this.lasting = this.current = own.latest.settings;
    const initial = own.latest.assignments;
    this.assignments = { current: initial, initial, lasting: initial };
  }

  follow(statement: SetStatement | ResetStatement | TransactionEnd): void {
    const { assignments } = this;
    if (statement.kind === 'transaction-end') {
      this.current = this.lasting;
      assignments.current = assignments.lasting;
      return;
    }
    try {
      this.current = this.changed(this.current, statement);
      this.catalog.roles.check(this.current);
      assignments.current = reassigned(assignments.current, assignments.initial, statement);
      if (statement.kind === 'set' && statement.local) return;
      this.lasting = this.changed(this.lasting, statement);
      assignments.lasting = reassigned(assignments.lasting, assignments.initial, statement);
    } catch (error) {
      throw error instanceof PgplanError ? new SqlError('setting', error.message, statement.start, error.hint) : error;
    }
  }

  private changed(settings: Settings, statement: SetStatement | ResetStatement): Settings {
    const { role, session_authorization } = settings;
    if (statement.name === null) return { ...this.initial, role, session_authorization };
    const lower = statement.name.toLowerCase();
    if (isCustomSetting(lower))
      return {
        ...settings,
        [lower]: statement.kind === 'set' ? statement.values.join(', ') : (customValue(this.initial, lower) ?? ''),
      };
    if (lower === 'session_authorization') settings = { ...settings, role: DEFAULT_SETTINGS.role };
    checkSettingExists(statement.name, this.version);
    const name = findSetting(statement.name);
    if (!name && isMisspeltSetting(statement.name)) throw unknownSetting(statement.name);
    if (!name) return settings;
    if (statement.kind === 'reset') return { ...settings, [name]: this.initial[name] };
    return applySettings(settings, { [name]: name === 'search_path' ? statement.values : statement.values.join(', ') });
  }
}
