import type { ADVICE_SETTING, ENABLE_HINT_SETTING } from '../../../support/hint-extensions.js';
import type { Settings } from '../../../support/settings.js';
import type { Trial } from '../../compare/trial.js';
import type { Baseline } from '../baseline.js';
import type { Effort } from '../effort.js';
import { settingText } from '../script.js';

/** From the easiest to apply to the hardest. An ORM's user can change a setting, but seldom the SQL. */
export const REMEDY_KINDS = ['settings', 'hints', 'rewrite'] as const;

export type RemedyKind = (typeof REMEDY_KINDS)[number];

export type AdvisedSettings = Partial<Settings> & {
  readonly [Name in typeof ADVICE_SETTING | typeof ENABLE_HINT_SETTING]?: string;
};

/** A change that might get a faster plan out of PostgreSQL. */
export interface Remedy {
  readonly kind: RemedyKind;
  readonly settings: AdvisedSettings;
  /** SQL to run in place of the statement's query. */
  readonly query?: string;
  /** The changed statement, planned as the server would plan it. */
  readonly trial: Trial;
  /** The plan that it is to reproduce, and why it does not quite. */
  readonly aim?: { readonly model: Trial; readonly detours: readonly string[] };
}

/** Why a model cannot be reproduced in some way, as a sentence. */
export interface Obstacle {
  readonly obstacle: string;
  readonly model: Trial;
}

/** What remedies are made from. */
export interface Situation {
  readonly baseline: Baseline;
  readonly effort: Effort;
  /** Plans of the statement as it stands that are worth getting out of the server, the best first. */
  readonly models: readonly Trial[];
  /** The least cost that any join order gives by the planner's estimates; 0 if that is not known. */
  readonly leastCost: number;
  /** Whether a wider search could be worth advising. */
  readonly isOrderPoor: boolean;
  /** Planning that takes longer than this cannot pay. */
  readonly planningBudgetMs: number;
  /** Whether less planning alone could be worth advising. */
  readonly isPlanningSlow: boolean;
  /** Whether plans are judged by real runs, so that one which the planner thinks dearer may be the faster. */
  readonly doubtsEstimates: boolean;
}

export function describeSettings(settings: AdvisedSettings): string {
  return Object.entries(settings)
    .map(([name, value]) => `${name} = ${settingText(value)}`)
    .join(', ');
}

/** Orders remedies by the work of applying them. */
export function byEase(a: Remedy, b: Remedy): number {
  const changes = ({ settings }: Remedy): number => Object.keys(settings).length;
  return REMEDY_KINDS.indexOf(a.kind) - REMEDY_KINDS.indexOf(b.kind) || changes(a) - changes(b);
}
