import { diffArrays } from 'diff';

const ESTIMATES = / {2}\(cost=[\d.]+ rows=\d+ width=\d+\)$/;
const ARROW = /^ *-> {2}/;

/** A line without its estimates and its place in the tree. */
function essence(line: string): string {
  return line.replace(ARROW, '').replace(ESTIMATES, '').trimStart();
}

/** The tree of node types, tables and indexes, without estimates or conditions. */
export function shapeOf(plan: readonly string[]): string {
  const headings = plan.filter((line, i) => i === 0 || ARROW.test(line));
  return headings.map((line) => line.replace(ESTIMATES, '')).join('\n');
}

/** The tables that a plan reads or writes, in no order of its own. */
export function tablesOf(plan: readonly string[]): string {
  const scans = plan.filter((line) => ESTIMATES.test(line) && !line.includes('Bitmap Index Scan'));
  return [...new Set(scans.flatMap((line) => / on (\S+)/.exec(line)?.[1] ?? []))].sort().join();
}

/**
 * Both plans as one, each line marked: `-` only in the old, `+` only in the new, `~` in both with other estimates.
 * Empty if the plans are the same.
 */
export function diffPlans(before: readonly string[], after: readonly string[]): string[] {
  if (before.join('\n') === after.join('\n')) return [];
  const lines: string[] = [];
  let [oldAt, newAt] = [0, 0];
  for (const { added, removed, value } of diffArrays(before.map(essence), after.map(essence))) {
    for (let i = 0; i < value.length; i++) {
      if (removed) lines.push(`- ${before[oldAt++]}`);
      else if (added) lines.push(`+ ${after[newAt++]}`);
      else lines.push(keptLine(before[oldAt++], after[newAt++]));
    }
  }
  return lines;
}

function keptLine(before: string, after: string): string {
  const estimates = ESTIMATES.exec(before)?.[0];
  return estimates === undefined || after.endsWith(estimates) ? `  ${after}` : `~ ${after}  was ${estimates.trim()}`;
}
