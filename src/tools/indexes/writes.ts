import type { Catalog } from '../../catalog/catalog.js';
import type { Index } from '../../catalog/model.js';
import { PAGE_VISIT_OPERATIONS } from '../../cost/index-model.js';
import { PAGE_BYTES } from '../../support/arithmetic.js';
import type { Settings } from '../../support/settings.js';
import { type Candidate, columnsInIndex, columnsOf, tableText } from '../what-if/candidate.js';
import type { Writing } from './survey.js';

// What new indexes cost a workload's writes. The planner charges nothing for this, so it is worked out in its units.

/** Of an insertion's cost. A deleted row's entry is left for VACUUM, which removes many at once. */
const DELETE_SHARE = 0.25;
const GIN_BYTES_PER_ENTRY = 4;

/** Keeping one index up for one statement: a descent for each entry, and reading and writing each page that gets any. */
function upkeep(index: Index, rows: number, settings: Settings): number {
  const { table, method, reltuples, currentPages, treeHeight, columns } = index;
  const entries = rows * (table.reltuples > 0 ? Math.min(1, reltuples / table.reltuples) : 1);
  const perRow =
    method === 'gin' ? Math.max(1, (currentPages * PAGE_BYTES) / Math.max(1, reltuples) / GIN_BYTES_PER_ENTRY) : 1;
  const descent = Math.log2(reltuples + 2) + (Math.max(treeHeight, 1) + 1) * PAGE_VISIT_OPERATIONS;
  const cpu = entries * perRow * (descent * settings.cpu_operator_cost + settings.cpu_index_tuple_cost);
  // Entries that arrive in the order of the index go to its last page, which stays in the cache.
  const order = method === 'brin' ? 1 : (columns[0].column?.stats?.correlation ?? 0) ** 2;
  const scattered = -currentPages * Math.expm1(-entries / Math.max(1, currentPages));
  const appended = (entries * currentPages) / Math.max(1, reltuples);
  return cpu + (order * appended + (1 - order) * scattered) * (settings.random_page_cost + settings.seq_page_cost);
}

interface Write extends Writing {
  readonly statement: number;
  /** Whether it adds entries to every index of the table already. */
  readonly touchesAll: boolean;
  /** What the existing indexes would cost it, if a new one ended its heap-only updates. */
  readonly existing: number;
}

export class WriteCosts {
  private readonly writes: readonly Write[];

  constructor(
    writings: readonly (readonly Writing[])[],
    private readonly candidates: readonly Candidate[],
    /** Each candidate as it would be built; on a partitioned table, for its largest partition. */
    private readonly built: readonly (Index | undefined)[],
    catalog: Catalog,
    private readonly settings: Settings,
  ) {
    const tables = new Map(catalog.tables.map((table) => [tableText(table), table]));
    this.writes = writings.flatMap((list, statement) =>
      list.map((writing) => {
        const indexes = tables.get(writing.table)?.indexes.filter(({ method }) => method !== 'brin') ?? [];
        const isAssigned = (name: string): boolean => writing.columns.includes(name);
        const touchesAll =
          writing.command !== 'update' || indexes.some((index) => columnsInIndex(index).some(isAssigned));
        const existing = indexes.reduce((sum, index) => sum + upkeep(index, writing.rows, settings), 0);
        return { ...writing, statement, touchesAll, existing };
      }),
    );
  }

  /** What these candidates add to one call of each statement that they burden. */
  of(chosen: Iterable<number>): Map<number, number> {
    const costs = new Map<number, number>();
    if (this.writes.length === 0) return costs;
    const byTable = new Map<string, number[]>();
    for (const place of chosen) {
      const table = tableText(this.candidates[place].table);
      byTable.set(table, [...(byTable.get(table) ?? []), place]);
    }
    for (const { table, command, rows, columns, statement, touchesAll, existing } of this.writes) {
      const places = byTable.get(table) ?? [];
      // An UPDATE that changes no indexed column touches no index. One that changes any touches all.
      const isChanged = (place: number): boolean =>
        this.candidates[place].method !== 'brin' &&
        columnsOf(this.candidates[place]).some((name) => columns.includes(name));
      if (touchesAll ? places.length === 0 : !places.some(isChanged)) continue;
      const own = places.reduce((sum, place) => sum + upkeep(this.built[place]!, rows, this.settings), 0);
      const cost = (touchesAll ? own : own + existing) * (command === 'delete' ? DELETE_SHARE : 1);
      costs.set(statement, (costs.get(statement) ?? 0) + cost);
    }
    return costs;
  }
}
