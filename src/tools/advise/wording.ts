// The advice in words, for the command and the report.
import { aliasList, figure } from '../compare/wording.js';
import type { Misestimate } from './actual/misestimates.js';
import { type Advice, AS_GOOD } from './advice.js';
import type { Cause } from './causes.js';
import { describeSettings, REMEDY_KINDS, type RemedyKind } from './remedies/remedy.js';
import { type Time, totalMs } from './timing.js';

const MOST_CAUSES = 3;
const MOST_MISESTIMATES = 5;

const CAVEATS: Record<Advice['time']['basis'], string> = {
  estimated: "These times are estimated from the planner's costs. Measure with EXPLAIN ANALYZE, or with --verify.",
  actual: 'The advised time is estimated from the rows of your run. Measure with EXPLAIN ANALYZE, or with --verify.',
  measured: 'These times were measured: the statement was executed on the server, read-only and rolled back.',
};

const SUBJECTS: Record<RemedyKind, string> = {
  settings: 'Other settings make',
  hints: 'Hints make',
  rewrite: 'A rewrite makes',
};

export function caveat({ time }: Advice): string {
  return CAVEATS[time.basis];
}

export function hasAdvice({ verdict }: Advice): boolean {
  return (REMEDY_KINDS as readonly string[]).includes(verdict);
}

export function duration(ms: number): string {
  if (ms >= 10_000) return `${figure(ms / 1000)} s`;
  return `${figure(ms, ms < 10 ? 1 : 0)} ms`;
}

/** `better` is "faster" or "cheaper". */
export function gainText(before: number, after: number, better: string): string {
  if (before >= 2 * after && after > 0) return `${figure(before / after, before < 10 * after ? 1 : 0)} times ${better}`;
  return after < before
    ? `${figure(100 * (1 - after / before), after > 0.99 * before ? 1 : 0)}% ${better}`
    : `no ${better}`;
}

export function headline({ verdict, baselineCost, bestCost, causes, time }: Advice): string {
  const cheaper = gainText(baselineCost, bestCost, 'cheaper');
  switch (verdict) {
    case 'out-of-reach':
      return `There is a plan ${cheaper}, but no safe change gets it out of PostgreSQL.`;
    case 'illusory':
      return `Nothing to gain: a plan looks ${cheaper}, but only because its row estimates are rounded differently.`;
    case 'no-gain':
      if (time.basis === 'measured') return 'Nothing to gain: no change that was run is clearly faster.';
      if (time.basis === 'actual') return 'Nothing to gain: with the rows of this run, no change is clearly faster.';
      if (time.isCutOff) return 'PostgreSQL takes long to plan this query, but no change is clearly faster.';
      return causes.length === 0
        ? 'Nothing to gain: PostgreSQL already searches the join orders of this query exhaustively.'
        : `Nothing to gain: no change is clearly faster. The best plan found is ${cheaper} than PostgreSQL's own.`;
    default: {
      const hedge = time.isCutOff ? 'at least ' : time.basis === 'measured' ? '' : 'about ';
      return `${SUBJECTS[verdict]} this query ${hedge}${gainText(totalMs(time.baseline), totalMs(time.advised), 'faster')}.`;
    }
  }
}

export interface FigureRow {
  readonly label: string;
  readonly cost: number;
  /** Null for a plan that no change gets. */
  readonly time: Time | null;
  /** Whether the times are only the least that it takes. */
  readonly isCutOff?: boolean;
}

export function figureRows(advice: Advice): FigureRow[] {
  const { baselineCost, advisedCost, bestCost, time, alternatives, causes } = advice;
  const rows: FigureRow[] = [
    { label: "PostgreSQL's plan", cost: baselineCost, time: time.baseline, isCutOff: time.isCutOff },
  ];
  if (hasAdvice(advice)) rows.push({ label: 'with the advice', cost: advisedCost, time: time.advised });
  rows.push(
    ...alternatives.map(({ kind, cost, time: own }) => ({
      label: `or ${kind === 'rewrite' ? 'a rewrite' : kind}`,
      cost,
      time: own,
    })),
  );
  const isUnreached = causes.length > 0 && rows.every(({ cost }) => cost > bestCost * AS_GOOD);
  return isUnreached ? [...rows, { label: 'best plan found', cost: bestCost, time: null }] : rows;
}

/** Planning and execution. A lower bound is marked in the part that was cut off. */
export function timeCells({ time, isCutOff }: FigureRow): [planning: string, execution: string] {
  if (!time) return ['', ''];
  const [planning, execution] = [time.planningMs, time.executionMs].map(duration);
  if (!isCutOff) return [planning, execution];
  return time.planningMs > 0 ? [`over ${planning}`, execution] : ['', `over ${execution}`];
}

function causeText(cause: Cause): string {
  const setting = `${cause.setting} = ${cause.limit}`;
  if (cause.setting === 'geqo_threshold') {
    const search = cause.algorithm === 'geqo' ? 'GEQO, which tries random orders' : 'the greedy search';
    return `${setting} hands a join of ${cause.items} items (${aliasList(cause.tables)}) to ${search}.`;
  }
  const groups = cause.groups.map((group) => `{${aliasList(group)}}`).join(' and ');
  return `${setting} cuts the search: ${groups} must be joined before any of them meets another table.`;
}

export function causeLines({ causes, time, planningWork }: Advice): string[] {
  const { baseline, advised } = time;
  if (baseline.planningMs - advised.planningMs > Math.max(baseline.executionMs - advised.executionMs, 0)) {
    const pairs = `${time.isCutOff ? 'over ' : ''}${figure(planningWork.baseline)}`;
    return [`The time goes into planning: the join search tries ${pairs} pairs of relations.`];
  }
  const more = causes.length - MOST_CAUSES;
  if (more <= 1) return causes.map(causeText);
  return [...causes.slice(0, MOST_CAUSES).map(causeText), `The search is limited in ${more} more places.`];
}

function reasonText({ cause, columns }: Misestimate): string {
  const named = columns.join(', ');
  switch (cause) {
    case 'stale-statistics':
      return 'The statistics are missing or out of date.';
    case 'no-expression-statistics':
      return `There are no statistics for ${named}.`;
    case 'dependent-columns':
      return `The conditions on ${named} are taken to be independent, and are not.`;
    case 'coarse-statistics':
      return named
        ? `The statistics of ${named} are too coarse for this condition, or out of date.`
        : 'The planner can only guess at this condition.';
    case 'dependent-join-keys':
      return `The join keys ${named} depend on each other. No statistics cover a join, but a foreign key on all its columns does.`;
    case 'skewed-join-key':
      return `The join key ${named} is skewed, and the planner cannot tell which of its values are asked for.`;
    case 'related-tables':
      return `The rows that are picked on one side have unusually many or few partners${named && ` by ${named}`}, which no statistics record.`;
    case 'derived-table':
      return 'The planner has no statistics for the result of a subquery or a function.';
  }
}

/** For each of the worst, a sentence and the commands that mend it. */
export function misestimateLines({ misestimates }: Advice): { text: string; fix: readonly string[] }[] {
  return misestimates.slice(0, MOST_MISESTIMATES).map((each) => {
    const place = `${{ scan: 'The scan of', join: 'The join of', lookup: 'Each look-up in' }[each.step]} ${aliasList(each.tables)}`;
    const rows = `${figure(each.actualRows)} ${each.actualRows === 1 ? 'row' : 'rows'}, not ${figure(each.estimatedRows)}`;
    return { text: `${place} gives ${rows}. ${reasonText(each)}`, fix: each.fix };
  });
}

/** What the advice does to planning, and what it leaves to be known. */
export function adviceNotes(advice: Advice): string[] {
  const { verdict, settings, commonCosts, planningWork, obstacles, time } = advice;
  if (verdict === 'illusory') {
    const [own, other] = [commonCosts.baseline, commonCosts.other].map((cost) => figure(cost, 2));
    return [`Under one set of row estimates the costs are ${own} for the default order and ${other} for that one.`];
  }
  if (!hasAdvice(advice)) return [...obstacles];
  const before = `${time.isCutOff && time.baseline.planningMs > 0 ? 'over ' : ''}${figure(planningWork.baseline)}`;
  const forbidden = Object.fromEntries(Object.entries(settings).filter(([name]) => name.startsWith('enable_')));
  const limits = describeSettings(Object.fromEntries(Object.entries(settings).filter(([name]) => !name.includes('.'))));
  const notes = [
    planningWork.advised !== planningWork.baseline &&
      `The join search tries ${figure(planningWork.advised)} pairs instead of ${before}.`,
    Object.keys(forbidden).length > 0 &&
      `Set ${describeSettings(forbidden)} for this statement alone: other statements need what it forbids.`,
    verdict === 'hints' &&
      limits !== '' &&
      `The hints need ${limits}: without that the server cannot follow them, and may pick a worse plan than now.`,
    verdict !== 'settings' && 'The order is now fixed, so ask again when the data or the parameters change.',
  ];
  return [...notes.filter((note) => note !== false), ...obstacles];
}
