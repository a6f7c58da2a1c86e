import type { LevelGuide } from '../../paths/guide.js';
import type { PlannerLevel } from '../../paths/level.js';
import type { HintSet } from '../../query/hints.js';
import type { Decisions } from '../decisions.js';
import { Ledger } from '../ledger.js';
import { type HintReport, reportHints } from '../report.js';
import { AdviceGuide } from './advice-guide.js';
import { CommentGuide } from './comment-guide.js';

const GUIDES = { pg_hint_plan: CommentGuide, pg_plan_advice: AdviceGuide };

/** On a server with both extensions, each has its say. */
function both(first: LevelGuide, second: LevelGuide): LevelGuide {
  return {
    planScan: (scan, addPaths) => first.planScan(scan, () => second.planScan(scan, addPaths)),
    search: (items, isGenetic, run) => first.search(items, isGenetic, () => second.search(items, isGenetic, run)),
    sizeJoin: (...args) => [first, second].forEach((guide) => guide.sizeJoin(...args)),
    planPair: (pair, addPaths) => first.planPair(pair, () => second.planPair(pair, addPaths)),
  };
}

/** Follows a statement's hints through one planning of it. */
export class StatementGuide {
  private readonly ledgers: readonly Ledger[];

  constructor(sets: readonly HintSet[]) {
    this.ledgers = sets.map((set) => new Ledger(set));
  }

  /** For a level that has all its scans, as yet without sizes. */
  guideFor(level: PlannerLevel): LevelGuide {
    for (const { levels } of this.ledgers) levels.push(level);
    return this.ledgers.map((ledger): LevelGuide => new GUIDES[ledger.set.extension](level, ledger)).reduce(both);
  }

  report(plan: Decisions): HintReport[] {
    return this.ledgers.flatMap((ledger) => reportHints(ledger, plan));
  }
}
