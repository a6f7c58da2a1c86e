// How a finished plan reads each of its tables.
import type { Index } from '../../catalog/model.js';
import { planOfSubplan, surveyPlan } from '../../explain/plan-survey.js';
import type { PlanNode } from '../../explain/plan-tree.js';
import type { BitmapIndexScan, IndexScan, NestedLoop, PhysicalNode } from '../../plan/nodes.js';
import { someNode } from '../../query/traverse.js';
import type { Trial } from '../compare/trial.js';

export interface IndexAccess {
  readonly index: Index;
  /** Its Index Cond. */
  readonly condition: string | undefined;
  /** The outer input of the nested loop that gives it values to search for. */
  readonly driver: { readonly rows: number; readonly isPartial: boolean } | null;
}

export interface Access {
  readonly node: PlanNode;
  /** Among all scans, in the order that EXPLAIN prints them. */
  readonly position: number;
  readonly subplan: string | null;
  readonly indexes: readonly IndexAccess[];
}

type Place = Omit<Access, 'indexes'>;

function placesByAlias(root: PlanNode): Map<string, Place> {
  const places = new Map<string, Place>();
  const visit = (node: PlanNode, within: string | null): void => {
    const subplan = node.subplanName ?? within;
    if (node.relation !== undefined && node.alias !== undefined && node.type !== 'ModifyTable')
      places.set(node.alias, { node, position: places.size, subplan });
    for (const child of node.children) visit(child, subplan);
  };
  visit(root, null);
  return places;
}

function indexScansIn(node: PhysicalNode): (IndexScan | BitmapIndexScan)[] {
  return 'index' in node ? [node] : node.children.flatMap(indexScansIn);
}

/** The members of a BitmapOr can scan one index twice, so nodes are paired by their order. */
function printedIndexScans(node: PlanNode): PlanNode[] {
  if (node.index !== undefined) return [node];
  return node.children.filter(({ subplanName }) => subplanName === undefined).flatMap(printedIndexScans);
}

function isShared({ parallelAware, kind, children }: PhysicalNode): boolean {
  return parallelAware || (!kind.startsWith('gather') && children.length > 0 && isShared(children[0]));
}

function driverOf({ conditions }: IndexScan | BitmapIndexScan, loops: readonly NestedLoop[]): IndexAccess['driver'] {
  const isRead = ({ id }: { id: number }): boolean =>
    conditions.some((condition) => someNode(condition, (node) => node.kind === 'exec-param' && node.id === id));
  const outer = loops.findLast(({ params }) => params.some(isRead))?.children[0];
  return outer ? { rows: outer.rows, isPartial: isShared(outer) } : null;
}

export class Accesses {
  private readonly byRelation = new Map<number, Access>();
  readonly aliasOf: (rel: number) => string;

  constructor({ planned: { plan, levels }, plan: printed }: Trial) {
    // Only a level without any table is never searched.
    const survey = levels.length > 0 ? surveyPlan(plan, levels[0].statement, false) : null;
    this.aliasOf = (rel) => survey?.names.alias(rel) ?? '';
    if (!survey) return;
    const places = placesByAlias(printed);
    const visit = (node: PhysicalNode, loops: readonly NestedLoop[]): void => {
      const place =
        'rel' in node && survey.names.entry(node.rel).kind === 'table' && places.get(this.aliasOf(node.rel));
      if (!place)
        return node.children.forEach((child) => visit(child, node.kind === 'nested-loop' ? [...loops, node] : loops));
      const texts = printedIndexScans(place.node);
      const indexes = indexScansIn(node).map((scan, i) => ({
        index: scan.index,
        condition: texts[i].indexCondition,
        driver: driverOf(scan, loops),
      }));
      this.byRelation.set(node.rel, { ...place, indexes });
    };
    for (const root of [plan.root, ...survey.subplans.map((subplan) => planOfSubplan(plan, subplan))]) visit(root, []);
  }

  of(rel: number): Access | undefined {
    return this.byRelation.get(rel);
  }
}
