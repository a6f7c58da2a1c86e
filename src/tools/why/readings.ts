// The planner has scans, some of partitions and some of copies of a subquery that it plans in two ways. The user wrote
// tables. This gathers the former into the latter.
import type { Index, Table } from '../../catalog/model.js';
import { namedAncestor } from '../../hints/names.js';
import type { BaseRelation } from '../../jointree/base-relation.js';
import type { PlannerLevel } from '../../paths/level.js';
import type { Scan } from '../../paths/scan.js';
import type { TableEntry } from '../../query/query.js';
import type { Trial } from '../compare/trial.js';
import { type Access, Accesses, type IndexAccess } from './accesses.js';

/** One scan of a table that has rows of its own. */
export interface Leaf {
  readonly level: PlannerLevel;
  readonly scan: Scan;
  readonly table: Table;
  /** Undefined if the plan does not have it. */
  readonly access: Access | undefined;
}

export interface Reading {
  /** The table as the query names it. */
  readonly entry: TableEntry;
  readonly alias: string;
  /** Those in the plan, the largest first. */
  readonly leaves: readonly Leaf[];
  /** Scans of it in forms of the query that the planner dropped, such as MIN by way of an index. */
  readonly dropped: Leaf[];
  /** The id of `entry`, and of its copies in those forms. */
  readonly ids: number[];
}

function leavesByTable(trial: Trial, accesses: Accesses): Map<BaseRelation, Leaf[]> {
  const groups = new Map<BaseRelation, Leaf[]>();
  for (const level of trial.planned.levels) {
    for (const scan of level.allScans) {
      if (scan.entry.kind !== 'table' || scan.hasChildren || !scan.rel.isSettled || scan.rel.isEmpty) continue;
      const named = namedAncestor(scan.relation);
      if (!groups.has(named)) groups.set(named, []);
      groups.get(named)!.push({ level, scan, table: scan.entry.table, access: accesses.of(scan.id) });
    }
  }
  return groups;
}

export function isSameTable(a: TableEntry, b: TableEntry): boolean {
  return a.table === b.table && a.alias === b.alias;
}

/** The tables that the plan reads, in its order. */
export function readingsOf(trial: Trial): Reading[] {
  const accesses = new Accesses(trial);
  const readings: Reading[] = [];
  const copies: [TableEntry, Leaf[]][] = [];
  for (const [relation, all] of leavesByTable(trial, accesses)) {
    const entry = relation.entry as TableEntry;
    const leaves = all.filter(({ access }) => access).sort((a, b) => b.scan.pages - a.scan.pages);
    if (leaves.length === 0) copies.push([entry, all]);
    else readings.push({ entry, alias: accesses.aliasOf(entry.id), leaves, dropped: [], ids: [entry.id] });
  }
  for (const [copy, leaves] of copies) {
    const distance = ({ entry }: Reading): number => Math.abs(entry.id - copy.id);
    const [nearest] = readings
      .filter(({ entry }) => isSameTable(entry, copy))
      .sort((a, b) => distance(a) - distance(b));
    nearest?.dropped.push(...leaves);
    nearest?.ids.push(copy.id);
  }
  return readings.sort((a, b) => a.leaves[0].access!.position - b.leaves[0].access!.position);
}

/** Where another plan of the statement reads the same table through one of these indexes. */
export function findUse(
  others: readonly Reading[],
  { ids }: Reading,
  isWanted: (index: Index) => boolean,
): IndexAccess | undefined {
  return others
    .filter(({ entry }) => ids.includes(entry.id))
    .flatMap(({ leaves }) => leaves.flatMap(({ access }) => access!.indexes))
    .find(({ index }) => isWanted(index));
}
