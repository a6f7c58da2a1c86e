// In PostgreSQL: initial_cost_nestloop and final_cost_nestloop, in costsize.c.
import type { ExprCost } from '../jointree/clause.js';
import { roundHalfEven } from '../support/arithmetic.js';
import type { Settings } from '../support/settings.js';
import { finishJoin, type FirstMatch, type JoinCost } from './join.js';
import { FREE, type Input, type Rescanned } from './model.js';

/** Running the inputs. If the inner scan can stop at its first match, how far it runs is left to the second step. */
export function startNestedLoop(cost: JoinCost, outer: Input, inner: Rescanned, stopsEarly: boolean): void {
  cost.startup = outer.startup;
  cost.run = outer.total - outer.startup;
  addInnerScans(cost, outer, inner, stopsEarly);
}

/** The same as if the outer input came free. */
export function startInnerScans(cost: JoinCost, outer: Input, inner: Rescanned, stopsEarly: boolean): void {
  cost.startup = cost.run = 0;
  addInnerScans(cost, outer, inner, stopsEarly);
}

function addInnerScans(cost: JoinCost, outer: Input, inner: Rescanned, stopsEarly: boolean): void {
  const rescans = outer.rows - 1;
  let { run } = cost;
  if (rescans > 0) run += rescans * inner.rescanStartup;
  if (!stopsEarly) {
    run += inner.total - inner.startup;
    if (rescans > 0) run += rescans * (inner.rescanTotal - inner.rescanStartup);
  }
  cost.startup += inner.startup;
  cost.run = run;
  cost.total = cost.startup + run;
}

/** The second step: testing the pairs of rows by a `filter`, and computing the `rows` that pass. */
export function finishNestedLoop(
  cost: JoinCost,
  settings: Settings,
  outer: Input,
  inner: Rescanned,
  firstMatch: FirstMatch | null,
  isIndexed: boolean,
  filter: ExprCost,
  rows: number,
  output: ExprCost,
): void {
  const pairs =
    firstMatch === null
      ? (outer.rows <= 0 ? 1 : outer.rows) * (inner.rows <= 0 ? 1 : inner.rows)
      : addEarlyStoppingScans(cost, outer, inner, firstMatch, isIndexed);
  finishJoin(cost, settings, pairs, filter, FREE, rows, output);
}

/** A lower bound on what a loop adds to its outer input's cost, if it reads all of the inner one for each outer row. */
export function costOfTestingAllPairs(settings: Settings, outer: Input, inner: Input, filter: ExprCost): number {
  return inner.total + (settings.cpu_tuple_cost + filter.perRow) * outer.rows * inner.rows;
}

/** Adds inner scans that stop at the first match, and returns the number of row pairs that they test. */
function addEarlyStoppingScans(
  cost: JoinCost,
  outer: Input,
  inner: Rescanned,
  { matchedFraction, scanFraction }: FirstMatch,
  isIndexed: boolean,
): number {
  const outerRows = outer.rows <= 0 ? 1 : outer.rows;
  const innerRows = inner.rows <= 0 ? 1 : inner.rows;
  const firstScan = inner.total - inner.startup;
  const laterScan = inner.rescanTotal - inner.rescanStartup;
  let matched = roundHalfEven(outerRows * matchedFraction);
  let unmatched = outerRows - matched;
  const pairs = matched * innerRows * scanFraction;
  if (isIndexed) {
    // An index tells at once that there is no match, for about the price of one row.
    cost.run += firstScan * scanFraction;
    if (matched > 1) cost.run += (matched - 1) * laterScan * scanFraction;
    cost.run += (unmatched * laterScan) / innerRows;
    return pairs;
  }
  const allPairs = pairs + unmatched * innerRows;
  // The first scan is charged in full, as it may fill a cache that makes the others cheap.
  cost.run += firstScan;
  if (unmatched >= 1) unmatched -= 1;
  else matched -= 1;
  if (matched > 0) cost.run += matched * laterScan * scanFraction;
  if (unmatched > 0) cost.run += unmatched * laterScan;
  return allPairs;
}
