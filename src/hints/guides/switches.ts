// pg_hint_plan gets its way by changing the `enable_*` settings for the length of one step.
import type { PlannerLevel } from '../../paths/level.js';
import type { Methods } from '../../query/hints.js';
import type { Settings } from '../../support/settings.js';

export type Switches = readonly (readonly [Extract<keyof Settings, `enable_${string}`>, Methods])[];

/** A method that is asked for is switched on even if the session has it off. */
export function switchedBy(
  { methods, isBan }: { readonly methods: Methods; readonly isBan?: boolean },
  switches: Switches,
  session: Settings,
): Partial<Settings> {
  return Object.fromEntries(
    switches.map(([name, own]) => [name, isBan ? session[name] && !(methods & own) : (methods & own) !== 0]),
  );
}

export function under(level: PlannerLevel, changes: Partial<Settings> | Settings, step: () => void): void {
  const { settings } = level;
  level.settings = { ...settings, ...changes };
  step();
  level.settings = settings;
}
