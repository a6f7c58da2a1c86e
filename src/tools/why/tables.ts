// The verdict on each index of a table. A partitioned table gets one for each index of its parent, not one a partition.
import type { Index, Table } from '../../catalog/model.js';
import type { IndexInfo } from '../../jointree/index-info.js';
import type { PlannerLevel } from '../../paths/level.js';
import type { TableEntry } from '../../query/query.js';
import { columnsInIndex, shapeOf, shapeText } from '../what-if/candidate.js';
import { type Conditions, conditionsOf, conditionsOutside, type Outside } from './fit/conditions.js';
import { IndexFit } from './fit/fit.js';
import { Spelling } from './fit/spelling.js';
import { columnsTested } from './fit/subject.js';
import { findNewIndex } from './new-index.js';
import type { Leaf, Reading } from './readings.js';
import type { Finding, IndexVerdict, TableVerdict } from './result.js';
import type { Trials } from './trials.js';
import { Weighing } from './weigh.js';

/** An index on one leaf. */
interface Member {
  readonly leaf: Leaf;
  readonly index: Index;
  /** Undefined if a hint has taken it from the planner. */
  readonly info: IndexInfo | undefined;
}

const NO_CONDITION: Finding = {
  reason: 'no-condition',
  explanation: 'No condition, join or sort order of the query is on its keys.',
};
const HIDDEN: Finding = { reason: 'hint', explanation: 'A hint in the statement takes it from the planner.' };

const definitionOf = (index: Index): string => shapeText(shapeOf(index));
const isUsed = ({ leaf, index }: Member): boolean => leaf.access?.indexes.some((used) => used.index === index) ?? false;

/** The same index on each leaf, in the order of creation. A table may have two that are alike. */
function familiesOf({ leaves, dropped }: Reading): Member[][] {
  const families = new Map<string, Member[]>();
  for (const leaf of [...leaves, ...dropped]) {
    const seen: string[] = [];
    for (const index of leaf.table.indexes) {
      const definition = definitionOf(index);
      const key = `${seen.filter((other) => other === definition).length} ${definition}`;
      seen.push(definition);
      if (!families.has(key)) families.set(key, []);
      families.get(key)!.push({ leaf, index, info: leaf.scan.indexes.find((info) => info.index === index) });
    }
  }
  return [...families.values()].filter(([{ leaf }]) => leaf.access);
}

function leafCount(table: Table): number {
  return table.children.reduce((sum, child) => sum + leafCount(child), table.partitionBy === null ? 1 : 0);
}

function notesOn({ entry, leaves: [{ table }] }: Reading): string[] {
  if (table.foreign) return ['It is a foreign table, so its indexes are on another server.'];
  if (entry.sample) return ['TABLESAMPLE reads the table itself, never an index.'];
  const notes = table.indexes.length === 0 ? ['It has no index.'] : [];
  if (table.reltuples < 0 || (table.reltuples > 0 && table.columns.every(({ stats }) => !stats)))
    notes.push(
      'The catalog has no statistics for it, so its rows and these costs are guesses. ANALYZE it, and take a snapshot.',
    );
  return notes;
}

export class TableJudge {
  private readonly levels: readonly PlannerLevel[];
  private readonly spelling: Spelling;
  private readonly conditions = new Map<Leaf, Conditions>();
  private readonly outside = new Map<PlannerLevel, Outside[]>();

  constructor(private readonly trials: Trials) {
    this.levels = trials.baseline.planned.levels;
    this.spelling = new Spelling(this.levels);
  }

  /** If a limit cuts the work short, it has gone to the largest tables, and to their own indexes before any new one. */
  judgeAll(readings: readonly Reading[]): TableVerdict[] {
    const largestFirst = readings.toSorted((a, b) => b.leaves[0].scan.pages - a.leaves[0].scan.pages);
    const verdicts = new Map(largestFirst.map((reading) => [reading, this.judge(reading)]));
    for (const [reading, verdict] of verdicts) verdicts.set(reading, this.withNewIndex(reading, verdict));
    return readings.map((reading) => verdicts.get(reading)!);
  }

  private judge(reading: Reading): TableVerdict {
    const { entry, alias, leaves } = reading;
    const sum = (measure: (leaf: Leaf) => number): number => leaves.reduce((total, leaf) => total + measure(leaf), 0);
    return {
      ...unread(entry),
      alias,
      subplan: leaves[0].access!.subplan,
      scans: [...new Set(leaves.map(({ access }) => access!.node.type))],
      rows: sum(({ scan }) => scan.rows),
      tableRows: sum(({ scan }) => scan.tuples),
      partitions: leaves[0].scan.id === entry.id ? null : { read: leaves.length, all: leafCount(entry.table) },
      indexes: entry.sample ? [] : familiesOf(reading).map((family) => this.judgeIndex(reading, family)),
      unindexedColumns: this.unindexedColumns(leaves[0]),
      notes: notesOn(reading),
    };
  }

  private withNewIndex(reading: Reading, verdict: TableVerdict): TableVerdict {
    const hasObstacle = verdict.indexes.some(({ findings }) =>
      findings.some(({ condition }) => condition !== undefined),
    );
    const isWanting = hasObstacle || verdict.unindexedColumns.length > 0 || verdict.scans.includes('Seq Scan');
    return isWanting && !reading.entry.sample ? { ...verdict, newIndex: findNewIndex(this.trials, reading) } : verdict;
  }

  private conditionsOn(leaf: Leaf): Conditions {
    if (!this.conditions.has(leaf)) this.conditions.set(leaf, conditionsOf(leaf.level, leaf.scan));
    return this.conditions.get(leaf)!;
  }

  private fitOf(leaf: Leaf, index: IndexInfo): IndexFit {
    const { level, scan } = leaf;
    if (!this.outside.has(level)) this.outside.set(level, conditionsOutside(this.levels, level));
    const subject = { level, scan, index, print: this.spelling.print.bind(this.spelling, scan.id) };
    return new IndexFit(subject, this.conditionsOn(leaf), this.outside.get(level)!);
  }

  private unindexedColumns(leaf: Leaf): string[] {
    const { own, joins } = this.conditionsOn(leaf);
    const { table, scan } = leaf;
    const indexed = table.indexes.flatMap(columnsInIndex);
    const tested = [...own, ...joins].flatMap(({ expr }) => columnsTested(expr, scan.id));
    return [...new Set(tested.map(({ column }) => table.columns[column - 1].name))].filter(
      (name) => !indexed.includes(name),
    );
  }

  /** It may still leave conditions to a filter, and partitions to other scans. */
  private judgeUsed(
    reading: Reading,
    { obstacles }: IndexFit,
    family: readonly Member[],
  ): Pick<IndexVerdict, 'findings' | 'forced'> {
    const findings = obstacles.filter(({ reason }) => reason !== 'outer-join');
    const others = this.fitsOf(family.filter((member) => member.leaf.access && !isUsed(member))).filter(
      ({ use }) => use,
    );
    if (others.length === 0) return { findings, forced: null };
    const { finding, forced } = new Weighing(this.trials, reading, others[0], others).run();
    return {
      findings: [{ ...finding, explanation: `Where it is not used: ${finding.explanation}` }, ...findings],
      forced,
    };
  }

  private fitsOf(members: readonly Member[]): IndexFit[] {
    return members.flatMap(({ leaf, info }) => (info ? this.fitOf(leaf, info) : []));
  }

  private judgeIndex(reading: Reading, family: readonly Member[]): IndexVerdict {
    const [{ index }] = family;
    const definition = definitionOf(index);
    const isOwn = family[0].leaf.scan.id === reading.entry.id;
    const { name } =
      (!isOwn && reading.entry.table.indexes.find((other) => definitionOf(other) === definition)) || index;
    const known = { name, definition, partitions: isOwn ? null : partitionsOf(reading, family) };
    const user = family.find(isUsed);
    if (user?.info)
      return { ...known, verdict: 'used', ...this.judgeUsed(reading, this.fitOf(user.leaf, user.info), family) };

    const fits = this.fitsOf(family);
    if (fits.length === 0) return { ...known, verdict: 'hint', findings: [HIDDEN], forced: null };
    const fit = fits.find(({ use }) => use && use !== 'covering') ?? fits[0];
    const { obstacles, use } = fit;
    if (!use || (use === 'covering' && obstacles.length > 0)) {
      const findings = obstacles.length > 0 ? obstacles : [NO_CONDITION];
      return { ...known, verdict: findings[0].reason, findings, forced: null };
    }
    const { finding, forced } = new Weighing(this.trials, reading, fit, fits).run();
    // An index that is searched from its first key loses on cost, whatever else it cannot do.
    const findings = fit.searchesFirstKey ? [finding, ...obstacles] : [...obstacles, finding];
    return { ...known, verdict: findings[0].reason, findings, forced };
  }
}

function partitionsOf({ leaves }: Reading, family: readonly Member[]): IndexVerdict['partitions'] {
  const members = new Map(family.map((member) => [member.leaf, member]));
  const namesOf = (test: (member: Member | undefined) => boolean): string[] =>
    leaves.filter((leaf) => test(members.get(leaf))).map(({ table }) => table.name);
  return {
    using: namesOf((member) => !!member && isUsed(member)),
    notUsing: namesOf((member) => !!member && !isUsed(member)),
    lacking: namesOf((member) => !member),
  };
}

/** For a table that the statement names and the plan does without. */
export function unread({ table, alias }: TableEntry): TableVerdict {
  return {
    schema: table.schema,
    name: table.name,
    alias,
    subplan: null,
    scans: [],
    rows: 0,
    tableRows: Math.max(table.reltuples, 0),
    partitions: null,
    indexes: [],
    unindexedColumns: [],
    newIndex: null,
    notes: ['The result does not depend on it, or the conditions leave none of its rows.'],
  };
}
