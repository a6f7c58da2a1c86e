// What the figures of EXPLAIN ANALYZE say of each node's result. They are means over loops and workers, and a node
// whose parent lost interest shows only a part.
import { inputsOf, isBlocking, isGather, isPartial } from './plan-shape.js';
import type { RunNode } from './run.js';

export interface Count {
  /** For one execution, by all workers together. */
  readonly rows: number;
  /** False if it may have been stopped early, so that there are at least this many. */
  readonly isWhole: boolean;
}

/** Whether a node that is itself read to its end reads this input to its end. */
function readsAll(node: RunNode, position: number): boolean {
  switch (node.type) {
    case 'Limit':
      return node.rows < (node.plannedRows ?? 0);
    case 'Nested Loop':
      // The search for a row's partners may end at the first.
      return position === 0;
    case 'Hash Join':
      return position === 1 || inputsOf(node)[1]?.rows > 0;
    case 'Merge Join':
    case 'WindowAgg':
      return false;
    default:
      return true;
  }
}

/** Nodes that never ran are left out. */
export function countRows(root: RunNode): Map<RunNode, Count> {
  const counts = new Map<RunNode, Count>();
  const visit = (node: RunNode, isWhole: boolean, gathers: number, isShared: boolean): void => {
    if (node.loops === 0) return;
    const rows = isShared || isPartial(node) ? (node.rows * node.loops) / gathers : node.rows;
    counts.set(node, { rows, isWhole });
    const inputs = inputsOf(node);
    for (const child of node.children) {
      const position = inputs.indexOf(child);
      const isReadThrough = position >= 0 && (isBlocking(node) || (isWhole && readsAll(node, position)));
      visit(child, isReadThrough, isGather(node) ? node.loops : gathers, node.type === 'Append' && node.parallelAware);
    }
    // A merge join goes back over inner rows, and each time they are counted again.
    if (node.type === 'Merge Join') counts.delete(inputs[1]);
  };
  visit(root, true, 1, false);
  return counts;
}
