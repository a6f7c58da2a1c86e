import type { JoinBuilder } from '../paths/join-builder.js';
import { PgplanError } from '../support/errors.js';
import { needMemory } from '../support/memory.js';

const ANOTHER_SEARCH = 'Try the search "adaptive" or "goo", whose work grows slowly with the number of tables.';

/** A few megabytes' worth. */
const RELATIONS_BETWEEN_MEMORY_CHECKS = 500;
const PAIRS_BETWEEN_REPORTS = 2 ** 15;

export interface WatchOptions {
  /** Gets a line now and then while a long search runs. */
  readonly onProgress?: (step: string) => void;
  /** Ends an exhaustive search that tries more pairs of relations with an error. */
  readonly mostPairs?: number;
}

/** Holds one search to its limits of time, memory and work, and tells how far it has come. */
export class SearchWatch {
  private readonly name: string;
  private nextMemoryCheck = RELATIONS_BETWEEN_MEMORY_CHECKS;
  private nextReport = PAIRS_BETWEEN_REPORTS;

  constructor(
    private readonly algorithm: string,
    private readonly options: WatchOptions,
  ) {
    this.name = `the ${algorithm} search`;
  }

  /** `held` is the number of relations that the search holds on to. */
  check({ level, items, pairsTried, relationsBuilt }: JoinBuilder, held: number): void {
    const { mostPairs = Infinity, onProgress } = this.options;
    const most = level.settings.max_join_relations;
    if (held > most)
      throw new PgplanError('limit', `${this.name} needs more than max_join_relations (${most}) joins`, ANOTHER_SEARCH);
    if (this.algorithm === 'dp' && pairsTried > mostPairs)
      throw new PgplanError('limit', `${this.name} tries more than ${mostPairs} pairs`);
    level.statement.budget.check(this.name, ANOTHER_SEARCH);
    if (relationsBuilt >= this.nextMemoryCheck) {
      this.nextMemoryCheck = relationsBuilt + RELATIONS_BETWEEN_MEMORY_CHECKS;
      needMemory(this.name, 0, ANOTHER_SEARCH);
    }
    if (onProgress && pairsTried >= this.nextReport) {
      this.nextReport = pairsTried + PAIRS_BETWEEN_REPORTS;
      onProgress(
        `${this.algorithm} search of ${items.length} items, ${pairsTried.toLocaleString('en-US')} joins tried`,
      );
    }
  }
}
