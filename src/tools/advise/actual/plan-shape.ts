// What can be told of a plan from EXPLAIN's words alone, be it ours or a server's.
import type { PlanNode } from '../../../explain/plan-tree.js';

type Shared =
  'alias' | 'index' | 'subplanName' | 'parallelAware' | 'strategy' | 'partialMode' | 'indexCondition' | 'filter';

export interface Step extends Pick<PlanNode, Shared | 'joinFilter' | 'recheckCondition' | 'tidCondition'> {
  readonly type: string;
  readonly children: readonly this[];
}

/** The node and all below it, subplans included. */
export function nodesOf<Node extends Step>(node: Node): Node[] {
  return [node, ...node.children.flatMap(nodesOf)];
}

/** The children whose rows it reads, the outer first. */
export function inputsOf<Node extends Step>(node: Node): Node[] {
  return node.children.filter(({ subplanName }) => subplanName === undefined);
}

export function isJoin({ type }: Step): boolean {
  return type === 'Nested Loop' || type === 'Hash Join' || type === 'Merge Join';
}

export function isGather({ type }: Step): boolean {
  return type === 'Gather' || type === 'Gather Merge';
}

/** Whether it reads all its input before it returns a row. */
export function isBlocking({ type, strategy }: Step): boolean {
  return type === 'Sort' || type === 'Hash' || strategy === 'Plain' || strategy === 'Hashed';
}

/** Whether each process that runs it gets only a share of the rows. */
export function isPartial(node: Step): boolean {
  const [outer] = inputsOf(node);
  return node.parallelAware || (!isGather(node) && outer !== undefined && isPartial(outer));
}

const STORES_OR_MOVES = /^(Hash|Sort|Incremental Sort|Materialize|Memoize|Gather|Gather Merge)$/;

/** The node that makes the rows which this one only hands on. */
export function producerOf<Node extends Step>(node: Node): Node {
  const [input] = inputsOf(node);
  return input && STORES_OR_MOVES.test(node.type) ? producerOf(input) : node;
}

/** Equal for plans that do the same steps on the same tables. */
export function shapeOf({ type, strategy, alias, index, parallelAware, children }: Step): string {
  return `${JSON.stringify([type, strategy, alias, index, parallelAware])}(${children.map(shapeOf).join()})`;
}
