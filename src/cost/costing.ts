import type { Profile } from '../support/profile.js';
import type { Settings } from '../support/settings.js';

/** What the formulas that differ between versions depend on. A statement is one, and so is a query level. */
export interface Costing {
  readonly profile: Profile;
  readonly settings: Settings;
}

// An `enable_*` setting that is off cannot rule a step out, as there may be no other way. Either the step is counted,
// and the count outranks all cost, or it pays PostgreSQL's disable_cost, beside which real costs are within the 1% tie.

export const DISABLE_COST = 1e10;

/** What a step adds to its start-up cost, given the value of its `enable_*` setting. */
export function penaltyFor({ profile }: Costing, isEnabled: boolean): number {
  return isEnabled || profile.countsDisabledNodes ? 0 : DISABLE_COST;
}

/** What it adds to the count of disabled nodes. */
export function disabledCount({ profile }: Costing, isEnabled: boolean): number {
  return isEnabled || !profile.countsDisabledNodes ? 0 : 1;
}
