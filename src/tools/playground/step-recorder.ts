// Keeps the steps of the searches as plain data, since the relations behind them go on changing.
import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
import type { SearchStep } from '../../search/search.js';

/** Tables that are joined already, or one table. */
export interface Group {
  readonly ids: readonly number[];
  readonly aliases: readonly string[];
  readonly rows: number;
  readonly cost: number;
}

export interface Level {
  readonly size: number;
  readonly count: number;
  readonly pairsTried: number;
  /** The first few, the cheapest first. */
  readonly cheapest: readonly Group[];
}

export interface Merge {
  readonly a: Group;
  readonly b: Group;
  readonly joined: Group;
}

export type Generation = Extract<SearchStep, { kind: 'child' }>;

export type RecordedRun = { readonly items: readonly Group[] } & (
  | { readonly algorithm: 'dp'; readonly levels: Level[] }
  | {
      readonly algorithm: 'geqo';
      readonly pool: Extract<SearchStep, { kind: 'pool' }>;
      readonly generations: Generation[];
    }
  | { readonly algorithm: 'goo'; readonly strategy: string; readonly merges: Merge[] }
);

const SETS_SHOWN = 5;
/** GEQO's default is 250. With far more, the steps would outweigh the plan. */
const MOST_GENERATIONS = 1000;

function groupOf({ level }: JoinBuilder, { baseRelids, rows, cheapest }: Rel): Group {
  const relations = level.graph.relationsIn(baseRelids);
  return {
    ids: relations.map(({ id }) => id),
    aliases: relations.map(({ entry }) => entry.alias),
    rows,
    cost: cheapest.total,
  };
}

export class StepRecorder {
  readonly runs: RecordedRun[] = [];

  record(step: SearchStep, builder: JoinBuilder): void {
    const group = (rel: Rel): Group => groupOf(builder, rel);
    const items = (): Group[] => builder.items.map(group);
    const last = this.runs.at(-1);
    switch (step.kind) {
      case 'level': {
        const { size, built } = step;
        const cheapest = built.toSorted((a, b) => a.cheapest.total - b.cheapest.total).slice(0, SETS_SHOWN);
        const level = { size, count: built.length, pairsTried: builder.pairsTried, cheapest: cheapest.map(group) };
        if (last?.algorithm === 'dp' && size > 2) last.levels.push(level);
        else this.runs.push({ algorithm: 'dp', items: items(), levels: [level] });
        return;
      }
      case 'pool':
        this.runs.push({ algorithm: 'geqo', items: items(), pool: step, generations: [] });
        return;
      case 'child':
        if (last?.algorithm === 'geqo' && last.generations.length < MOST_GENERATIONS) last.generations.push(step);
        return;
      case 'merge': {
        const merge = { a: group(step.a), b: group(step.b), joined: group(step.joined) };
        if (last?.algorithm === 'goo' && last.merges.length < last.items.length - 1) last.merges.push(merge);
        else this.runs.push({ algorithm: 'goo', items: items(), strategy: step.strategy, merges: [merge] });
      }
    }
  }
}
