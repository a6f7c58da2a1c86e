import type { ScriptQuery } from '../../../planner/script.js';
import { isFinished } from '../../compare/trial.js';
import { rewriteInOrder } from '../rewrite/rewrite.js';
import { hints, takesHints } from './hints.js';
import { forbiddenMethods } from './method-settings.js';
import type { Obstacle, Remedy, RemedyKind, Situation } from './remedy.js';
import { narrowerSearches, widerSearches } from './search-settings.js';

type Maker = (situation: Situation) => Iterable<Remedy | Obstacle>;

function* settings(situation: Situation): Generator<Remedy> {
  const wider = situation.isOrderPoor ? [...widerSearches(situation)] : [];
  yield* wider;
  if (situation.isPlanningSlow) yield* narrowerSearches(situation);
  if (situation.doubtsEstimates) yield* forbiddenMethods(situation, wider.slice(-1));
}

function* rewrites({ baseline, models, effort }: Situation): Generator<Remedy | Obstacle> {
  const written = new Set<string>();
  for (const model of models) {
    const rewritten = rewriteInOrder(baseline.trial.source, model.planned);
    if ('refused' in rewritten) {
      yield { obstacle: `The SQL cannot be rewritten safely: ${rewritten.refused}.`, model };
      continue;
    }
    const { source, detours } = rewritten;
    if (written.has(source.script)) continue;
    written.add(source.script);
    const inOrder = { join_collapse_limit: 1 };
    const trial = effort.attempt('a rewrite', source, { settings: inOrder });
    if (isFinished(trial))
      yield { kind: 'rewrite', settings: inOrder, query: source.script, trial, aim: { model, detours } };
  }
}

/** Those that follow models are made again whenever a run teaches better ones. */
export const MAKERS: readonly { kind: RemedyKind; make: Maker; followsModels: boolean }[] = [
  { kind: 'settings', make: settings, followsModels: false },
  { kind: 'hints', make: hints, followsModels: true },
  { kind: 'rewrite', make: rewrites, followsModels: true },
];

export function defaultKinds(source: ScriptQuery): RemedyKind[] {
  return takesHints(source) ? ['settings', 'hints', 'rewrite'] : ['settings', 'rewrite'];
}
