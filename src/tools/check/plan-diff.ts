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

type Pair<T> = readonly [before: T | null, after: T | null];

/** Pairs items by the first key, and what that leaves between two pairs by the next. */
function pairBy<T>(before: readonly T[], after: readonly T[], [key, ...laterKeys]: ((item: T) => string)[]): Pair<T>[] {
  if (!key) return [...before.map((item): Pair<T> => [item, null]), ...after.map((item): Pair<T> => [null, item])];
  const pairs: Pair<T>[] = [];
  let [oldAt, newAt, oldGap, newGap] = [0, 0, 0, 0];
  const closeGap = (): void =>
    void pairs.push(...pairBy(before.slice(oldGap, oldAt), after.slice(newGap, newAt), laterKeys));
  for (const { added, removed, count } of diffArrays(before.map(key), after.map(key))) {
    if (removed) oldAt += count;
    else if (added) newAt += count;
    else {
      closeGap();
      for (let i = 0; i < count; i++) pairs.push([before[oldAt++], after[newAt++]]);
      [oldGap, newGap] = [oldAt, newAt];
    }
  }
  closeGap();
  return pairs;
}

/** Each node's heading with the lines of its details. */
function nodesOf(plan: readonly string[]): string[][] {
  const nodes: string[][] = [];
  for (const line of plan) {
    if (nodes.length === 0 || ESTIMATES.test(line)) nodes.push([]);
    nodes[nodes.length - 1].push(line);
  }
  return nodes;
}

/** Pairs the nodes that do the same, whatever their depth and estimates, and then their lines. Empty if the plans are the same. */
export function alignPlans(before: readonly string[], after: readonly string[]): AlignedLine[] {
  if (before.join('\n') === after.join('\n')) return [];
  return pairBy(nodesOf(before), nodesOf(after), [
    (node) => node.map(essence).join('\n'),
    ([heading]) => essence(heading),
  ])
    .flatMap(([oldNode, newNode]) => pairBy(oldNode ?? [], newNode ?? [], [essence]))
    .map(([oldLine, newLine]) => ({ before: oldLine, after: newLine }));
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
