import { JoinCost } from '../../cost/join.js';
import { FREE } from '../../cost/model.js';
import { costOfTestingAllPairs, finishNestedLoop, startNestedLoop } from '../../cost/nested-loop.js';
import { NO_CLAUSES } from '../../jointree/clause.js';
import { UNSET } from '../../support/arithmetic.js';
import { emptyList } from '../../support/plain-loops.js';
import { LoopInner } from '../joins/loop-inner.js';
import type { Ordering, Path } from '../path.js';
import { type InnerItem, NO_SOURCE } from './inner-item.js';
import type { FlatPair } from './pair.js';
import type { FlatPath } from './paths.js';
import { methodIn, Recipe, withChoice } from './recipe.js';

/** The choices for an inner input that is a join. */
const PLAIN = 0;
const MATERIALIZED = 1;

/** Offers nested loops: `prepare` for a pair, then `offer` for each of its outer paths, cheapest first. */
export class FlatLoops {
  private readonly cost = new JoinCost();
  private readonly plain: LoopInner;
  private readonly materialized: LoopInner;
  /** The first `innerCount` are the pair's inner inputs and their choices. None until a loop may be kept. */
  private readonly inners = emptyList<LoopInner>();
  private readonly choices: number[] = [];
  private innerCount = 0;
  /** What any loop adds to the cost of its outer path. */
  private leastSurcharge = UNSET;

  constructor(private readonly pair: FlatPair) {
    this.plain = new LoopInner(pair.innerInput, NO_CLAUSES, pair.cost, false, null);
    this.materialized = new LoopInner(pair.innerInput, NO_CLAUSES, pair.cost, true, null);
  }

  prepare(): void {
    const { level, paths, inner, innerItem, innerInput, outerInput, cost } = this.pair;
    this.innerCount = 0;
    this.leastSurcharge = 0;
    if (innerItem !== null) return;
    this.pair.load(innerInput, paths.cheapest[inner]);
    this.leastSurcharge = costOfTestingAllPairs(level.settings, outerInput, innerInput, cost);
  }

  offer(outer: FlatPath, ordering: Ordering): void {
    const { pair, cost, inners } = this;
    const { level, paths, relations, outerInput, firstMatch } = pair;
    const outerTotal = paths.total[outer];
    let ceiling = pair.ceiling(ordering);
    if (outerTotal + this.leastSurcharge > ceiling) return;
    if (this.innerCount === 0) this.listInners();
    pair.load(outerInput, outer);
    const rows = relations.rows[pair.joined];
    let least = Infinity;
    for (let i = 0; i < this.innerCount; i++) {
      const inner = inners[i];
      if (outerTotal + inner.surcharge <= ceiling) {
        startNestedLoop(cost, outerInput, inner, firstMatch !== null);
        finishNestedLoop(
          cost,
          level.settings,
          outerInput,
          inner,
          firstMatch,
          inner.isLookUp,
          inner.clauseCost,
          rows,
          FREE,
        );
        inner.surcharge = cost.total - outerTotal;
        const recipe = withChoice(Recipe.loop, this.choices[i]);
        if (cost.total <= ceiling && pair.offer(cost, ordering, outer, paths.cheapest[pair.inner], recipe))
          ceiling = pair.ceiling(ordering);
      }
      if (inner.surcharge < least) least = inner.surcharge;
    }
    this.leastSurcharge = least;
  }

  /** The real inner input of a loop of the present pair, given the real one of the cheapest path. */
  innerOf(choice: number, cheapest: Path): LoopInner {
    const { level, innerItem, clauses, cost } = this.pair;
    if (innerItem !== null) return innerItem.choices[choice].inner as LoopInner;
    const inner = new LoopInner(cheapest, clauses, cost, choice === MATERIALIZED, null);
    return choice === MATERIALIZED ? inner.storeRows(level.settings) : inner;
  }

  private listInners(): void {
    const { pair } = this;
    if (pair.innerItem !== null) return this.listChoices(pair.innerItem);
    const { settings } = pair.level;
    const cheapest = pair.paths.cheapest[pair.inner];
    const recipe = pair.paths.recipe[cheapest];
    pair.load(pair.innerInput, cheapest);
    this.add(this.plain.rerun(methodIn(recipe) === Recipe.hash && (recipe & Recipe.stores) === 0), PLAIN);
    if (settings.enable_material) this.add(this.materialized.storeRows(settings), MATERIALIZED);
  }

  private listChoices({ choices }: InnerItem): void {
    const { level, relations, outer, outerInput } = this.pair;
    for (let i = 0; i < choices.length; i++) {
      const choice = choices[i];
      if (choice.source !== NO_SOURCE && !relations.hasItem(outer, choice.source)) continue;
      // One row cannot hit the cache.
      if (choice.isCached && outerInput.rows < 2) continue;
      const { inner } = choice;
      if (inner === null) continue;
      inner.expectCalls(level, outerInput);
      this.add(inner, i);
    }
  }

  private add(inner: LoopInner, choice: number): void {
    inner.surcharge = 0;
    this.choices[this.innerCount] = choice;
    this.inners[this.innerCount++] = inner;
  }
}
