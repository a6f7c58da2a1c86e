// The hints that a statement carries, in its comment and in its settings, and whether the server would read them.
import type { Catalog } from '../catalog/catalog.js';
import {
  ADVICE_SETTING,
  ENABLE_HINT_SETTING,
  HINTS_ANYWHERE_SETTING,
  hintSupportOf,
  isOn,
  SHOW_ADVICE_SETTING,
} from '../support/hint-extensions.js';
import { readAdvice } from '../hints/read/advice.js';
import { readComment, voidHint } from '../hints/read/comment.js';
import { readHints } from '../hints/read/read-hints.js';
import type { Hint, HintExtension, HintSet } from '../query/hints.js';
import { HINT_MARK, type HintComments, hintCommentsOf } from '../sql/hint-comments.js';
import { PgplanError } from '../support/errors.js';
import {
  applySettings,
  customValue,
  findSetting,
  isMisspeltSetting,
  isServerSetting,
  type Settings,
} from '../support/settings.js';
import { checkSettingExists } from '../support/settings-versions.js';
import type { ScriptQuery } from './script.js';

/** They have had their effect by the time that pg_hint_plan sets them. */
const READ_BEFORE_PLANNING = new Set(['search_path', 'role', 'session_authorization', 'row_security']);

/** Whether the catalog or the session says that the extension is at work. */
export function hasExtension({ catalog, settings }: ScriptQuery, extension: HintExtension): boolean {
  if (extension === 'pg_plan_advice') return isOn(settings, SHOW_ADVICE_SETTING) !== undefined;
  return isOn(settings, ENABLE_HINT_SETTING) ?? catalog.document.extensions?.includes(extension) ?? false;
}

/** A snapshot shows the libraries that its session had loaded. */
const isSnapshot = ({ document }: Catalog): boolean => document.captured_at !== undefined;

function adviceOf(source: ScriptQuery, text: string, warn: (message: string) => void): HintSet[] {
  const { version } = source.profile;
  if (!hintSupportOf(version).hasPlanAdvice) {
    warn(`${ADVICE_SETTING} is ignored: PostgreSQL ${version} has no pg_plan_advice`);
    return [];
  }
  if (isSnapshot(source.catalog) && !hasExtension(source, 'pg_plan_advice'))
    warn(
      `the snapshot's session had not loaded pg_plan_advice; without LOAD 'pg_plan_advice' the server ignores the advice`,
    );
  return [readAdvice(text)];
}

function commentOf(
  source: ScriptQuery,
  { comments, before }: HintComments,
  warn: (message: string) => void,
): HintSet[] {
  const [comment, ...more] = comments;
  const { settings, profile } = source;
  const support = hintSupportOf(profile.version);
  const isRead =
    support.findsCommentAnywhere || isOn(settings, HINTS_ANYWHERE_SETTING) || /^[\w\s,()[\]]*$/.test(before);
  let fault: string | undefined;
  if (isOn(settings, ENABLE_HINT_SETTING) === false)
    fault = `pg_hint_plan is not loaded, or ${ENABLE_HINT_SETTING} is off`;
  else if (!hasExtension(source, 'pg_hint_plan'))
    fault = `the catalog does not show pg_hint_plan. If the server has it, set ${ENABLE_HINT_SETTING} = on`;
  else if (!isRead) fault = `on PostgreSQL ${profile.version} it must come before any quote, operator or other comment`;
  else if (comment.includes('/*', HINT_MARK.length)) fault = 'pg_hint_plan allows no comment within it';
  if (fault !== undefined) {
    warn(`the hint comment is ignored: ${fault}`);
    return [];
  }
  if (more.length > 0) warn('only the first hint comment of a statement is read');
  return [readComment(comment.slice(HINT_MARK.length, -2), support)];
}

export function hintsOf(source: ScriptQuery, warn: (message: string) => void): readonly HintSet[] {
  if (source.hints) return source.hints;
  const advice = customValue(source.settings, ADVICE_SETTING);
  const comments = hintCommentsOf(source.script, source.syntax);
  if (!comments && !advice) return [];
  return [
    ...(comments ? commentOf(source, comments, warn) : []),
    ...(advice ? adviceOf(source, advice, warn) : []),
  ].filter(({ hints }) => hints.length > 0);
}

/** The settings to plan under, and the hints with each that cannot be set made void. */
export function underHints(source: ScriptQuery, sets: readonly HintSet[]): { settings: Settings; hints: HintSet[] } {
  let { settings } = source;
  if (sets.length === 0) return { settings, hints: [] };
  const follow = (hint: Hint): Hint => {
    if (hint.kind === 'workers' && hint.workers > 0 && settings.max_parallel_workers_per_gather === 0)
      settings = { ...settings, max_parallel_workers_per_gather: 1 };
    if (hint.kind !== 'setting') return hint;
    const name = hint.name.toLowerCase();
    if (READ_BEFORE_PLANNING.has(name) || !isServerSetting(name)) return voidHint(hint.text, 'a hint cannot set that');
    try {
      checkSettingExists(name, source.profile.version);
      if (findSetting(name) || isMisspeltSetting(name)) settings = applySettings(settings, { [name]: hint.value });
      return hint;
    } catch (error) {
      if (error instanceof PgplanError) return voidHint(hint.text, error.message);
      throw error;
    }
  };
  const hints = sets.map((set) => ({ ...set, hints: set.hints.map(follow) }));
  return { settings, hints };
}

/** The statement under hints in either spelling, in place of its own and whatever extensions its server has. */
export function withHints(source: ScriptQuery, text: string): ScriptQuery {
  return { ...source, hints: [readHints(text, source.profile.version)] };
}
