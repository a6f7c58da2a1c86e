import type { Profile } from '../support/profile.js';
import { LazyMap, LazySet } from '../support/small-maps.js';

/**
 * The numbers and names by which EXPLAIN refers to parameters and subplans. The server hands them out while it plans
 * (paramassign.c, choose_plan_name), also for things that no plan ends up showing, so each depends on all before it.
 */
export class PlanLabels {
  private readonly slots = new LazyMap<number, number>();
  private slotCount = 0;
  private readonly names = new LazySet<string>();
  private readonly lastNumbers = new LazyMap<string, number>();

  get isUnused(): boolean {
    return this.slotCount === 0 && this.names.size === 0;
  }

  /** The `n` of `$n` for an `exec-param`, which is fixed when it is first asked for. */
  slotOf(param: number): number {
    let slot = this.slots.get(param);
    if (slot === undefined) this.slots.set(param, (slot = this.slotCount++));
    return slot;
  }

  /** For the parameters that the executor uses for signalling, and that appear in no expression. */
  reserveSlots(count: number): void {
    this.slotCount += count;
  }

  /** `stem_1`, or the first of `stem_2`, `stem_3` and so on that is free. */
  numberedName(stem: string): string {
    let number = (this.lastNumbers.get(stem) ?? 0) + 1;
    while (this.names.has(`${stem}_${number}`)) number++;
    this.lastNumbers.set(stem, number);
    return this.ownName(`${stem}_${number}`);
  }

  /** `name` itself if it is free. */
  ownName(name: string): string {
    if (this.names.has(name)) return this.numberedName(name);
    this.names.add(name);
    return name;
  }
}

const UNNAMED_SUBQUERY = 'unnamed_subquery';

/** The alias of a subquery that the server makes up, such as `*SELECT* 1`. */
export function madeUpAlias({ leavesSubqueriesUnnamed }: Profile, alias: string): string {
  return leavesSubqueriesUnnamed ? UNNAMED_SUBQUERY : alias;
}
