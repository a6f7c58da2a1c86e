// What the hint extensions do on each version of the server, and the settings by which they show themselves.
import type { ServerVersion } from './profile.js';
import { customValue, type Settings } from './settings.js';

export interface HintSupport {
  readonly hasPlanAdvice: boolean;
  /** Else pg_hint_plan reads a comment only if nothing but words, commas and brackets stand before it. */
  readonly findsCommentAnywhere: boolean;
  /** Else a scan hint whose indexes are all missing leaves the table with none. */
  readonly skipsHintOnMissingIndexes: boolean;
  /** Else a join order with sides also cancels the hints for smaller joins of other tables. */
  readonly keepsJoinHintsBesideOrder: boolean;
  readonly hasDisableIndex: boolean;
}

export function hintSupportOf(version: ServerVersion): HintSupport {
  return {
    hasPlanAdvice: version >= 19,
    findsCommentAnywhere: version >= 17,
    skipsHintOnMissingIndexes: version >= 17,
    keepsJoinHintsBesideOrder: version >= 16,
    hasDisableIndex: version >= 18,
  };
}

export const ADVICE_SETTING = 'pg_plan_advice.advice';
export const ENABLE_HINT_SETTING = 'pg_hint_plan.enable_hint';
export const HINTS_ANYWHERE_SETTING = 'pg_hint_plan.hints_anywhere';
export const SHOW_ADVICE_SETTING = 'pg_plan_advice.always_explain_supplied_advice';

/** For each library, a setting that is on by default and that exists only where it is loaded. */
export const SIGNS_OF_LOADING: ReadonlyMap<string, string> = new Map([
  ['pg_hint_plan', ENABLE_HINT_SETTING],
  ['pg_plan_advice', SHOW_ADVICE_SETTING],
]);

/** Those that a snapshot keeps. */
export const HINT_SETTINGS = [ADVICE_SETTING, SHOW_ADVICE_SETTING, ENABLE_HINT_SETTING, HINTS_ANYWHERE_SETTING];

/** Undefined if the session has no such setting. */
export function isOn(settings: Settings, name: string): boolean | undefined {
  const value = customValue(settings, name);
  return value ? /^(on|t|y|1)/i.test(value) : undefined;
}
