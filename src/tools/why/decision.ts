// Where two plans of one statement part ways. Nodes that have read the same tables in full are rivals, and their costs
// can be compared. The search goes down from the roots for as long as one pair of rivals holds most of the difference.
import type { PlanNode } from '../../explain/plan-tree.js';
import { planToLines } from '../../explain/text.js';
import { inputsOf, isBlocking, isPartial, nodesOf, shapeOf } from '../advise/actual/plan-shape.js';
import { aliasList, figure } from '../compare/wording.js';
import type { Decision, NodeSummary } from './result.js';
import { counted, percent } from './wording.js';

type Rivals = readonly [chosen: PlanNode, expected: PlanNode];

/** Of the difference between two nodes, what a pair below must hold to be taken for its cause. */
const MOST = 0.5;

function headingOf(node: PlanNode): string {
  return planToLines({ ...node, children: [], subplanName: undefined }, { costs: false, verbose: false })[0];
}

function aliasesOf(node: PlanNode): string[] {
  const inputs = inputsOf(node).flatMap(aliasesOf);
  return inputs.length > 0 || node.alias === undefined ? inputs : [node.alias];
}

const tablesOf = (node: PlanNode): string => JSON.stringify(aliasesOf(node).sort());
const gapOf = ([chosen, expected]: Rivals): number => expected.totalCost - chosen.totalCost;

/** The inner side of a nested loop is costed for one outer row, so it is nobody's rival. */
function wholeBelow(node: PlanNode): PlanNode[] {
  const repeated = node.type === 'Nested Loop' ? inputsOf(node)[1] : undefined;
  return node.children
    .filter((child) => child !== repeated && child.relationship !== 'SubPlan')
    .flatMap((child) => [child, ...wholeBelow(child)]);
}

/** The scan or join under the steps that sort, group or gather all its rows. */
function sourceOf(node: PlanNode): PlanNode {
  const inputs = inputsOf(node);
  return inputs.length === 1 && node.relation === undefined && node.type !== 'Limit' ? sourceOf(inputs[0]) : node;
}

function rivalsBelow([chosen, expected]: Rivals): Rivals[] {
  if (headingOf(chosen) === headingOf(expected) && chosen.children.length === expected.children.length) {
    const pairs = chosen.children.map((child, i): Rivals => [child, expected.children[i]]);
    const isOnce = ([child]: Rivals): boolean => child.relationship !== 'Inner' || chosen.type !== 'Nested Loop';
    const differing = pairs.filter(([a, b]) => shapeOf(a) !== shapeOf(b));
    if (pairs.every(([a, b]) => tablesOf(a) === tablesOf(b)))
      return differing.length === 1 ? differing : differing.filter(isOnce);
  }
  const [own, others] = [chosen, expected].map((root) =>
    wholeBelow(root).filter((node) => tablesOf(node) !== tablesOf(root)),
  );
  const parts = own.flatMap((node): Rivals[] => {
    const rival = others.find((other) => tablesOf(other) === tablesOf(node) && isPartial(other) === isPartial(node));
    return rival && aliasesOf(node).length > 0 && shapeOf(rival) !== shapeOf(node) ? [[node, rival]] : [];
  });
  const sources: Rivals = [sourceOf(chosen), sourceOf(expected)];
  const isLower = sources[0] !== chosen || sources[1] !== expected;
  return isLower && shapeOf(sources[0]) !== shapeOf(sources[1]) ? [sources, ...parts] : parts;
}

/** Under a Limit, the step for which the dearer plan must wait before its first row, if that wait is what makes it dearer. */
function blockerUnderLimit(rivals: Rivals): PlanNode | undefined {
  const [cheaper, dearer] = gapOf(rivals) >= 0 ? rivals : rivals.toReversed();
  if (dearer.type !== 'Limit' || cheaper.type !== 'Limit') return undefined;
  const [[input], [rival]] = [dearer, cheaper].map(inputsOf);
  const isLate = input.startupCost - rival.startupCost > MOST * Math.abs(gapOf(rivals));
  return isLate && !isBlocking(rival) && rival.startupCost < MOST * rival.totalCost
    ? nodesOf(input).find(isBlocking)
    : undefined;
}

function descend(rivals: Rivals): Rivals {
  const [chosen, expected] = rivals;
  if (blockerUnderLimit(rivals)) return rivals;
  const below = rivalsBelow(rivals);
  const gap = gapOf(rivals);
  const handsOn =
    below.length === 1 && chosen.children.includes(below[0][0]) && headingOf(chosen) === headingOf(expected);
  const shareOf = (pair: Rivals): number => (gap === 0 ? 1 : gapOf(pair) / gap);
  // A small gap that is paid for each row can be all of a large one.
  const isRepeated = handsOn && (below[0][0].relationship === 'SubPlan' || chosen.type === 'Nested Loop');
  const [largest] = below.sort((a, b) => shareOf(b) - shareOf(a));
  return largest && shareOf(largest) > (isRepeated ? 0 : MOST) ? descend(largest) : rivals;
}

function ownCost(node: PlanNode): number {
  const isOwn = ({ type }: PlanNode): boolean => type.startsWith('Bitmap') && type !== 'Bitmap Heap Scan';
  return node.children.reduce((rest, child) => rest - (isOwn(child) ? 0 : child.totalCost), node.totalCost);
}

/** The step of `dearer` that costs most, among those that `cheaper` lacks. */
function dearestStep(dearer: PlanNode, cheaper: PlanNode): string {
  const shared = new Set(nodesOf(cheaper).map(shapeOf));
  const steps = [dearer, ...wholeBelow(dearer).filter((node) => !shared.has(shapeOf(node)))];
  const step = steps.reduce((a, b) => (ownCost(b) > ownCost(a) ? b : a));
  const [outer, inner] = inputsOf(step);
  const costs = `its ${headingOf(step)} alone costs ${figure(ownCost(step), 2)}`;
  if (step.type === 'Nested Loop')
    return `${costs}: it runs ${headingOf(inner)} for ${counted(outer.rows, 'outer row')}, at up to ${figure(inner.totalCost, 2)} each`;
  if (step.relation !== undefined) return `${costs}, to return ${counted(step.rows, 'row')}`;
  return outer
    ? `${costs}, on ${inputsOf(step)
        .map(({ rows }) => figure(rows))
        .join(' and ')} rows`
    : costs;
}

function causeOf([chosen, expected]: Rivals): string {
  const isDearer = expected.totalCost >= chosen.totalCost;
  const [dearer, cheaper] = isDearer ? [expected, chosen] : [chosen, expected];
  const side = `In the ${isDearer ? 'expected' : 'chosen'} plan`;
  const [[input], [rival]] = [dearer, cheaper].map(inputsOf);
  if (dearer.type !== 'Limit' || cheaper.type !== 'Limit') return `${side} ${dearestStep(dearer, cheaper)}.`;
  const blocker = blockerUnderLimit([chosen, expected]);
  const stops = `The Limit stops after ${percent(Math.min(dearer.rows / input.rows, 1))} of the rows, so the cost of the first row counts most`;
  const starts = `${figure(input.startupCost, 2)} against ${figure(rival.startupCost, 2)}`;
  if (!blocker) return `${side} ${dearestStep(input, rival)}. The Limit pays a share of that.`;
  return `${stops}. ${side} it is ${starts}, since its ${headingOf(blocker)} must read all its input first.`;
}

function summaryOf(node: PlanNode): NodeSummary {
  const { startupCost, totalCost, rows } = node;
  return { heading: headingOf(node), startupCost, totalCost, rows };
}

/** Null if the plans have one shape. */
export function findDecision(chosenPlan: PlanNode, expectedPlan: PlanNode): Decision | null {
  if (shapeOf(chosenPlan) === shapeOf(expectedPlan)) return null;
  const rivals = descend([chosenPlan, expectedPlan]);
  const [chosen, expected] = rivals;
  const aliases = aliasesOf(chosen);
  const side = (node: PlanNode): string => `${headingOf(node)} at ${figure(node.totalCost, 2)}`;
  const where = aliases.length > 0 ? `For ${aliasList(aliases)}, the` : 'The';
  const explanation = `${where} chosen plan has ${side(chosen)}, and the expected one ${side(expected)}. ${causeOf(rivals)}`;
  return { aliases, chosen: summaryOf(chosen), expected: summaryOf(expected), explanation };
}
