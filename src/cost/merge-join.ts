// In PostgreSQL: initial_cost_mergejoin and final_cost_mergejoin, in costsize.c.
import type { ExprCost, MergeRange } from '../jointree/clause.js';
import { clampRows, roundHalfEven, UNSET } from '../support/arithmetic.js';
import type { Settings } from '../support/settings.js';
import type { JoinCost } from './join.js';
import type { Cost, Input } from './model.js';

export class MergeJoinCost implements JoinCost {
  startup = UNSET;
  run = UNSET;
  total = UNSET;
  private innerRun = UNSET;
  private outerSkipped = UNSET;
  private outerRead = UNSET;
  private innerSkipped = UNSET;
  private innerRead = UNSET;

  /** Reading the inputs at their cost when sorted, of which only `range` matters: the join ends when either runs out. */
  start(outerInput: Input, outer: Cost, innerInput: Input, inner: Cost, range: MergeRange): void {
    const outerRows = outerInput.rows <= 0 ? 1 : outerInput.rows;
    const innerRows = innerInput.rows <= 0 ? 1 : innerInput.rows;
    this.outerSkipped = roundHalfEven(outerRows * range.outerStart);
    this.innerSkipped = roundHalfEven(innerRows * range.innerStart);
    this.outerRead = clampRows(outerRows * range.outerEnd);
    this.innerRead = clampRows(innerRows * range.innerEnd);
    const outerStart = this.outerSkipped / outerRows;
    const innerStart = this.innerSkipped / innerRows;
    const outerRun = outer.total - outer.startup;
    const innerRun = inner.total - inner.startup;
    this.startup = outer.startup + outerRun * outerStart + inner.startup + innerRun * innerStart;
    this.run = outerRun * (this.outerRead / outerRows - outerStart);
    this.innerRun = innerRun * (this.innerRead / innerRows - innerStart);
    this.total = this.startup + this.run + this.innerRun;
  }

  /** Whether storing the inner rows pays, when `reread` of them are fetched again for outer rows with equal keys. */
  gainsByMaterializing(settings: Settings, reread: number): boolean {
    return this.innerCost(settings, reread, true) < this.innerCost(settings, reread, false);
  }

  addMerging(settings: Settings, reread: number, materializes: boolean, comparison: ExprCost): void {
    const repeats = 1 + reread / this.innerRead;
    const beforeFirstMatch = this.outerSkipped + this.innerSkipped * repeats;
    const afterIt = this.outerRead - this.outerSkipped + (this.innerRead - this.innerSkipped) * repeats;
    this.startup = this.startup + comparison.startup + comparison.perRow * beforeFirstMatch;
    this.run = this.run + this.innerCost(settings, reread, materializes) + comparison.perRow * afterIt;
  }

  private innerCost(settings: Settings, reread: number, materializes: boolean): number {
    const repeats = 1 + reread / this.innerRead;
    return materializes
      ? this.innerRun + settings.cpu_operator_cost * this.innerRead * repeats
      : this.innerRun * repeats;
  }
}
