import type { ResetStatement, SetStatement } from '../sql/script.js';
import type { SettingEntries, Settings } from '../support/settings.js';

/**
 * The values, as SET takes them, that the caller and a script have given to settings of any kind. Another session
 * needs them to run a statement as it was meant. Names are in lower case.
 */
export type Assignments = ReadonlyMap<string, readonly string[]>;

/** RESET ALL leaves these alone. */
const IDENTITY = new Set(['role', 'session_authorization']);

/** `settings` are the outcome of the overrides. */
export function callerAssignments(overrides: SettingEntries, settings: Settings): Assignments {
  const assignments = new Map<string, readonly string[]>();
  for (const [given, value] of overrides) {
    const name = given.toLowerCase();
    if (value !== undefined) assignments.set(name, name === 'search_path' ? settings.search_path : [String(value)]);
  }
  return assignments;
}

export function reassigned(old: Assignments, initial: Assignments, change: SetStatement | ResetStatement): Assignments {
  if (change.name === null) return new Map([...initial, ...[...old].filter(([name]) => IDENTITY.has(name))]);
  const name = change.name.toLowerCase();
  const values = change.kind === 'set' ? change.values : initial.get(name);
  const others = [...old].filter(([other]) => other !== name);
  return new Map(values ? [...others, [name, values]] : others);
}
