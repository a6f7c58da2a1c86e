import { dateStyle } from './date-style.js';
import { PgplanError } from './errors.js';
import { choice, type Definition, flag, integer, memory, nameList, real, word } from './settings-values.js';
import { closestName, didYouMean } from './suggest.js';

const MAX_PARALLEL_SCAN_PAGES = 715827882;

/** PostgreSQL has none of these. */
const OWN_DEFINITIONS = {
  geqo_crossover: choice('erx', 'pmx', 'cx', 'px', 'ox1', 'ox2'),
  enable_goo_join_search: flag(false),
  goo_greedy_strategy: choice('combined', 'cost', 'result_size', 'rows', 'selectivity'),
  adaptive_work_budget: integer(20000, 1),
  max_join_relations: integer(500000, 1),
};

const DEFINITIONS = {
  enable_async_append: flag(true),
  enable_bitmapscan: flag(true),
  enable_distinct_reordering: flag(true),
  enable_eager_aggregate: flag(true),
  enable_gathermerge: flag(true),
  enable_group_by_reordering: flag(true),
  enable_hashagg: flag(true),
  enable_hashjoin: flag(true),
  enable_incremental_sort: flag(true),
  enable_indexonlyscan: flag(true),
  enable_indexscan: flag(true),
  enable_material: flag(true),
  enable_memoize: flag(true),
  enable_mergejoin: flag(true),
  enable_nestloop: flag(true),
  enable_parallel_append: flag(true),
  enable_parallel_hash: flag(true),
  enable_partition_pruning: flag(true),
  enable_partitionwise_aggregate: flag(false),
  enable_partitionwise_join: flag(false),
  enable_presorted_aggregate: flag(true),
  enable_self_join_elimination: flag(true),
  enable_seqscan: flag(true),
  enable_sort: flag(true),
  enable_tidscan: flag(true),

  seq_page_cost: real(1),
  random_page_cost: real(4),
  cpu_tuple_cost: real(0.01),
  cpu_index_tuple_cost: real(0.005),
  cpu_operator_cost: real(0.0025),
  parallel_setup_cost: real(1000),
  parallel_tuple_cost: real(0.1),
  effective_cache_size: memory(524288, 'pages', 1),
  work_mem: memory(4096, 'kB', 64),
  hash_mem_multiplier: real(2, 1, 1000),
  min_eager_agg_group_size: real(8),
  recursive_worktable_factor: real(10, 0.001, 1e6),

  max_parallel_workers_per_gather: integer(2, 0, 1024),
  min_parallel_table_scan_size: memory(1024, 'pages', 0, MAX_PARALLEL_SCAN_PAGES),
  min_parallel_index_scan_size: memory(64, 'pages', 0, MAX_PARALLEL_SCAN_PAGES),
  parallel_leader_participation: flag(true),
  debug_parallel_query: choice('off', 'on', 'regress'),

  join_collapse_limit: integer(8, 1),
  from_collapse_limit: integer(8, 1),
  geqo: flag(true),
  geqo_threshold: integer(12, 2),
  geqo_effort: integer(5, 1, 10),
  geqo_pool_size: integer(0, 0),
  geqo_generations: integer(0, 0),
  geqo_selection_bias: real(2, 1.5, 2),
  geqo_seed: real(0, 0, 1),

  constraint_exclusion: choice('partition', 'on', 'off'),
  plan_cache_mode: choice('auto', 'force_generic_plan', 'force_custom_plan'),
  timezone: word('GMT'),
  datestyle: dateStyle,
  intervalstyle: choice('postgres', 'postgres_verbose', 'sql_standard', 'iso_8601'),
  search_path: nameList(['public']),
  role: word('none'),
  session_authorization: word('default'),
  row_security: flag(true),

  // Those of pgvector.
  'hnsw.ef_search': integer(40, 1, 1000),
  'ivfflat.probes': integer(1, 1, 32768),

  jit: flag(true),
  jit_above_cost: real(100000, -1),
  jit_inline_above_cost: real(500000, -1),
  jit_optimize_above_cost: real(500000, -1),
  jit_expressions: flag(true),
  jit_tuple_deforming: flag(true),

  // Usual in a server's configuration, but no plan that EXPLAIN shows depends on them.
  cursor_tuple_fraction: real(0.1, 0, 1),
  default_statistics_target: integer(100, 1, 10000),
  effective_io_concurrency: integer(16, 0, 1000),
  max_parallel_workers: integer(8, 0, 1024),

  ...OWN_DEFINITIONS,
};

export type SettingName = keyof typeof DEFINITIONS;

/** In PostgreSQL's base units: `work_mem` in kB; `effective_cache_size` and `min_parallel_*_scan_size` in pages. */
export type Settings = { readonly [Name in keyof typeof DEFINITIONS]: (typeof DEFINITIONS)[Name]['initial'] };

/** A value in any spelling that PostgreSQL takes, such as `'64MB'`, `'off'`, `false` or `12`. */
export type SettingValue = string | number | boolean | readonly string[];

export type SettingOverrides = Readonly<Record<string, SettingValue | undefined>> | ReadonlyMap<string, SettingValue>;

export const SETTING_NAMES = Object.keys(DEFINITIONS) as readonly SettingName[];

export const DEFAULT_SETTINGS = Object.freeze(
  Object.fromEntries(SETTING_NAMES.map((name) => [name, DEFINITIONS[name].initial])),
) as Settings;

/** The setting that `name` spells, in any letter case, or is the old name of. */
export function findSetting(name: string): SettingName | undefined {
  const lower = name.toLowerCase();
  if (lower === 'force_parallel_mode') return 'debug_parallel_query';
  return Object.hasOwn(DEFINITIONS, lower) ? (lower as SettingName) : undefined;
}

/** Whether a server would know the name, which is in lower case. */
export function isServerSetting(name: string): boolean {
  return !Object.hasOwn(OWN_DEFINITIONS, name);
}

/** An application's own, such as `app.tenant`, which may have any value. */
export function isCustomSetting(name: string): boolean {
  return name.includes('.') && /^[^.\s]+(\.[^.\s]+)+$/.test(name);
}

/** Custom settings are kept beside the others, under their names in lower case. */
export function customValue(settings: Settings, name: string): string | undefined {
  return (settings as object as Partial<Record<string, string>>)[name];
}

export function unknownSetting(name: string): PgplanError {
  return new PgplanError('setting', `"${name}" is not a planner setting`, didYouMean(name, SETTING_NAMES));
}

/** Server settings whose names are within a slip of a planner setting's. */
const LOOKALIKES = new Set(['max_parallel_maintenance_workers', 'jit_provider']);

/** Whether a name that is no planner setting was probably meant as one, and so must not be passed over. */
export function isMisspeltSetting(name: string): boolean {
  const lower = name.toLowerCase();
  if (lower.includes('.') || LOOKALIKES.has(lower)) return false;
  return /^(enable|geqo|goo)_/.test(lower) || closestName(lower, SETTING_NAMES) !== undefined;
}

function spell(value: SettingValue): string {
  return Array.isArray(value) ? value.map((name) => `"${String(name).replaceAll('"', '""')}"`).join() : String(value);
}

export type SettingEntries = readonly (readonly [string, SettingValue | undefined])[];

export function entriesOf(overrides: SettingOverrides = {}): SettingEntries {
  if (overrides instanceof Map) return [...overrides];
  // `Object.entries` leaves JavaScript for the runtime.
  return Object.keys(overrides).map((name) => [name, Reflect.get(overrides, name) as SettingValue | undefined]);
}

/** `base` with the given settings changed. An unknown name or a bad value is an error. */
export function applySettings(base: Settings, overrides: SettingOverrides = {}): Settings {
  const entries = entriesOf(overrides);
  return entries.length === 0 ? base : withEntries(base, entries);
}

/**
 * Without custom ones. All copies get one shape, without which every cost formula would box its numbers.
 *
 * @exact
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- only an interface can be tagged
interface KnownSettings extends Settings {}

function copyOf(settings: KnownSettings): Record<string, unknown> {
  const copy: Record<string, unknown> = { ...settings };
  for (const name of Object.keys(settings).slice(SETTING_NAMES.length)) copy[name] = customValue(settings, name);
  return copy;
}

/** The same, and always a new object. */
export function withEntries(base: Settings, entries: SettingEntries): Settings {
  const settings: Record<string, unknown> = copyOf(base);
  for (const [given, value] of entries) {
    if (isCustomSetting(given)) {
      if (value !== undefined) settings[given.toLowerCase()] = spell(value);
      continue;
    }
    const name = findSetting(given);
    if (!name) throw unknownSetting(given);
    const definition: Definition<unknown> = DEFINITIONS[name];
    if (value !== undefined) settings[name] = definition.read(name, spell(value), settings[name]);
  }
  return settings as Settings;
}
