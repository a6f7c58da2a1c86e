import { type Change, Choice, judge, type Problem } from './choice.js';
import type { Trial } from './trial.js';
import type { Trials } from './trials.js';

// The last word on a choice: each index is judged by planning its statements with and without it.

export interface Merit {
  readonly place: number;
  /** Weighted, and after the cost to writes. */
  readonly gain: number;
  readonly isWorthwhile: boolean;
  readonly changes: readonly Change[];
}

type Plans = readonly (Trial | undefined)[];

function meritsOf(problem: Problem, trials: Trials, members: ReadonlySet<number>, real?: Plans): Merit[] {
  const present = trials.under(members);
  const { cost } = new Choice(problem, members);
  // Where GEQO misses the plan that uses an index, the index gains nothing.
  const uses = (subject: number, place: number): boolean =>
    [present, (trials.subjects[subject].usesGeqo && real) || present].every((plans) =>
      plans[subject]?.used.includes(place),
    );
  const without = (place: number): number[] => [...members].filter((other) => other !== place);
  const probes = [...members].flatMap((place) =>
    present.flatMap((_, subject) => (uses(subject, place) ? [{ subject, place, offered: without(place) }] : [])),
  );
  const results = trials.run(probes);
  return [...members].map((place) => {
    const changes = probes.flatMap(({ subject, place: gone }, i): Change[] =>
      gone === place && results[i] ? [[subject, results[i].cost, present[subject]!.cost]] : [],
    );
    const burden = problem.writeCost(members) - problem.writeCost(without(place));
    return { place, changes, ...judge(problem, changes, burden, cost) };
  });
}

/** Drops what does not earn its place. Two indexes can each make the other idle, so no statement loses two at once. */
export function settle(problem: Problem, trials: Trials, members: ReadonlySet<number>, real?: Plans): Merit[] {
  const merits = meritsOf(problem, trials, members, real);
  const [kept, touched] = [new Set(members), new Set<number>()];
  for (const { place, changes } of merits.filter(({ isWorthwhile }) => !isWorthwhile).sort((a, b) => a.gain - b.gain)) {
    if (changes.some(([subject]) => touched.has(subject))) continue;
    kept.delete(place);
    for (const [subject] of changes) touched.add(subject);
  }
  if (kept.size < members.size) return settle(problem, trials, kept, real);
  if (real) return merits;
  // GEQO's own plans are dear to make and change with every index, so they are asked for once, when the choice stands.
  const byGeqo = trials.subjects.flatMap(({ usesGeqo }, subject) => (usesGeqo ? [{ subject, offered: members }] : []));
  const plans: (Trial | undefined)[] = [];
  trials.run(byGeqo, 'server').forEach((trial, i) => (plans[byGeqo[i].subject] = trial));
  return settle(problem, trials, members, plans);
}

/** The members in the order of the most gain for a byte, with the cost after each step by the plans that were seen. */
export function buildOrder(
  problem: Problem,
  members: ReadonlySet<number>,
): { added: readonly number[]; cost: number }[] {
  const plans = problem.plans.map((known) => known.filter(({ used }) => used.every((place) => members.has(place))));
  const order = [];
  for (let choice = new Choice({ ...problem, plans }); choice.members.size < members.size;) {
    const added = choice.steps()[0]?.added ?? [...members].filter((place) => !choice.members.has(place));
    choice = choice.with(added);
    order.push({ added, cost: choice.cost });
  }
  return order;
}
