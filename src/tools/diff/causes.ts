import { FieldsRead, reusingAnalysis } from '../../planner/reuse.js';
import type { ScriptQuery } from '../../planner/script.js';
import { internals } from '../../support/internals.js';
import { type Behaviour, differencesBetween, historyOf, type Profile, withSwitched } from '../../support/profile.js';
import { SETTING_NAMES } from '../../support/settings.js';

/** One of the differences between the two sides, without which a plan would not have changed as it did. */
export interface Cause {
  /** A `behaviour` is one in which the planners of two versions differ. */
  readonly kind: 'behaviour' | 'setting' | 'catalog';
  /** Such as `removesSelfJoins` or `work_mem`. */
  readonly name: string;
  readonly description: string;
}

interface Difference {
  readonly cause: Cause;
  /** Takes it back, on a statement of the other side. */
  undo(query: ScriptQuery): ScriptQuery;
}

function describeBehaviour(name: Behaviour, before: ScriptQuery, after: ScriptQuery): string {
  const { since, until, description } = historyOf(name);
  const isGained = after.profile[name];
  const isUpgrade = after.profile.version > before.profile.version;
  if (isUpgrade)
    return `${isGained ? `Since PostgreSQL ${since}` : `No longer in PostgreSQL ${until}`}: ${description}`;
  return `${isGained ? `Before PostgreSQL ${until}` : `Not before PostgreSQL ${since}`}: ${description}`;
}

function differences(before: ScriptQuery, after: ScriptQuery, hasOtherCatalog: boolean): Difference[] {
  const behaviours = differencesBetween(before.profile, after.profile).map((name): Difference => ({
    cause: { kind: 'behaviour', name, description: describeBehaviour(name, before, after) },
    undo: (query) => ({ ...query, profile: withSwitched(query.profile, [name]) }),
  }));
  const settings = SETTING_NAMES.filter((name) => String(before.settings[name]) !== String(after.settings[name])).map(
    (name): Difference => ({
      cause: { kind: 'setting', name, description: `The setting ${name} differs.` },
      undo: (query) => ({ ...query, settings: { ...query.settings, [name]: before.settings[name] } }),
    }),
  );
  const catalog: Difference = {
    cause: { kind: 'catalog', name: 'catalog', description: 'The tables, their indexes or their statistics differ.' },
    undo: (query) => ({ ...query, catalog: before.catalog }),
  };
  return [...(hasOtherCatalog ? [catalog] : []), ...settings, ...behaviours];
}

/**
 * Some of `items` that suffice, given that all of them do. Junker's QuickXplain halves the list, so it finds k of n in
 * about k log n tests.
 */
function halving<T>(kept: readonly T[], items: readonly T[], suffices: (items: readonly T[]) => boolean): T[] {
  if (items.length === 0 || suffices(kept)) return [];
  if (items.length === 1) return [...items];
  const [first, second] = [items.slice(0, items.length >> 1), items.slice(items.length >> 1)];
  const ofSecond = halving([...kept, ...first], second, suffices);
  return [...halving([...kept, ...ofSecond], first, suffices), ...ofSecond];
}

/** Items that suffice, of which none can be left out. */
export function neededOf<T>(items: readonly T[], suffices: (items: readonly T[]) => boolean): T[] {
  const found = halving([], items, suffices);
  // One behaviour can undo the effect of another, which halving does not expect.
  let needed = suffices(found) ? found : [...items];
  for (let length = Infinity; needed.length < length;) {
    length = needed.length;
    for (const item of [...needed]) {
      const others = needed.filter((other) => other !== item);
      if (suffices(others)) needed = others;
    }
  }
  return needed;
}

function hasSameSettings({ settings: a }: ScriptQuery, { settings: b }: ScriptQuery): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

/**
 * Asks `givesNewPlan` only where the answer is open. A statement meets few of the behaviours, so many a mixture differs
 * from an earlier one only in what the planner never asked about.
 */
function sparing(before: ScriptQuery, givesNewPlan: (mixture: ScriptQuery) => boolean): typeof givesNewPlan {
  const planned: { mixture: ScriptQuery; asked: FieldsRead<Profile>; answer: boolean }[] = [];
  return (mixture) => {
    const differsInProfileAlone = (other: ScriptQuery): boolean =>
      other.catalog === mixture.catalog && other.script === mixture.script && hasSameSettings(other, mixture);
    // On one version, to take back every difference is to have the first side, whose plan is the old one.
    if (mixture.profile === before.profile) return !differsInProfileAlone(before) && givesNewPlan(mixture);
    const like = planned.find((each) => each.asked.areSameIn(mixture.profile) && differsInProfileAlone(each.mixture));
    if (like) return like.answer;
    const asked = new FieldsRead(mixture.profile);
    const answer = givesNewPlan({ ...mixture, profile: asked.watched });
    planned.push({ mixture, asked, answer });
    return answer;
  };
}

/**
 * The differences that turn the first side's plan into the second's. It plans mixtures of the two sides, and
 * `givesNewPlan` says of each whether its plan has the second's shape.
 */
export function findCauses(
  before: ScriptQuery,
  after: ScriptQuery,
  hasOtherCatalog: boolean,
  givesNewPlan: (mixture: ScriptQuery) => boolean,
): Cause[] {
  const all = differences(before, after, hasOtherCatalog);
  if (all.length === 1) return [all[0].cause];
  const answers = new Map([['', true]]);
  const ask = internals.takesShortcuts ? sparing(before, givesNewPlan) : givesNewPlan;
  const start = reusingAnalysis(after);
  const needed = neededOf(all, (kept) => {
    const undone = all.filter((difference) => !kept.includes(difference));
    const key = undone.map(({ cause }) => cause.name).join();
    if (!answers.has(key)) answers.set(key, ask(undone.reduce((query, { undo }) => undo(query), start)));
    return answers.get(key)!;
  });
  if (needed.length > 0) return needed.map(({ cause }) => cause);
  const description = `PostgreSQL ${after.profile.version} declares a built-in function or operator differently.`;
  return [{ kind: 'behaviour', name: 'builtIns', description }];
}
