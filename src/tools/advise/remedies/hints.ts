// Hints that get a model's plan out of the server: the fewest that do, with the limits that its join order needs.
import type { Decisions } from '../../../hints/decisions.js';
import { ADVICE_SETTING, ENABLE_HINT_SETTING, hintSupportOf } from '../../../support/hint-extensions.js';
import { type Detail, DETAILS, HintWriter } from '../../../hints/write-hints.js';
import { buildJoinlist, type Joinlist } from '../../../jointree/joinlist.js';
import { decisionsOf } from '../../../planner/decisions-of.js';
import type { ScriptQuery } from '../../../planner/script.js';
import { hasExtension, withHints } from '../../../planner/statement-hints.js';
import { withoutHintComments } from '../../../sql/hint-comments.js';
import { Relids } from '../../../support/relids.js';
import { isFinished, type Trial } from '../../compare/trial.js';
import { statementParts } from '../statement-text.js';
import { planningMsOf, planningMsOfPairs } from '../timing.js';
import { type AdvisedSettings, describeSettings, type Obstacle, type Remedy, type Situation } from './remedy.js';
import { affordablePairs } from './search-settings.js';

/** Costs this close to the model's leave nothing for more hints to gain. */
const AS_GOOD = 1.01;
/** More than for settings: a join that the hints refuse takes the server little time, as it gets only a nested loop. */
const MOST_PAIRS = 200_000;
const TOO_LONG = 'the server follows a join order only in an exhaustive search, which would take too long';

type Spelled = Pick<Remedy, 'settings' | 'query'> & { readonly source: ScriptQuery };

const extensionOf = ({ profile }: ScriptQuery) =>
  hintSupportOf(profile.version).hasPlanAdvice ? 'pg_plan_advice' : 'pg_hint_plan';

export function takesHints(source: ScriptQuery): boolean {
  return hasExtension(source, extensionOf(source));
}

function decisionsIn({ planned: { plan, chosenPaths, levels } }: Trial): Decisions {
  return decisionsOf(plan, chosenPaths, levels[0].statement);
}

function writerFor(trial: Trial): HintWriter {
  return new HintWriter(trial.planned.levels, decisionsIn(trial));
}

function signatureOf(trial: Trial): string {
  return JSON.stringify(writerFor(trial).advice('scans'));
}

function largestList(joinlist: Joinlist): number {
  return Math.max(joinlist.length, ...joinlist.map((item) => (typeof item === 'number' ? 0 : largestList(item))));
}

/** Hints choose among the joins that the search builds, so no cut may cross the order, and GEQO may not get it. */
function limitsFor(model: Trial, { settings }: ScriptQuery): AdvisedSettings {
  const { joins } = decisionsIn(model);
  const isCrossed = (group: Relids): boolean =>
    joins.some(({ rels }) => rels.overlaps(group) && !rels.isSubsetOf(group) && !group.isSubsetOf(rels));
  for (let limits: AdvisedSettings = {}; ;) {
    const shapes = model.planned.levels.map(({ query }) => buildJoinlist(query.from, { ...settings, ...limits }));
    const [cut] = shapes
      .flatMap(({ cuts }) => cuts)
      .filter(({ groups }) => groups.some((group) => isCrossed(Relids.from(group))))
      .sort((a, b) => a.needed - b.needed);
    if (cut) {
      limits = { ...limits, [cut.setting]: cut.needed };
      continue;
    }
    const largest = Math.max(...shapes.map(({ joinlist }) => largestList(joinlist)));
    const isExhaustive = largest < settings.geqo_threshold || !(settings.geqo || settings.enable_goo_join_search);
    return isExhaustive ? limits : { ...limits, geqo_threshold: largest + 1 };
  }
}

/** A string says why the hints cannot be written. */
function spell(source: ScriptQuery, writer: HintWriter, detail: Detail): Spelled | string | null {
  const isAdvice = extensionOf(source) === 'pg_plan_advice';
  const written = isAdvice ? writer.advice(detail) : writer.comment(detail);
  if ('refused' in written) return written.refused;
  if (written.text === '') return null;
  if (isAdvice) return { source, settings: { [ADVICE_SETTING]: written.text } };
  if (source.syntax.use === 'copy') return 'the query is within COPY';
  const query = `${written.text}\n${withoutHintComments(statementParts(source).query)}`;
  if (takesHints(source)) return { source: withHints(source, written.text), settings: {}, query };
  const warnings = [...source.warnings, 'the hints need pg_hint_plan, which the catalog does not show to be at work'];
  return { source: withHints({ ...source, warnings }, written.text), settings: { [ENABLE_HINT_SETTING]: 'on' }, query };
}

/** Only hints that are all followed are offered. A string says why there are none. */
function pin(situation: Situation, model: Trial, limits: AdvisedSettings): Remedy | string | null {
  const { baseline, effort, planningBudgetMs } = situation;
  const { source } = baseline.trial;
  const mostPairs = Math.min(Math.max(affordablePairs(baseline), MOST_PAIRS), planningBudgetMs / planningMsOfPairs(1));
  const writer = writerFor(model);
  let remedy: Remedy | null = null;
  for (const detail of DETAILS) {
    const spelled = spell(source, writer, detail);
    if (spelled === null) continue;
    if (typeof spelled === 'string') return spelled;
    const settings = { ...limits, ...spelled.settings };
    const trial = effort.attempt('hints', spelled.source, { settings, mostPairs });
    if (!isFinished(trial) || planningMsOf(trial) > planningBudgetMs) return remedy ?? TOO_LONG;
    const failed = trial.planned.hints.find(({ followed }) => !followed);
    if (failed) return remedy ?? `the server would not follow ${failed.hint}: ${failed.reason}`;
    // A hint that changes nothing is only one more to keep up.
    if (remedy && signatureOf(remedy.trial) === signatureOf(trial)) continue;
    remedy = { kind: 'hints', settings, query: spelled.query, trial };
    const isAsGood = !model.source.guidance && trial.cost <= model.cost * AS_GOOD;
    if (isAsGood || signatureOf(trial) === signatureOf(model)) break;
  }
  return remedy;
}

/** Where the estimates are wrong, the best plan within the server's own limits may be good enough, and is quick to find. */
function withinLimits({ baseline, effort, models, doubtsEstimates }: Situation): Trial[] {
  const { source, planned } = baseline.trial;
  const isOnlyCut =
    planned.levels.some(({ cuts }) => cuts.length > 0) && planned.searches.every((each) => each.algorithm === 'dp');
  if (!doubtsEstimates || !isOnlyCut || !baseline.isExact || models.length === 0) return [];
  const guided = { ...source, guidance: models[0].source.guidance };
  return [effort.attempt('the search within its limits', guided)].filter(isFinished);
}

export function* hints(situation: Situation): Generator<Remedy | Obstacle> {
  const { baseline, models } = situation;
  if (baseline.trial.planned.levels.length === 0) return;
  const seen = new Set([signatureOf(baseline.trial)]);
  const tooWide = new Set<string>();
  for (const model of [...models, ...withinLimits(situation)]) {
    const signature = signatureOf(model);
    if (seen.has(signature)) continue;
    seen.add(signature);
    const limits = limitsFor(model, baseline.trial.source);
    const pinned = tooWide.has(describeSettings(limits)) ? TOO_LONG : pin(situation, model, limits);
    if (pinned === TOO_LONG) tooWide.add(describeSettings(limits));
    if (typeof pinned === 'string') yield { obstacle: `Hints cannot get the plan: ${pinned}.`, model };
    else if (pinned) yield pinned;
  }
}
