// Where the estimates are wrong, forbidding the method that they favour can be the whole cure.
import { penaltyFor } from '../../../cost/costing.js';
import type { PlanNode } from '../../../explain/plan-tree.js';
import type { SettingName } from '../../../support/settings.js';
import type { Trial } from '../../compare/trial.js';
import { nodesOf, shapeOf } from '../actual/plan-shape.js';
import type { AdvisedSettings, Remedy, Situation } from './remedy.js';
import { trySettings } from './search-settings.js';

const SWITCHES: Partial<Record<PlanNode['type'], SettingName>> = {
  'Nested Loop': 'enable_nestloop',
  'Hash Join': 'enable_hashjoin',
  'Merge Join': 'enable_mergejoin',
  'Index Scan': 'enable_indexscan',
  'Index Only Scan': 'enable_indexscan',
  'Bitmap Heap Scan': 'enable_bitmapscan',
  'Seq Scan': 'enable_seqscan',
  Memoize: 'enable_memoize',
  Materialize: 'enable_material',
  Sort: 'enable_sort',
  'Incremental Sort': 'enable_incremental_sort',
};

/** More switches than this make a plan that nobody can reason about. */
const MOST_SWITCHES = 2;

function switchesFor({ plan, source }: Trial): SettingName[] {
  const names = nodesOf(plan).map(({ type, strategy }) =>
    type === 'Aggregate' && strategy === 'Hashed' ? 'enable_hashagg' : SWITCHES[type],
  );
  return [...new Set(names)].filter(
    (name): name is SettingName => name !== undefined && source.settings[name] === true,
  );
}

/** Each switch that changes one of the plans in `starts`, and then each that changes the result. */
export function* forbiddenMethods(situation: Situation, starts: readonly Remedy[]): Generator<Remedy> {
  const { trial: baseline } = situation.baseline;
  let round = [{ settings: {} as AdvisedSettings, trial: baseline }, ...starts];
  const shapes = new Set(round.map(({ trial }) => shapeOf(trial.plan)));
  const penalty = penaltyFor(baseline.source, false);
  const tried = new Set<string>();
  for (let depth = 0; depth < MOST_SWITCHES; depth++) {
    const found: Remedy[] = [];
    for (const start of round) {
      for (const name of switchesFor(start.trial)) {
        const settings = { ...start.settings, [name]: false };
        const key = Object.keys(settings).sort().join();
        const remedy = tried.has(key) ? null : trySettings(situation, settings);
        tried.add(key);
        // Before PostgreSQL 18, a forbidden step that cannot be avoided makes the costs meaningless.
        if (remedy === null || (penalty > 0 && remedy.trial.cost - baseline.cost >= penalty / 2)) continue;
        const shape = shapeOf(remedy.trial.plan);
        if (!shapes.has(shape)) found.push(remedy);
        shapes.add(shape);
      }
    }
    yield* found;
    round = found.filter(({ settings }) => Object.keys(settings).length < MOST_SWITCHES);
  }
}
