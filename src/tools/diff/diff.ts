import { loadCatalog } from '../../catalog/catalog.js';
import type { CatalogSource, ScriptOptions } from '../../planner/script.js';
import { PgplanError } from '../../support/errors.js';
import type { ServerVersion } from '../../support/profile.js';
import type { SettingOverrides } from '../../support/settings.js';
import { type AlignedLine, alignPlans } from '../check/plan-diff.js';
import { readWorkload } from '../workload/read-workload.js';
import { type WorkloadOptions, WorkloadRunner } from '../workload/runner.js';
import type { Workload, WorkloadStatement } from '../workload/workload.js';
import type { Cause } from './causes.js';
import { type BothPlans, DIFF_TASK, type OtherSide, planBoth, readerOf } from './sides.js';

/** What the second side has in place of the first's. Give at least one. */
export interface DiffTarget {
  readonly serverVersion?: ScriptOptions['serverVersion'];
  /** Later statistics, another schema, or the result of `whatIf`. */
  readonly catalog?: CatalogSource;
  /** On top of the first side's. */
  readonly settings?: SettingOverrides;
}

export interface StatementDiff {
  readonly name: string;
  /** Whether the plans have another shape, or only one side has a plan. */
  readonly changed: boolean;
  /** Null where that side has an error. */
  readonly costBefore: number | null;
  readonly costAfter: number | null;
  /** Its calls. */
  readonly weight: number;
  readonly file: string;
  readonly line: number;
  readonly sql: string;
  /** Why the shape changed. All of them are needed for it, and together they suffice. */
  readonly causes: readonly Cause[];
  /** The lines of the two plans side by side. Empty if they are the same, or if a side has none. */
  readonly alignment: readonly AlignedLine[];
  readonly errorBefore: string | null;
  readonly errorAfter: string | null;
  /** Where either plan may differ from the server's. */
  readonly warnings: readonly string[];
}

export interface WorkloadDiff {
  readonly versionBefore: ServerVersion;
  readonly versionAfter: ServerVersion;
  /** False if the sides have other versions or other cost constants, so that their costs are in other units. */
  readonly costsComparable: boolean;
  /** `load` is calls times added cost. Where all statements have the same weight, they go by the `ratio` of their costs. */
  readonly rankedBy: 'load' | 'ratio';
  /** All of them, worst first: new errors, changed plans, other plans, and statements that neither side can plan. */
  readonly statements: readonly StatementDiff[];
  readonly warnings: readonly string[];
}

function statementDiff(
  statement: WorkloadStatement,
  { before, after, causes }: BothPlans,
  common: readonly string[],
): StatementDiff {
  const { name, weight, file, line, sql } = statement;
  const warnings = new Set([...(before.value?.warnings ?? []), ...(after.value?.warnings ?? [])]);
  return {
    name,
    changed: before.value?.shape !== after.value?.shape,
    costBefore: before.value?.cost ?? null,
    costAfter: after.value?.cost ?? null,
    weight,
    file,
    line,
    sql,
    causes,
    alignment: before.value && after.value ? alignPlans(before.value.lines, after.value.lines) : [],
    errorBefore: before.failure?.description ?? null,
    errorAfter: after.failure?.description ?? null,
    warnings: [...warnings].filter((warning) => !common.includes(warning)),
  };
}

/** EXPLAIN prints no smaller cost above nothing. */
const LEAST_COST = 0.01;

export function costRatio({ costBefore, costAfter }: StatementDiff): number {
  return Math.max(costAfter ?? 0, LEAST_COST) / Math.max(costBefore ?? 0, LEAST_COST);
}

function worstFirst(statements: readonly StatementDiff[], rankedBy: WorkloadDiff['rankedBy']): StatementDiff[] {
  const group = ({ changed, costBefore, costAfter }: StatementDiff): number => {
    if (changed) return costAfter === null ? 0 : costBefore === null ? 2 : 1;
    return costAfter === null ? 4 : 3;
  };
  const harm = (statement: StatementDiff): number => {
    const { weight, costBefore, costAfter } = statement;
    if (costBefore === null || costAfter === null) return weight;
    return rankedBy === 'load' ? weight * (costAfter - costBefore) : costRatio(statement);
  };
  return [...statements].sort((a, b) => group(a) - group(b) || harm(b) - harm(a));
}

const entriesOf = (settings: SettingOverrides = {}): [string, string | number | boolean][] =>
  (settings instanceof Map ? [...settings] : Object.entries(settings)).filter(([, value]) => value !== undefined);

export function diffWith(runner: WorkloadRunner, to: DiffTarget): WorkloadDiff {
  const { serverVersion, settings, catalog: source } = to ?? {};
  if (serverVersion === undefined && source === undefined && entriesOf(settings).length === 0)
    throw new PgplanError('input', 'there is nothing to compare with', 'Give another version, catalog or settings.');
  const catalog = source === undefined ? undefined : loadCatalog(source);
  const side: OtherSide = {
    options: {
      serverVersion: serverVersion ?? runner.options.serverVersion,
      settings: new Map(
        [...entriesOf(runner.options.settings), ...entriesOf(settings)].map(([name, value]) => [
          name.toLowerCase(),
          value,
        ]),
      ),
    },
    catalog: catalog ? { document: catalog.document, warnings: catalog.warnings } : null,
  };
  const [first, second] = [runner.reader, readerOf(side, runner, catalog)].map((reader) => reader.newSession());
  const warnings = [...new Set([...runner.warnings, ...second.commonWarnings])];
  // The runner skips a statement that the first side cannot read, which the second still may.
  const statements = runner
    .run(DIFF_TASK, side)
    .map(({ statement, value }) => statementDiff(statement, value ?? planBoth(statement, side, runner), warnings));
  const rankedBy = new Set(statements.map(({ weight }) => weight)).size > 1 ? 'load' : 'ratio';
  const [versionBefore, versionAfter] = [first.profile.version, second.profile.version];
  const constants = ({ settings: { current } }: typeof first): string =>
    JSON.stringify(Object.entries(current).filter(([name]) => /^(?!jit).*_cost$|^effective_cache_size$/.test(name)));
  const costsComparable = versionBefore === versionAfter && constants(first) === constants(second);
  return {
    versionBefore,
    versionAfter,
    costsComparable,
    rankedBy,
    statements: worstFirst(statements, rankedBy),
    warnings,
  };
}

/**
 * Plans a workload as it is and with what `to` changes, and says which plans differ and why. `options` hold for both sides.
 *
 * @example
 * const { statements } = diffWorkload(readWorkload(files), catalog, { serverVersion: 19 });
 * statements.filter(({ changed }) => changed).map(({ name, causes }) => [name, causes[0]?.description]);
 */
export function diffWorkload(
  workload: Workload | string,
  catalog: CatalogSource,
  to: DiffTarget,
  options: WorkloadOptions = {},
): WorkloadDiff {
  return diffWith(
    new WorkloadRunner(typeof workload === 'string' ? readWorkload(workload) : workload, catalog, options),
    to,
  );
}
