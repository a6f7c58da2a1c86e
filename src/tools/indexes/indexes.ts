import type { Index } from '../../catalog/model.js';
import type { CatalogSource } from '../../planner/script.js';
import { PgplanError } from '../../support/errors.js';
import type { Failure } from '../workload/failure.js';
import { type WorkloadOptions, WorkloadRunner } from '../workload/runner.js';
import type { Workload } from '../workload/workload.js';
import { shapeText, tableText, topOf } from '../what-if/candidate.js';
import { Choice, NOISE } from './choice.js';
import { type Creation, IndexWriter } from '../what-if/ddl.js';
import { type Evidence, indexesToDrop, type IndexToDrop } from './drops.js';
import { Explorer } from './explore.js';
import { buildOrder, type Merit, settle } from './settle.js';
import { Study } from './study.js';
import { indexText, type Trial } from './trial.js';

export interface IndexOptions extends WorkloadOptions {
  /** The most bytes that new indexes may take. Without it, the choice stops where gains turn small. */
  readonly budgetBytes?: number;
  /** Multiplies the planning that the search may do. Default: 1. */
  readonly effort?: number;
  /** Called as each stage begins. */
  readonly onStage?: (stage: string) => void;
}

/** What one call of a statement costs without an index and with it, the other advised indexes being there. */
export interface Effect {
  readonly name: string;
  readonly costWithout: number;
  readonly costWith: number;
}

export interface AdvisedIndex {
  /** With its schema, quoted as SQL needs; so is the table. */
  readonly name: string;
  readonly table: string;
  /** What follows the table's name in CREATE INDEX. */
  readonly definition: string;
  /** One, or for a partitioned table one for each partition and a last one for the table. */
  readonly statements: readonly Creation[];
  readonly bytes: number;
  /** How much dearer the weighted workload would be without it, after `writeCost`. */
  readonly gain: number;
  readonly writeCost: number;
  readonly helps: readonly Effect[];
  readonly hurts: readonly Effect[];
  /** Whether it holds an expression, which has no statistics until the table is analyzed. */
  readonly needsAnalyze: boolean;
}

export interface IndexAdvice {
  /** The statements of all `indexes`, in order. */
  readonly create: readonly Creation[];
  readonly drop: readonly IndexToDrop[];
  /** The planner's costs, each times its statement's weight. Nothing is dropped for `costAfter`. */
  readonly costBefore: number;
  readonly costAfter: number;
  /** What the new indexes add to the workload's writes, in the same units. The planner's costs leave that out. */
  readonly writeCost: number;
  /** The most gain for a byte first. */
  readonly indexes: readonly AdvisedIndex[];
  /** The cost, with writes and without GEQO's chance, as the first `count` indexes are built. */
  readonly curve: readonly { readonly count: number; readonly bytes: number; readonly cost: number }[];
  readonly statements: readonly {
    readonly name: string;
    readonly weight: number;
    readonly costBefore: number;
    readonly costAfter: number;
    /** If so, part of any change is chance. That part counts for no index. */
    readonly usesGeqo: boolean;
  }[];
  /** The statements that could not be planned, and so had no say. */
  readonly failures: readonly (Failure & { readonly name: string })[];
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

/** In the units of `Trial.work`. */
const WORK = 3_000_000;
const MAX_EFFORT = 1000;

function effectsOf(
  { trials, writes, outcomes, surveys }: Study,
  members: ReadonlySet<number>,
  { place, changes }: Merit,
): Effect[] {
  const present = trials.under(members);
  const [burdens, lighter] = [writes.of(members), writes.of([...members].filter((other) => other !== place))];
  const read = new Map(
    changes
      .filter(([, dear, cheap]) => Math.abs(dear - cheap) > NOISE * dear)
      .map(([subject, dear]) => [subject, dear]),
  );
  const effects = [...new Set([...read.keys(), ...burdens.keys()])].map((subject) => {
    const { index, weight } = trials.subjects[subject];
    const cost = present[subject]?.cost ?? surveys[subject].cost;
    const [costWithout, costWith] = [
      (read.get(subject) ?? cost) + (lighter.get(subject) ?? 0),
      cost + (burdens.get(subject) ?? 0),
    ];
    return {
      effect: { name: outcomes[index].statement.name, costWithout, costWith },
      size: weight * Math.abs(costWithout - costWith),
    };
  });
  return effects.sort((a, b) => b.size - a.size).map(({ effect }) => effect);
}

function describeIndex(study: Study, members: ReadonlySet<number>, merit: Merit, writer: IndexWriter): AdvisedIndex {
  const { problem, pool, built } = study;
  const { place, gain } = merit;
  const candidate = pool.candidates[place];
  const effects = effectsOf(study, members, merit);
  const { name, statements } = writer.write(candidate, built[place]);
  return {
    name,
    table: tableText(candidate.table),
    definition: shapeText(candidate),
    statements,
    bytes: problem.bytes[place],
    gain,
    writeCost: problem.writeCost(members) - problem.writeCost([...members].filter((other) => other !== place)),
    helps: effects.filter(({ costWith, costWithout }) => costWith < costWithout),
    hurts: effects.filter(({ costWith, costWithout }) => costWith > costWithout),
    needsAnalyze: candidate.keys.some(({ expression }) => expression !== undefined),
  };
}

function usageOf({ trials, surveys }: Study, members: ReadonlySet<number>): Omit<Evidence, 'advised'> {
  const usedUnder = (chosen: Iterable<number>): Set<string> =>
    new Set(trials.under(chosen, 'server').flatMap((trial) => trial?.existing ?? []));
  const informsEstimates = (index: Index): boolean => {
    if (index.columns.every(({ stats }) => stats === null)) return false;
    const readers = surveys.flatMap(({ readings }, subject) =>
      readings.some(({ table }) => table === tableText(topOf(index.table))) ? [{ subject, offered: members }] : [],
    );
    const without = trials.run(
      readers.map((probe) => ({ ...probe, without: indexText(index) })),
      'server',
    );
    return trials.run(readers, 'server').some((trial, i) => trial?.cost !== without[i]?.cost);
  };
  return { usedBefore: usedUnder([]), usedAfter: usedUnder(members), informsEstimates };
}

function notesOn({ surveys, built }: Study, members: ReadonlySet<number>): string[] {
  const patterned = [...new Set(surveys.flatMap(({ wantsTrigrams }) => wantsTrigrams))].sort();
  const unanalyzed = [...members].flatMap((place) =>
    built[place].filter(({ table }) => table.reltuples < 0 && table.partitionBy === null),
  );
  return [
    patterned.length > 0 &&
      `With the extension pg_trgm, a GIN index might serve the patterns on ${patterned.join(', ')}. Install it and take a new snapshot to have that judged.`,
    unanalyzed.length > 0 &&
      `Sizes and gains are guesses for tables without statistics: ${[...new Set(unanalyzed.map(({ table }) => tableText(table)))].join(', ')}.`,
  ].filter((note) => note !== false);
}

export function chooseIndexes(
  runner: WorkloadRunner,
  { budgetBytes = Infinity, effort = 1, onStage }: IndexOptions,
): IndexAdvice {
  if (!(budgetBytes >= 0)) throw new PgplanError('input', 'the budget must be a number of bytes, 0 or more');
  if (!(effort > 0 && effort <= MAX_EFFORT))
    throw new PgplanError('input', `the effort must be above 0, and at most ${MAX_EFFORT}`);
  onStage?.('finding candidates');
  const study = new Study(runner, budgetBytes);
  const { problem, trials, pool, outcomes, surveys } = study;
  const explorer = new Explorer(problem, trials, pool.candidates, study.proposed);
  const found = explorer.run(effort * WORK, (round, count) =>
    onStage?.(`round ${round}, ${count} chosen of ${pool.candidates.length}`),
  );

  onStage?.('checking each index');
  const merits = settle(problem, trials, found);
  const members = new Set(merits.map(({ place }) => place));
  const order = buildOrder(problem, members);
  const places = order.flatMap(({ added }) => added);
  const writer = new IndexWriter(runner.catalog);
  const indexes = places.map((place) =>
    describeIndex(
      study,
      members,
      merits.find((merit) => merit.place === place)!,
      writer,
    ),
  );
  const advised = indexes.map(({ table, name }, i) => ({ table, name, shape: pool.candidates[places[i]] }));

  const after: readonly (Trial | undefined)[] = trials.under(members, 'server');
  const statements = trials.subjects.map(({ index, weight, usesGeqo }, i) => {
    const { cost } = surveys[i];
    return {
      name: outcomes[index].statement.name,
      weight,
      costBefore: cost,
      costAfter: after[i]?.cost ?? cost,
      usesGeqo,
    };
  });
  const total = (field: 'costBefore' | 'costAfter'): number =>
    statements.reduce((sum, each) => sum + each.weight * each[field], 0);
  const curve = [{ count: 0, bytes: 0, cost: new Choice(problem).cost }];
  for (const { added, cost } of order) {
    const { count, bytes } = curve.at(-1)!;
    curve.push({
      count: count + added.length,
      bytes: added.reduce((sum, place) => sum + problem.bytes[place], bytes),
      cost,
    });
  }
  const ownWarnings = outcomes.flatMap(({ value, statement }) =>
    (value?.warnings ?? [])
      .filter((warning) => !runner.warnings.includes(warning))
      .map((warning) => `${statement.name}: ${warning}`),
  );
  return {
    create: indexes.flatMap((index) => index.statements),
    // With nothing planned, every index would look unused.
    drop: statements.length === 0 ? [] : indexesToDrop(runner.catalog, { ...usageOf(study, members), advised }),
    costBefore: total('costBefore'),
    costAfter: total('costAfter'),
    writeCost: problem.writeCost(members),
    indexes,
    curve,
    statements,
    failures: outcomes.flatMap(({ failure, statement }) => (failure ? [{ name: statement.name, ...failure }] : [])),
    notes: notesOn(study, members),
    warnings: [...runner.warnings, ...ownWarnings],
  };
}

/**
 * Chooses the indexes that lower a workload's cost most, and names existing ones that it does not need. The result
 * depends on the arguments alone.
 *
 * @example
 * const { create, costBefore, costAfter } = adviseIndexes(readWorkload(sql), catalog, { budgetBytes: 2 ** 31 });
 */
export function adviseIndexes(workload: Workload, catalog: CatalogSource, options: IndexOptions = {}): IndexAdvice {
  return chooseIndexes(new WorkloadRunner(workload, catalog, options), options);
}
