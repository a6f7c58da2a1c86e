import type { KnownPlan } from './trials.js';

// Chooses among the candidates by the plans seen so far, with no planning of its own. As in Extend (Schlosser,
// Kossmann and Boissier, ICDE 2019), each step takes the most gain for a byte. A step adds all that one plan lacks, so
// indexes that only help together come together.

export interface Problem {
  readonly plans: readonly (readonly KnownPlan[])[];
  readonly weights: readonly number[];
  /** Of each candidate. */
  readonly bytes: readonly number[];
  readonly budget: number;
  /** An index must save this share of the workload's cost. */
  readonly leastShare: number;
  /** That cost counts as this much at least, or ever smaller gains would pass as it falls. */
  readonly leastTotal: number;
  /** Weighted. */
  writeCost(chosen: Iterable<number>): number;
}

export interface Step {
  readonly added: readonly number[];
  readonly bytes: number;
  readonly gain: number;
  readonly isWorthwhile: boolean;
}

/** The planner itself takes costs within 1% for equal, and may keep either plan. */
export const NOISE = 0.02;
/** An index is also worth having if it halves one statement's cost by this much, and that is not lost in the whole. */
const RESCUE = { cost: 500, share: 1e-5 };
const FORCED_STEPS = 12;
const SWEEPS = 3;
const MAX_SUBSET_SIZE = 5;

export type Change = readonly [subject: number, dear: number, cheap: number];

/** What the changes save beyond `writeCost`, and whether that is worth `count` indexes to a workload that costs `total`. */
export function judge(
  { weights, leastShare, leastTotal }: Problem,
  changes: readonly Change[],
  writeCost: number,
  total: number,
  count = 1,
): Pick<Step, 'gain' | 'isWorthwhile'> {
  const real = changes.filter(([, dear, cheap]) => Math.abs(dear - cheap) > NOISE * dear);
  const gain = real.reduce((sum, [subject, dear, cheap]) => sum + weights[subject] * (dear - cheap), -writeCost);
  const rescues = real.some(([, dear, cheap]) => dear >= 2 * cheap && dear - cheap >= RESCUE.cost * count);
  return { gain, isWorthwhile: gain > count * Math.max(total, leastTotal) * (rescues ? RESCUE.share : leastShare) };
}

export class Choice {
  readonly bytes: number;
  readonly cost: number;
  private readonly writeCost: number;
  /** For each subject, the cheapest plan that is open to it. */
  private readonly best: readonly KnownPlan[];

  constructor(
    private readonly problem: Problem,
    readonly members: ReadonlySet<number> = new Set(),
  ) {
    this.bytes = [...members].reduce((sum, place) => sum + problem.bytes[place], 0);
    this.best = problem.plans.map((plans) => plans.find(({ used }) => used.every((place) => members.has(place)))!);
    this.writeCost = problem.writeCost(members);
    this.cost = this.best.reduce((sum, { cost }, subject) => sum + problem.weights[subject] * cost, this.writeCost);
  }

  with(added: readonly number[]): Choice {
    return new Choice(this.problem, new Set([...this.members, ...added]));
  }

  without(removed: number): Choice {
    return new Choice(this.problem, new Set([...this.members].filter((place) => place !== removed)));
  }

  /** What could be added, the most gain for a byte first. */
  steps(): Step[] {
    const { plans, bytes, writeCost } = this.problem;
    const byLack = new Map<string, { added: number[]; costs: Map<number, number> }>();
    plans.forEach((known, subject) => {
      for (const { used, cost } of known) {
        if (cost >= (1 - NOISE) * this.best[subject].cost) break;
        const added = used.filter((place) => !this.members.has(place));
        const entry = byLack.get(added.join()) ?? { added, costs: new Map<number, number>() };
        byLack.set(added.join(), entry);
        if (!entry.costs.has(subject)) entry.costs.set(subject, cost);
      }
    });
    const steps = [...byLack.values()].map(({ added }): Step => {
      const costs = new Map<number, number>();
      for (const part of subsetsOf(added))
        for (const [subject, cost] of byLack.get(part.join())?.costs ?? [])
          costs.set(subject, Math.min(cost, costs.get(subject) ?? Infinity));
      const changes = [...costs].map(([subject, cost]): Change => [subject, this.best[subject].cost, cost]);
      const burden = writeCost([...this.members, ...added]) - this.writeCost;
      const size = added.reduce((sum, place) => sum + bytes[place], 0);
      return { added, bytes: size, ...judge(this.problem, changes, burden, this.cost, added.length) };
    });
    return steps.sort((a, b) => b.gain / b.bytes - a.gain / a.bytes);
  }

  /** What each member saves, as the step that would bring it back; the least gain for a byte first. */
  contributions(): Step[] {
    const { plans, bytes, writeCost } = this.problem;
    const changes = new Map([...this.members].map((place): [number, Change[]] => [place, []]));
    this.best.forEach((best, subject) => {
      for (const gone of best.used) {
        const other = plans[subject].find(({ used }) =>
          used.every((place) => place !== gone && this.members.has(place)),
        )!;
        changes.get(gone)!.push([subject, other.cost, best.cost]);
      }
    });
    const steps = [...changes].map(([place, own]): Step => {
      const burden = this.writeCost && this.writeCost - writeCost([...this.members].filter((other) => other !== place));
      return { added: [place], bytes: bytes[place], ...judge(this.problem, own, burden, this.cost) };
    });
    return steps.sort((a, b) => a.gain / a.bytes - b.gain / b.bytes);
  }

  /** Drops what is not worth having, as an index is once a wider one has come, and then what must go to fit the budget. */
  trimmed(spared: readonly number[] = []): Choice {
    const steps = this.contributions().filter(({ added }) => !spared.includes(added[0]));
    const gone =
      steps.find(({ isWorthwhile }) => !isWorthwhile) ?? (this.bytes > this.problem.budget ? steps[0] : undefined);
    return gone ? this.without(gone.added[0]).trimmed(spared) : this;
  }

  /** Each step must lower the cost, so this ends. */
  grown(barred?: number): Choice {
    const fits = ({ added, bytes, isWorthwhile }: Step): boolean =>
      isWorthwhile && this.bytes + bytes <= this.problem.budget && !added.includes(barred ?? -1);
    const step = this.steps().find(fits);
    const next = step && this.with(step.added).trimmed(step.added);
    return next && next.cost < this.cost ? next.grown(barred) : this;
  }
}

function subsetsOf(places: readonly number[]): (readonly number[])[] {
  if (places.length > MAX_SUBSET_SIZE) return [places, ...places.map((place) => [place])];
  return places.reduce(
    (subsets: number[][], place) => [...subsets, ...subsets.map((subset) => [...subset, place])],
    [[]],
  );
}

/** Room has a price: that of an average index is what an index must save. */
function isBetter({ leastShare, leastTotal, budget }: Problem, a: Choice, b: Choice): boolean {
  const averageBytes = (a.bytes + b.bytes) / (a.members.size + b.members.size) || 1;
  const moreIndexes = Math.max(-1, Math.min(1, (a.bytes - b.bytes) / averageBytes));
  return a.bytes <= budget && a.cost + moreIndexes * leastShare * Math.max(b.cost, leastTotal) < b.cost;
}

/** Swaps: a step that does not fit is forced in and others make room, or a member gives way to whatever is next best. */
function improved(problem: Problem, start: Choice): Choice {
  let choice = start;
  const consider = (other: Choice): void => void (isBetter(problem, other, choice) && (choice = other));
  for (let sweep = 0, before; sweep < SWEEPS && before !== choice; sweep++) {
    before = choice;
    const steps = choice.steps().filter(({ bytes, isWorthwhile }) => isWorthwhile && bytes <= problem.budget);
    const forced = new Set([
      ...steps.slice(0, FORCED_STEPS),
      ...steps.toSorted((a, b) => b.gain - a.gain).slice(0, FORCED_STEPS),
    ]);
    for (const { added } of forced) consider(choice.with(added).trimmed(added).grown().trimmed());
    for (const place of choice.members)
      if (choice.members.has(place)) consider(choice.without(place).trimmed().grown(place).trimmed());
  }
  return choice;
}

export function choose(problem: Problem, earlier: ReadonlySet<number>): Choice {
  const [kept, fresh] = [earlier, new Set<number>()].map((members) =>
    new Choice(problem, members).trimmed().grown().trimmed(),
  );
  return improved(problem, isBetter(problem, fresh, kept) ? fresh : kept);
}
