// The words and figures that all of diff's formats share.
import { figure } from '../compare/wording.js';
import { costRatio, type StatementDiff, type WorkloadDiff } from './diff.js';

/** A plan that keeps its shape is listed if its cost moves by this factor. */
const NOTABLE_RATIO = 1.1;
/** What PostgreSQL adds to a node that an `enable_*` setting forbids, before version 18. */
const DISABLE_COST = 1e10;

const count = (n: number, noun: string): string => `${figure(n)} ${noun}${n === 1 ? '' : 's'}`;

export interface Sections {
  readonly changed: readonly StatementDiff[];
  /** The same shape at a notably other cost. */
  readonly recosted: readonly StatementDiff[];
  /** Neither side has a plan. */
  readonly failed: readonly StatementDiff[];
}

export function sectionsOf({ statements, costsComparable }: WorkloadDiff): Sections {
  const kept = statements.filter(({ changed }) => !changed);
  const isNotable = (ratio: number): boolean => Math.max(ratio, 1 / ratio) >= NOTABLE_RATIO;
  return {
    changed: statements.filter(({ changed }) => changed),
    recosted: costsComparable ? kept.filter((statement) => isNotable(costRatio(statement))) : [],
    failed: kept.filter(({ costAfter }) => costAfter === null),
  };
}

export function headline(diff: WorkloadDiff): string {
  const { versionBefore, versionAfter, statements } = diff;
  const { changed, failed } = sectionsOf(diff);
  const plans = count(statements.length - failed.length, 'plan');
  const broken = changed.filter(({ costAfter }) => costAfter === null).length;
  return [
    changed.length === 0
      ? `None of ${plans} changes`
      : `${figure(changed.length)} of ${plans} ${changed.length === 1 ? 'changes' : 'change'}`,
    versionBefore === versionAfter ? '' : ` from PostgreSQL ${versionBefore} to ${versionAfter}`,
    broken > 0 ? `; ${count(broken, 'statement')} can no longer be planned` : '',
    failed.length > 0 ? `; ${count(failed.length, 'statement')} could not be planned on either side` : '',
    '.',
  ].join('');
}

export function costText(cost: number | null): string {
  return cost === null ? 'error' : figure(cost, 2);
}

export function changeText(statement: StatementDiff): string {
  if (statement.costAfter === null) return 'now fails';
  if (statement.costBefore === null) return 'failed before';
  if (statement.costAfter === 0 && statement.costBefore > 0) return '-100%';
  const ratio = costRatio(statement);
  if (ratio >= 2) return `${figure(ratio, ratio < 10 ? 1 : 0)}x`;
  if (ratio <= 0.1) return `1/${figure(1 / ratio)}`;
  return `${ratio < 1 ? '-' : '+'}${Math.abs(100 * (ratio - 1)).toFixed(1)}%`;
}

export function callsText({ weight }: StatementDiff): string {
  return count(weight, 'call');
}

export function errorOf({ errorBefore, errorAfter }: StatementDiff): string | null {
  return errorAfter ?? errorBefore;
}

/** How many changed plans each cause has a part in, the most common first. */
export function causeCounts({ statements }: WorkloadDiff): [description: string, plans: string][] {
  const counts = new Map<string, number>();
  for (const { description } of statements.flatMap(({ causes }) => causes))
    counts.set(description, (counts.get(description) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).map(([description, plans]) => [description, count(plans, 'plan')]);
}

/** Where all comes from the one difference that the user asked for, naming it says nothing. */
export function hasCausesToName(diff: WorkloadDiff): boolean {
  return diff.versionBefore !== diff.versionAfter || causeCounts(diff).length > 1;
}

/** What can and cannot be concluded, one paragraph each. */
export function caveats({
  versionBefore,
  versionAfter,
  costsComparable,
  rankedBy,
  statements,
}: WorkloadDiff): string[] {
  const order = rankedBy === 'load' ? 'calls times the rise in cost' : 'the ratio of the costs';
  const conclusion =
    `a higher cost does not show that a plan is slower, nor a lower one that it is faster. The order, by ${order}, only ` +
    'says where to look first: time the changed plans on a real server.';
  const notes: string[] = [];
  if (versionBefore !== versionAfter) {
    notes.push(
      `The costs of PostgreSQL ${versionBefore} and ${versionAfter} come from different formulas and are not comparable: ${conclusion}`,
      `A plan that is not listed keeps its shape, provided that ANALYZE gives much the same statistics after the ${versionAfter > versionBefore ? 'upgrade' : 'move'}. Its run time can still change with the executor.`,
    );
  } else if (!costsComparable) {
    notes.push(`The two sides have other cost constants, so their costs are in other units: ${conclusion}`);
  } else {
    notes.push(`Costs are the planner's estimates, not run times. The order is by ${order}.`);
  }
  const hasPenalty = (version: number, cost: number | null): boolean => version < 18 && (cost ?? 0) >= DISABLE_COST;
  if (
    statements.some(
      ({ costBefore, costAfter }) => hasPenalty(versionBefore, costBefore) || hasPenalty(versionAfter, costAfter),
    )
  )
    notes.push('Before PostgreSQL 18, a node that an enable_* setting forbids adds ten billion to the cost.');
  return notes;
}
