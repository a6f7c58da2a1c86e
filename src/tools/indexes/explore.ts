import { type Candidate, covers, tableText } from '../what-if/candidate.js';
import { Choice, choose, type Problem } from './choice.js';
import type { Probe, Trials } from './trials.js';

// Choosing needs plans, and only some of all possible plans can be made. So the two take turns: each round plans the
// statements around the present choice, and then chooses anew from every plan seen.

const ROUNDS = 10;
/** Of a round's work. */
const SHARE = { discovery: 0.35, sharing: 0.45, shrinking: 0.2 };

export class Explorer {
  private choice: Choice;
  /** For each subject, the candidates that it has been offered by themselves or has used. */
  private readonly met: Set<number>[];

  constructor(
    private readonly problem: Problem,
    private readonly trials: Trials,
    private readonly candidates: readonly Candidate[],
    /** For each subject, the candidates that it proposed. */
    private readonly proposed: readonly (readonly number[])[],
  ) {
    this.choice = new Choice(problem);
    this.met = proposed.map(() => new Set());
  }

  /** `work` bounds the trials that look around. Those that check a choice come on top. */
  run(work: number, onRound: (round: number, chosen: number) => void): ReadonlySet<number> {
    const end = this.trials.spent + work;
    for (let round = 0; round < ROUNDS; round++) {
      onRound(round + 1, this.choice.members.size);
      const { spent } = this.trials;
      const allowance = Math.max(0, end - this.trials.spent) / (ROUNDS - round);
      const costs = this.trials.under(this.choice.members);
      const dearestFirst = this.proposed
        .map((_, subject) => ({ subject, stake: this.problem.weights[subject] * (costs[subject]?.cost ?? 0) }))
        .sort((a, b) => b.stake / this.trials.work[b.subject] - a.stake / this.trials.work[a.subject])
        .map(({ subject }) => subject);
      // The first round has nothing to go by, so it looks at every statement.
      this.spend(
        round === 0 ? Math.max(allowance, work / 3) : SHARE.discovery * allowance,
        this.discoveries(dearestFirst, round),
      );
      this.spend(SHARE.sharing * allowance, this.sharings(dearestFirst));
      this.spend(SHARE.shrinking * allowance, this.shrinkings(dearestFirst));
      if (this.trials.spent === spent) break;
      this.choice = choose(this.problem, this.choice.members);
    }
    return this.choice.members;
  }

  private spend(allowance: number, probes: Iterable<Probe & { readonly tries?: number }>): void {
    const taken: Probe[] = [];
    for (const probe of probes) {
      if (allowance <= 0) break;
      if (this.trials.isKnown(probe)) continue;
      allowance -= this.trials.work[probe.subject];
      taken.push(probe);
      if (probe.tries !== undefined) this.met[probe.subject].add(probe.tries);
    }
    this.trials.run(taken).forEach((trial, i) => trial?.used.forEach((place) => this.met[taken[i].subject].add(place)));
  }

  private affordable(places: readonly number[]): number[] {
    return places.filter((place) => this.problem.bytes[place] <= this.problem.budget);
  }

  /** Offers a statement many candidates at once, and lets the planner pick. What it has picked before is held back. */
  private *discoveries(subjects: readonly number[], round: number): Iterable<Probe> {
    const { members } = this.choice;
    const isPlain = (place: number): boolean => {
      const { keys, include, where } = this.candidates[place];
      return keys.length === 1 && include.length === 0 && !where;
    };
    const kinds: ((place: number, subject: number) => boolean)[] = [
      round === 0 ? isPlain : (place, subject) => !this.met[subject].has(place),
      () => true,
      round % 2 === 0
        ? (place) => this.candidates[place].include.length === 0
        : (place) => !!this.candidates[place].where,
    ];
    for (const isOffered of kinds)
      for (const subject of subjects)
        yield {
          subject,
          offered: [
            ...members,
            ...this.affordable(this.proposed[subject]).filter((place) => isOffered(place, subject)),
          ],
        };
  }

  /** Tries a candidate that some plan wanted on all statements that could use it, in the place of any that it extends. */
  private *sharings(subjects: readonly number[]): Iterable<Probe & { readonly tries: number }> {
    const { members } = this.choice;
    const promise = new Map<number, number>();
    for (const { added, gain } of new Choice(this.problem, members).steps())
      for (const place of added) promise.set(place, Math.max(promise.get(place) ?? 0, gain / added.length));
    const replaced = (place: number): number[] => [...members].filter((member) => this.extends(place, member));
    const worth = (place: number): number => {
      const freed = replaced(place).reduce((sum, member) => sum + this.problem.bytes[member], 0);
      return promise.get(place)! / Math.max(this.problem.bytes[place] - freed, this.problem.bytes[place] / 10);
    };
    const ranked = this.affordable([...promise.keys()]).map((place) => ({ place, worth: worth(place) }));
    for (const { place } of ranked.sort((a, b) => b.worth - a.worth)) {
      const gone = replaced(place);
      const offered = [...members, place].filter((member) => !gone.includes(member));
      for (const subject of subjects) {
        const plans = this.trials.plans[subject];
        const isTried = this.met[subject].has(place) && plans.every(({ used }) => !used.includes(place));
        if (this.trials.subjects[subject].promising.has(place) && !isTried) yield { subject, offered, tries: place };
      }
    }
  }

  /** Takes a member away from the statements that use it, and offers them smaller indexes on its table. */
  private *shrinkings(subjects: readonly number[]): Iterable<Probe> {
    const { members } = this.choice;
    const { bytes } = this.problem;
    const present = this.trials.under(members);
    for (const {
      added: [member],
    } of new Choice(this.problem, members).contributions()) {
      const others = [...members].filter((place) => place !== member);
      const isSmaller = (place: number): boolean =>
        bytes[place] < 0.8 * bytes[member] && this.sharesTable(place, member);
      for (const subject of subjects.filter((each) => present[each]?.used.includes(member))) {
        yield { subject, offered: others };
        yield { subject, offered: [...others, ...this.proposed[subject].filter(isSmaller)] };
      }
    }
  }

  private sharesTable(a: number, b: number): boolean {
    return tableText(this.candidates[a].table) === tableText(this.candidates[b].table);
  }

  private extends(wide: number, narrow: number): boolean {
    return this.sharesTable(wide, narrow) && covers(this.candidates[wide], this.candidates[narrow]);
  }
}
