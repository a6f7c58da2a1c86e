import type { Table } from '../../catalog/model.js';
import type { PlannerLevel } from '../../paths/level.js';
import type { PhysicalPlan } from '../../plan/nodes.js';
import { planStatement } from '../../planner/plan-statement.js';
import { withAnalyzed } from '../../planner/script.js';
import type { Task } from '../workload/runner.js';
import { type Candidate, candidateText, tableText, topOf } from '../what-if/candidate.js';
import { proposalsFor } from '../what-if/proposals.js';
import { ScanNeeds } from '../what-if/scan-needs.js';
import { nodesOf } from './trial.js';

// The first look at a statement: what it reads and writes, and which indexes might serve it.

export interface Reading {
  readonly table: string;
  /** The columns in its conditions and orders. */
  readonly tested: readonly string[];
  /** All that it reads; absent if that is more than columns. */
  readonly read?: readonly string[];
}

export interface Writing {
  readonly table: string;
  readonly command: 'insert' | 'update' | 'delete';
  readonly rows: number;
  /** Those that an UPDATE assigns. */
  readonly columns: readonly string[];
}

export interface Survey {
  readonly proposals: readonly Candidate[];
  readonly readings: readonly Reading[];
  readonly writings: readonly Writing[];
  readonly cost: number;
  readonly usesGeqo: boolean;
  /** The tables with patterns that pg_trgm could serve. */
  readonly wantsTrigrams: readonly string[];
  readonly warnings: readonly string[];
}

function canBeIndexed({ foreign, isSequence, schema }: Table): boolean {
  return !foreign && !isSequence && schema !== 'pg_catalog' && schema !== 'information_schema';
}

/** The partitions of one table all ask the same, so the largest speaks for them. */
function needsOf(level: PlannerLevel, trustsConstants: boolean): ScanNeeds[] {
  const asked = new Map<string, ScanNeeds>();
  for (const scan of level.allScans.toSorted((a, b) => b.tuples - a.tuples)) {
    const { entry, relation, rel } = scan;
    if (entry.kind !== 'table' || scan.hasChildren || rel.isEmpty || entry.sample || !canBeIndexed(entry.table))
      continue;
    const place =
      entry.table.partitionBound === null ? `${scan.id}` : `${relation.top.id} ${tableText(topOf(entry.table))}`;
    if (!asked.has(place)) asked.set(place, new ScanNeeds(level, scan, entry.table, trustsConstants));
  }
  return [...asked.values()];
}

/** An upsert or a MERGE is charged as if it inserted every row. */
function writingsOf(plan: PhysicalPlan): Writing[] {
  return nodesOf(plan).flatMap((node) => {
    const entry = node.kind === 'modify' && plan.relations.find(({ id }) => id === node.modification.rel);
    if (!entry || entry.kind !== 'table') return [];
    const { command, columns } = node.modification;
    return {
      table: tableText(topOf(entry.table)),
      command: command === 'merge' ? 'insert' : command,
      rows: node.children[0]?.rows ?? 0,
      columns: command === 'update' ? columns.map((number) => entry.table.columns[number - 1].name) : [],
    };
  });
}

export const SURVEY_TASK: Task<null, Survey> = {
  name: 'indexes: survey',
  run: (source, _, { options }, { origin }) =>
    withAnalyzed(source, ({ query, statement, warnings }) => {
      const { plan, levels, searches } = planStatement(query, statement, options);
      // The constants of a logged statement, and those that stand for parameters, are one call's of many.
      const trustsConstants = origin !== 'recorded' && !source.params?.length;
      const needs = levels.flatMap((level) => needsOf(level, trustsConstants));
      const nameOf = ({ table }: ScanNeeds): string => tableText(topOf(table));
      return {
        proposals: [...new Map(needs.flatMap(proposalsFor).map((each) => [candidateText(each), each])).values()],
        readings: needs.map((each) => ({ table: nameOf(each), tested: [...each.tested], read: each.columnsRead() })),
        writings: writingsOf(plan),
        cost: plan.root.total,
        usesGeqo: searches.some(({ algorithm }) => algorithm === 'geqo'),
        wantsTrigrams: needs.filter(({ lacksTrigrams }) => lacksTrigrams).map(nameOf),
        warnings: [...warnings],
      };
    }),
};
