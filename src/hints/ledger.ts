import type { PlannerLevel } from '../paths/level.js';
import type { Rel } from '../paths/rel.js';
import type { Hint, HintSet } from '../query/hints.js';
import { RelidsMap } from '../support/relids-map.js';
import type { Relids } from '../support/relids.js';

/** A hint whose names have been found. */
export interface Binding {
  readonly level: PlannerLevel;
  /** One for each of the hint's `relations`. */
  readonly ids: readonly number[];
}

/** One list of a joinlist. */
export interface SearchedList {
  readonly level: PlannerLevel;
  readonly rels: Relids;
  readonly items: number;
  readonly isGenetic: boolean;
}

/** What becomes of one hint while the statement is planned. */
export class HintRecord {
  readonly bindings: Binding[] = [];
  /** Why the extension does not apply it. */
  fault: string | null = null;
  /** The rest is pg_plan_advice's feedback: whether planning met any of its relations, and just those that it names. */
  match: 'none' | 'partial' | 'full' = 'none';
  isInapplicable = false;
  conflictsWith: Hint | null = null;

  constructor(readonly hint: Hint) {}

  meet(isFull: boolean): void {
    if (this.match !== 'full') this.match = isFull ? 'full' : 'partial';
  }
}

/** What the guides of one set of hints have seen, from which the hints are judged once there is a plan. */
export class Ledger {
  readonly records: readonly HintRecord[];
  readonly levels: PlannerLevel[] = [];
  readonly lists: SearchedList[] = [];
  /** The joins that were built, by their base relations. */
  readonly joins = new RelidsMap<Rel>();

  constructor(readonly set: HintSet) {
    this.records = set.hints.map((hint) => new HintRecord(hint));
  }

  noteSearch(level: PlannerLevel, items: readonly Rel[], isGenetic: boolean): SearchedList {
    const rels = items.map(({ baseRelids }) => baseRelids).reduce((all, own) => all.union(own));
    this.lists.push({ level, rels, items: items.length, isGenetic });
    return this.lists[this.lists.length - 1];
  }
}
