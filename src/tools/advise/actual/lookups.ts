// The planner takes a key that comes from another table to be an average one. Where one tenant has a third of the rows,
// each look-up reads hundreds of times more than that, and no row count shows it, since a filter drops them again.
import { shareOfAnyValue } from '../../../estimate/scalars/equality.js';
import { examineKey, type Operand } from '../../../estimate/statistics/operand.js';
import type { IndexInfo } from '../../../jointree/index-info.js';
import type { Scan } from '../../../paths/scan.js';
import type { Lookup } from '../../../query/guidance.js';
import type { LevelView } from './level-view.js';
import { inputsOf, nodesOf, type Step } from './plan-shape.js';
import type { RunNode } from './run.js';

/** Below this a key is about as common as any other. */
const SKEWED = 3;

/** How many times more rows than for an average key a look-up finds, if keys are asked for as often as they occur. */
function skewOf(operand: Operand): number {
  const share = operand.commonFrequencies.reduce((sum, frequency) => sum + frequency ** 2, 0);
  return share > 0 ? share / shareOfAnyValue(operand) : 1;
}

export interface Probe<Node> {
  readonly node: Node;
  readonly index: IndexInfo;
  /** Whether the index is asked for nothing but its first column's being equal to another relation's value. */
  readonly isSimple: boolean;
}

/** Where a scan looks up values of other relations: in the node itself, or in the bitmaps below it. */
export function probesOf<Node extends Step>(view: LevelView, scanning: Node, scan: Scan): Probe<Node>[] {
  const walks = (node: Node): Node[] => (node.index === undefined ? inputsOf(node).flatMap(walks) : [node]);
  return walks(scanning).flatMap((node) => {
    const { indexCondition = '' } = node;
    const index = scan.indexes.find((each) => each.index.name === node.index);
    if (!index || !view.readsOuter(scanning, indexCondition)) return [];
    const firstName = index.index.columns[0].column?.name ?? '';
    const [key, ...values] = indexCondition.split(' = ');
    return {
      node,
      index,
      isSimple: values.length === 1 && firstName !== '' && key.includes(firstName) && !indexCondition.includes(' AND '),
    };
  });
}

export interface SeenLookup extends Lookup {
  readonly scan: Scan;
  readonly operand: Operand;
  readonly estimatedRows: number;
}

export function seenLookups(view: LevelView, root: RunNode): SeenLookup[] {
  return nodesOf(root).flatMap((scanning) => {
    const scan = view.scanOf(scanning);
    const probes = scan
      ? probesOf(view, scanning, scan).filter(({ node, isSimple }) => isSimple && node.loops > 0)
      : [];
    return probes.map(({ node, index }) => {
      const operand = examineKey(view.level, index, 0);
      const estimatedRows = Math.max((scan as Scan).tuples * shareOfAnyValue(operand), 1);
      // A look-up may have been stopped at its first match, so finding fewer rows proves nothing.
      const factor = Math.max((node.rows + node.removedRows) / estimatedRows, 1);
      return { rel: index.rel, column: index.keys[0].column, factor, scan: scan as Scan, operand, estimatedRows };
    });
  });
}

/** For the keys that no run has looked up, what the statistics give reason to fear. */
export function fearedLookups({ level }: LevelView): Lookup[] {
  return level.allScans
    .flatMap(({ indexes }) => indexes.filter(({ keys }) => keys[0].column > 0))
    .map((index) => ({ rel: index.rel, column: index.keys[0].column, factor: skewOf(examineKey(level, index, 0)) }))
    .filter(({ factor }) => factor >= SKEWED);
}
