import type { PlanNode } from '../../explain/plan-tree.js';

/**
 * The tree of nodes, join types, tables and indexes. It leaves out all that versions word differently, such as the
 * names of subplans and the aliases that the server makes up for subqueries.
 */
export function shapeOfPlan(node: PlanNode): string {
  const { type, joinType, strategy, partialMode, parallelAware, schema, relation, index, scanDirection } = node;
  const alias = relation === undefined ? undefined : node.alias;
  const own = [type, joinType, strategy, partialMode, parallelAware, schema, relation, alias, index, scanDirection];
  return `${JSON.stringify(own)}(${node.children.map(shapeOfPlan).join()})`;
}
