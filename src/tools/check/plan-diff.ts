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

/** A line of one plan or of both. Null on the side that lacks it. */
export interface AlignedLine {
  readonly before: string | null;
  readonly after: string | null;
}

/** Pairs the lines that say the same, whatever their depth and estimates. Empty if the plans are the same. */
export function alignPlans(before: readonly string[], after: readonly string[]): AlignedLine[] {
  if (before.join('\n') === after.join('\n')) return [];
  let [oldAt, newAt] = [0, 0];
  return diffArrays(before.map(essence), after.map(essence)).flatMap(({ added, removed, value }) =>
    value.map(() => ({ before: added ? null : before[oldAt++], after: removed ? null : after[newAt++] })),
  );
}

export function splitEstimates(line: string): [text: string, estimates: string] {
  const estimates = ESTIMATES.exec(line)?.[0] ?? '';
  return [line.slice(0, line.length - estimates.length), estimates.trim()];
}

/** Both plans as one, each line marked: `-` only in the old, `+` only in the new, `~` in both with other estimates. */
export function markedLines(alignment: readonly AlignedLine[]): string[] {
  return alignment.map(({ before, after }) => {
    if (before === null || after === null) return before === null ? `+ ${after}` : `- ${before}`;
    const [, estimates] = splitEstimates(before);
    return after.endsWith(estimates) ? `  ${after}` : `~ ${after}  was ${estimates}`;
  });
}

export function diffPlans(before: readonly string[], after: readonly string[]): string[] {
  return markedLines(alignPlans(before, after));
}
