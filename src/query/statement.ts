import type { Catalog } from '../catalog/catalog.js';
import type { QueryStatement } from '../sql/script.js';
import type { Budget } from '../support/budget.js';
import { internals, invariant } from '../support/internals.js';
import type { Profile } from '../support/profile.js';
import type { Settings } from '../support/settings.js';
import type { Guidance } from './guidance.js';
import { PlanLabels } from './labels.js';

type IdKind = 'relation' | 'query' | 'cte' | 'placeholder' | 'param' | 'subplan';

/** Hands out ids, each kind counted from 1. */
export class IdSource {
  readonly labels = new PlanLabels();
  private readonly last: Record<IdKind, number> = {
    relation: 0,
    query: 0,
    cte: 0,
    placeholder: 0,
    param: 0,
    subplan: 0,
  };

  next(kind: IdKind): number {
    return ++this.last[kind];
  }

  /** An `exec-param` that has its place in the plan from now on, unlike an outer reference, which may be folded away. */
  nextPlacedParam(): number {
    const id = this.next('param');
    this.labels.slotOf(id);
    return id;
  }

  issued(kind: IdKind): number {
    return this.last[kind];
  }

  /** Goes on from where an analysis left `other`. */
  continueFrom(other: IdSource): void {
    if (internals.checksInvariants) invariant(other.labels.isUnused, 'only planning hands out labels');
    Object.assign(this.last, other.last);
  }
}

/**
 * What all stages share while one statement is planned.
 *
 * @exact
 */
export interface Statement {
  readonly catalog: Catalog;
  readonly profile: Profile;
  readonly settings: Settings;
  readonly guidance?: Guidance;
  readonly use?: QueryStatement['use'];
  readonly ids: IdSource;
  readonly budget: Budget;
  /** Set for EXPLAIN (GENERIC_PLAN), as which a `$1` without a value is planned. It prunes nothing at start-up. */
  cannotStart?: boolean;
  /** Tells the user that the plan may differ from the server's. Repeats are dropped. */
  warn(message: string): void;
}
