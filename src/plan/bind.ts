// The last pass: each node's expressions are pointed at its inputs, and nodes that do nothing are left out.
// In PostgreSQL: set_plan_references, in setrefs.c.
import { sameExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import { mapModificationExprs } from '../query/query-traverse.js';
import { substitute } from '../query/traverse.js';
import type { Profile } from '../support/profile.js';
import type { Writable } from '../support/writable.js';
import { asPartial } from '../upper/aggregates.js';
import { costOfInitPlans } from '../upper/init-plans.js';
import { passesRowsOn } from './draft.js';
import type { DraftNode } from './draft.js';
import { InputRow, bindExpr, inputRef } from './input-refs.js';
import type { PhysicalNode } from './nodes.js';

/** `enterSubquery` is told of each subquery in FROM, in the order in which EXPLAIN names their relations. */
export function bindPlan(draft: DraftNode, profile: Profile, enterSubquery: (rel: number) => void): PhysicalNode {
  if (draft.kind === 'subquery-scan') enterSubquery(draft.rel);
  // Binding the children replaces their targets.
  const inputs = inputsOf(draft);
  const children = draft.children.map((child) => bindPlan(child, profile, enterSubquery));
  if (isIdle(draft, children)) return inPlaceOf(draft, children[0], profile);

  const final = draft.kind === 'aggregate' && draft.split === 'final';
  const { rows } = draft;
  // A condition is guessed to see twice as many rows as pass it.
  const bindConditions = (exprs: readonly Expr[]): readonly Expr[] => bindAll(exprs, inputs, 2 * rows, final);
  const targets =
    children.length > 0 && passesRowsOn(draft)
      ? draft.targets.map((target, i) => (target.kind === 'const' ? target : inputRef('outer', i, target)))
      : finishedTargets(draft, inputs, bindAll(nameableTargets(draft), inputs, rows, final));
  // Nothing else holds the draft, and it has too many fields for a copy to be cheap.
  const node: Writable<DraftNode> = draft;
  node.children = children;
  node.targets = targets;
  node.filter = bindConditions(draft.filter);
  bindOwnFields(node, bindConditions);
  return node;
}

function bindAll(
  exprs: readonly Expr[],
  inputs: readonly InputRow[],
  calls: number,
  isFinal: boolean,
): readonly Expr[] {
  return exprs.length === 0
    ? exprs
    : exprs.map((expr) => bindExpr(isFinal ? combiningStates(expr) : expr, inputs, calls));
}

/** The child of an idle node takes over its InitPlans. */
function inPlaceOf({ initPlans }: DraftNode, child: PhysicalNode, profile: Profile): PhysicalNode {
  if (initPlans.length === 0) return child;
  const cost = profile.runsInitPlansInWorkers ? costOfInitPlans(initPlans) : 0;
  return {
    ...child,
    startup: child.startup + cost,
    total: child.total + cost,
    initPlans: [...initPlans, ...child.initPlans],
  };
}

/** A Subquery Scan that hands on its input as it is, or an Append of one member. */
function isIdle(draft: DraftNode, [child]: readonly PhysicalNode[]): boolean {
  if (draft.kind === 'append' || draft.kind === 'merge-append') {
    return (
      draft.children.length === 1 && draft.removedAtStartup === null && child.parallelAware === draft.parallelAware
    );
  }
  if (draft.kind !== 'subquery-scan' || draft.filter.length > 0 || draft.targets.length !== child.targets.length)
    return false;
  return draft.targets.every((target, i) =>
    target.kind === 'column' ? target.column === i + 1 : target.kind === 'const' && sameExpr(target, child.targets[i]),
  );
}

/** The columns of a set operation belong to no relation. Where it is known to be empty, its first branch names them. */
function nameableTargets(draft: DraftNode): readonly Expr[] {
  if (draft.kind !== 'result' || draft.replaced?.step !== 'Aggregate' || draft.replaced.relids.isEmpty)
    return draft.targets;
  const rel = draft.replaced.relids.next(-1);
  return draft.targets.map((target) => namedAfter(rel, target));
}

function namedAfter(rel: number, target: Expr): Expr {
  return substitute(target, (node) => (node.kind === 'column' ? { ...node, rel } : undefined));
}

function finishedTargets(draft: DraftNode, inputs: readonly InputRow[], targets: readonly Expr[]): readonly Expr[] {
  const { kind } = draft;
  const rel = kind === 'result' ? draft.namedAfter : undefined;
  if (rel !== undefined) return targets.map((target) => namedAfter(rel, target));
  if (kind !== 'aggregate' && kind !== 'group' && kind !== 'window') return targets;
  return targets.map((target) => asKeyFromInput(inputs[0], target));
}

/** A constant that is grouped or sorted by is read from the input like any other key. */
function asKeyFromInput({ values }: InputRow, target: Expr): Expr {
  const position = target.kind === 'const' ? values.findIndex((value) => sameExpr(value, target)) : -1;
  return position < 0 ? target : inputRef('outer', position, target);
}

function inputsOf(draft: DraftNode): InputRow[] {
  if (draft.kind === 'index-only-scan') return [new InputRow('index', draft.indexColumns)];
  if ('rel' in draft || draft.kind === 'modify' || passesRowsOn(draft)) return [];
  return draft.children.map(({ targets }, i) => new InputRow(i === 0 ? 'outer' : 'inner', targets));
}

/** Each aggregate as the step that combines the states which workers have computed. */
function combiningStates(expr: Expr): Expr {
  return substitute(expr, (node) => {
    if (node.kind !== 'aggregate') return undefined;
    return {
      ...node,
      split: 'final',
      args: [asPartial(node)],
      directCount: 0,
      argumentCount: 1,
      hasFilter: false,
      star: false,
    };
  });
}

function bindOwnFields(node: Writable<DraftNode>, bind: (exprs: readonly Expr[]) => readonly Expr[]): void {
  switch (node.kind) {
    case 'index-scan':
    case 'index-only-scan':
      node.conditions = bind(node.conditions);
      node.orderBy = bind(node.orderBy);
      break;
    case 'tid-scan':
    case 'tid-range-scan':
    case 'bitmap-index-scan':
      node.conditions = bind(node.conditions);
      break;
    case 'bitmap-heap-scan':
      node.recheck = bind(node.recheck);
      break;
    case 'function-scan':
      node.calls = bind(node.calls);
      break;
    case 'values-scan':
      node.values = node.values.map(bind);
      break;
    case 'nested-loop':
      node.joinFilter = bind(node.joinFilter);
      node.params = node.params.map(({ id, value }) => ({ id, value: bind([value])[0] }));
      break;
    case 'merge-join':
    case 'hash-join':
      node.joinFilter = bind(node.joinFilter);
      node.conditions = bind(node.conditions);
      break;
    case 'memoize':
      node.keys = bind(node.keys);
      break;
    case 'result':
      node.oneTimeFilter = node.oneTimeFilter.map((expr) => bindExpr(expr, [], 1));
      break;
    case 'modify': {
      const value = (expr: Expr): Expr => bindExpr(expr, [], node.rows);
      const check = (expr: Expr): Expr => bindExpr(expr, [], 1);
      node.modification = mapModificationExprs(node.modification, value, (qual) => bind([qual])[0], check);
      break;
    }
    case 'window':
      node.runConditions = bind(node.runConditions);
  }
}
