// The advice in words, for the command and the report.
import { aliasList, figure } from '../compare/wording.js';
import type { Advice } from './advise.js';
import type { Cause } from './causes.js';

const MOST_CAUSES = 3;

export const ESTIMATES_CAVEAT = "These are the planner's estimated costs, not run times. Measure with EXPLAIN ANALYZE.";

export function hasAdvice({ verdict }: Advice): boolean {
  return verdict === 'settings' || verdict === 'rewrite';
}

function savingText(before: number, after: number): string {
  if (before >= 2 * after) return `${figure(before / after, before < 10 * after ? 1 : 0)} times cheaper`;
  return after < before
    ? `${figure(100 * (1 - after / before), after > 0.99 * before ? 1 : 0)}% cheaper`
    : 'no cheaper';
}

export function headline({ verdict, baselineCost, advisedCost, bestCost, causes }: Advice): string {
  switch (verdict) {
    case 'settings':
      return `This query loses to the join search. Other settings get a plan ${savingText(baselineCost, advisedCost)}.`;
    case 'rewrite':
      return `This query loses to the join search. Rewritten, it gets a plan ${savingText(baselineCost, advisedCost)}.`;
    case 'out-of-reach':
      return `There is a plan ${savingText(baselineCost, bestCost)}, but no safe change gets it out of PostgreSQL.`;
    case 'illusory':
      return `Nothing to gain: a plan looks ${savingText(baselineCost, bestCost)}, but not under common row estimates.`;
    case 'no-gain':
      return causes.length === 0
        ? 'Nothing to gain: PostgreSQL already searches the join orders of this query exhaustively.'
        : `Nothing to gain: the best plan found is ${savingText(baselineCost, bestCost)} than PostgreSQL's own.`;
  }
}

function causeText(cause: Cause): string {
  const setting = `${cause.setting} = ${cause.limit}`;
  if (cause.setting === 'geqo_threshold') {
    const search = cause.algorithm === 'geqo' ? 'GEQO, which tries random orders' : 'the greedy search';
    return `${setting} hands a join of ${cause.items} items (${aliasList(cause.tables)}) to ${search}.`;
  }
  const groups = cause.groups.map((group) => `{${aliasList(group)}}`).join(' and ');
  return `${setting} cuts the search: ${groups} must be joined before any of them meets another table.`;
}

export function causeLines({ causes }: Advice): string[] {
  const more = causes.length - MOST_CAUSES;
  if (more <= 1) return causes.map(causeText);
  return [...causes.slice(0, MOST_CAUSES).map(causeText), `The search is limited in ${more} more places.`];
}

/** What the advice does to planning, and what it leaves to be known. */
export function adviceNotes(advice: Advice): string[] {
  const { verdict, commonCosts, planningWork, obstacles } = advice;
  const common = `${figure(commonCosts.baseline, 2)} for the default order and ${figure(commonCosts.other, 2)}`;
  if (verdict === 'illusory') return [`Under one set of row estimates the costs are ${common} for that one.`];
  if (!hasAdvice(advice)) return [...obstacles];
  return [
    `Planning work: the join search tries ${figure(planningWork.advised)} pairs instead of ${figure(planningWork.baseline)}.`,
    `The gain holds under one set of row estimates: ${common} for the advised.`,
    ...(verdict === 'rewrite' ? ['The order is now fixed, so ask again when the data or the parameters change.'] : []),
    ...obstacles,
  ];
}
