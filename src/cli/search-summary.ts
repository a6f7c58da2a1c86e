import type { CollapseCut } from '../planner/describe-joins.js';
import type { PlanResult } from '../planner/plan-sql.js';

const MOST_ALIASES = 12;

function aliasList(aliases: readonly string[]): string {
  const more = aliases.length - MOST_ALIASES;
  return more > 1 ? `${aliases.slice(0, MOST_ALIASES).join(', ')} and ${more} more` : aliases.join(', ');
}

export function cutNotice(cuts: readonly CollapseCut[]): string {
  const limits = new Set(cuts.map(({ setting, limit }) => `${setting} = ${limit}`));
  const first = aliasList(cuts[0].groups[0]);
  return `${[...limits].join(' and ')} cut the join search: ${first} are joined first (see pgplan joinlist)`;
}

export function summaryLines({ searches, planningMs }: PlanResult): string[] {
  return [
    ...searches.flatMap(({ algorithm, aliases, items, relationsBuilt, pairsTried, pathsKept, ms }) => [
      `Join Search: ${algorithm} of ${items} items (${aliasList(aliases)})`,
      `  Relations Built: ${relationsBuilt}  Pairs Tried: ${pairsTried}  Paths Kept: ${pathsKept}  Time: ${ms.toFixed(3)} ms`,
    ]),
    `Planning Time: ${planningMs.toFixed(3)} ms`,
  ];
}

/** The same figures, with keys in the style of EXPLAIN's JSON. */
export function summaryFields({ searches, planningMs }: PlanResult): Record<string, unknown> {
  return {
    'Join Searches': searches.map(({ algorithm, aliases, items, relationsBuilt, pairsTried, pathsKept, ms }) => ({
      Algorithm: algorithm,
      Aliases: aliases,
      Items: items,
      'Relations Built': relationsBuilt,
      'Pairs Tried': pairsTried,
      'Paths Kept': pathsKept,
      Time: Number(ms.toFixed(3)),
    })),
    'Planning Time': Number(planningMs.toFixed(3)),
  };
}
