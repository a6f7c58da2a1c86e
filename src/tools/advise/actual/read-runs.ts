import { PgplanError } from '../../../support/errors.js';
import type { Trial } from '../../compare/trial.js';
import { aliasList } from '../../compare/wording.js';
import { nodesOf, shapeOf, type Step } from './plan-shape.js';
import { parseOrNull, runsInJson, runsInJsonText } from './read-json.js';
import { runsInText } from './read-text.js';
import type { Run } from './run.js';

/** The lines without what a log, psql or a CSV export has put around them. */
function unwrapped(text: string): string {
  const isCsv = /""(?:Plan|Query Text)""/.test(text);
  const lines = text.split(/\r\n?|\n/).map((line) => {
    const entry = line.startsWith('{"timestamp"') && (parseOrNull(line) as { message?: unknown } | null);
    if (entry) return String(entry.message);
    const cell = /^"(.*)",*$/.exec(line)?.[1];
    if (cell !== undefined || isCsv) return (cell ?? line).replaceAll('""', '"');
    return line
      .replace(/^[|│]/, '')
      .trimEnd()
      .replace(/[+↵]?[|│]?$/, '');
  });
  return lines.join('\n');
}

export function readRuns(actual: string | object): Run[] {
  if (typeof actual !== 'string') return runsInJson(actual);
  const text = unwrapped(actual);
  const asJson = runsInJsonText(text);
  return asJson.length > 0 ? asJson : runsInText(text);
}

function tablesOf(plan: Step): string[] {
  return nodesOf(plan).flatMap(({ type, alias }) => (alias === undefined || type === 'Subquery Scan' ? [] : alias));
}

/** Of the runs in `actual`, the slowest that is of this statement. */
export function chooseRun(actual: string | object, baseline: Trial, warnings: Set<string>): Run {
  const all = readRuns(actual);
  if (all.length === 0) {
    const hint = 'Give the whole output of EXPLAIN ANALYZE or auto_explain, in the format text or JSON.';
    throw new PgplanError('input', 'the actual run holds no plan', hint);
  }
  const runs = all.filter(({ plan }) => plan.loops > 0);
  if (runs.length === 0) {
    const hint = 'Use EXPLAIN ANALYZE, or turn auto_explain.log_analyze on.';
    throw new PgplanError('input', 'the plan of the actual run has estimates, but no actual rows', hint);
  }
  // Partitions are numbered as they come, and some may have been pruned.
  const stems = (plan: Step): string =>
    [...new Set(tablesOf(plan).map((alias) => alias.replace(/(_\d+)+$/, '')))].sort().join();
  const [run] = runs
    .filter(({ plan }) => stems(plan) === stems(baseline.plan))
    .sort((a, b) => (b.executionMs ?? 0) - (a.executionMs ?? 0));
  if (!run) {
    const [seen, wanted] = [runs[0].plan, baseline.plan].map((plan) => aliasList(tablesOf(plan)) || 'no table');
    throw new PgplanError('input', `the actual run is of another statement: it reads ${seen}, and this one ${wanted}`);
  }
  if (shapeOf(run.plan) !== shapeOf(baseline.plan)) {
    warnings.add(
      "the actual run has another plan than the catalog gives, so the advice may get another too: check that the catalog, the settings and the parameters are the server's",
    );
  }
  return run;
}
