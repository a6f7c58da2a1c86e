// Which versions have a setting, and with which default.
import { PgplanError } from './errors.js';
import type { ServerVersion } from './profile.js';
import { DEFAULT_SETTINGS, type Settings } from './settings.js';

/** The first and last version of the settings that not all have. */
const LIFETIMES = new Map<string, { readonly first?: ServerVersion; readonly last?: ServerVersion }>([
  ['force_parallel_mode', { last: 15 }],
  ['debug_parallel_query', { first: 16 }],
  ['enable_presorted_aggregate', { first: 16 }],
  ['enable_group_by_reordering', { first: 17 }],
  ['enable_distinct_reordering', { first: 18 }],
  ['enable_self_join_elimination', { first: 18 }],
  ['enable_eager_aggregate', { first: 19 }],
  ['min_eager_agg_group_size', { first: 19 }],
]);

const OTHER_DEFAULTS: Readonly<Record<ServerVersion, Partial<Settings>>> = {
  15: { effective_io_concurrency: 1 },
  16: { effective_io_concurrency: 1 },
  17: { effective_io_concurrency: 1 },
  18: {},
  19: { jit: false },
};

export function defaultSettingsOf(version: ServerVersion): Settings {
  return { ...DEFAULT_SETTINGS, ...OTHER_DEFAULTS[version] };
}

/** Refuses a setting that only other versions have. */
export function checkSettingExists(name: string, version: ServerVersion): void {
  const { first = version, last = version } = LIFETIMES.get(name.toLowerCase()) ?? {};
  if (version >= first && version <= last) return;
  const hint = version < first ? `It came with PostgreSQL ${first}.` : `PostgreSQL ${last} was the last to have it.`;
  throw new PgplanError('setting', `PostgreSQL ${version} has no setting "${name}"`, hint);
}
