// What a plan that was chosen by wrong estimates costs with the right rows. Planning again cannot tell, as it would
// choose another plan. So each node's own cost is scaled by the work that it turns out to have.
import { parallelDivisor } from '../../../cost/parallel.js';
import { sum } from '../../../estimate/statistics/samples.js';
import type { PlanNode } from '../../../explain/plan-tree.js';
import type { Scan } from '../../../paths/scan.js';
import { SteadyRows } from '../../../paths/steady-rows.js';
import type { ScriptQuery } from '../../../planner/script.js';
import { type Guidance, lookupFactor } from '../../../query/guidance.js';
import type { Settings } from '../../../support/settings.js';
import { type LevelView, viewLevels } from './level-view.js';
import { probesOf } from './lookups.js';
import { inputsOf, isBlocking, isGather, isPartial, nodesOf } from './plan-shape.js';

interface Costed {
  readonly startup: number;
  readonly total: number;
  readonly rows: number;
}

const ratio = (now: number, before: number): number => (before > 0 ? now / before : 1);

/** Costs plans of one statement under its guidance. */
export class Recoster {
  private readonly views: readonly LevelView[];
  private readonly settings: Settings;
  /** The whole results of scans and joins that take no parameters. */
  private readonly believed = new Map<PlanNode, number>();

  constructor(
    source: ScriptQuery,
    private readonly guidance: Guidance,
  ) {
    this.settings = source.settings;
    this.views = viewLevels({ ...source, guidance });
  }

  costOf(plan: PlanNode): number {
    for (const view of this.views) {
      for (const node of nodesOf(plan)) {
        const scan = view.scanOf(node);
        if (scan && !view.isParameterized(node)) this.believed.set(node, scan.rows);
      }
      view.builder.estimates = new SteadyRows();
      view.rebuild(plan, (node, outer, inner, showsAll) => {
        const rel = view.builder.joinOnce(outer, inner);
        if (rel && showsAll) this.believed.set(node, rel.rows);
        return rel;
      });
    }
    return this.visit(plan, 1).total;
  }

  /** `processes` share the rows of a partial node. */
  private visit(node: PlanNode, processes: number): Costed {
    const initPlans = node.children.filter(({ relationship }) => relationship === 'InitPlan');
    const cost = node.totalCost - sum(initPlans.map(({ totalCost }) => totalCost));
    const below = isGather(node) ? parallelDivisor(this.settings, node.workersPlanned ?? 1) : processes;
    const before = node.type === 'Bitmap Heap Scan' ? [] : inputsOf(node);
    const inputs = before.map((input) => this.visit(input, below));
    const rows = this.rowsOf(node, before, inputs, processes);

    let total: number;
    if (inputs.length === 0) total = this.scanCost(node, cost, rows);
    else if (node.type === 'Nested Loop') total = this.loopCost(cost, before, inputs);
    else if (node.type === 'Limit') total = limitCost(node, before[0], inputs[0]);
    else total = this.stepCost(node, cost, before, inputs, rows);
    const later = sum(inputs.map((input, i) => input.startup - before[i].startupCost));
    const ownStartup = node.startupCost - (node.totalCost - cost);
    const startup = isBlocking(node) ? total : Math.min(Math.max(ownStartup + later, 0), total);
    const first = sum(initPlans.map((initPlan) => this.visit(initPlan, 1).total));
    return { startup: first + startup, total: first + total, rows };
  }

  private rowsOf(node: PlanNode, before: readonly PlanNode[], inputs: readonly Costed[], processes: number): number {
    const believed = this.believed.get(node);
    if (believed !== undefined) return isPartial(node) ? believed / processes : believed;
    if (node.strategy === 'Plain' || (node.type === 'Limit' && node.rows < before[0].rows)) return node.rows;
    return node.rows * ratio(sum(inputs.map(({ rows }) => rows)), sum(before.map(({ rows }) => rows)));
  }

  private stepCost(
    node: PlanNode,
    cost: number,
    before: readonly PlanNode[],
    inputs: readonly Costed[],
    rows: number,
  ): number {
    const [inputCost, newInputCost] = [
      sum(before.map(({ totalCost }) => totalCost)),
      sum(inputs.map(({ total }) => total)),
    ];
    const fixed = isGather(node) ? this.settings.parallel_setup_cost : 0;
    const own = cost - inputCost - fixed;
    // As a merge join may, it reads only a part of its inputs.
    if (own < 0) return cost * ratio(newInputCost, inputCost);
    const work = ratio(
      rows + sum(inputs.map((input) => input.rows)),
      node.rows + sum(before.map((input) => input.rows)),
    );
    return newInputCost + fixed + own * work;
  }

  private loopCost(cost: number, [outer, inner]: readonly PlanNode[], [newOuter, newInner]: readonly Costed[]): number {
    const { cpu_tuple_cost: perRow, cpu_operator_cost: perOperator } = this.settings;
    const loops = Math.max(newOuter.rows, 1);
    const allLoops = (cost - outer.totalCost) * ratio(newInner.total, inner.totalCost);
    if (inner.type === 'Materialize') {
      const rereading = Math.max(cost - outer.totalCost - inner.totalCost, 0);
      return newOuter.total + newInner.total + rereading * ratio(loops * newInner.rows, outer.rows * inner.rows);
    }
    // A cache that was expected to serve most loops has met all its keys, and serves the further loops too.
    const isCached = inner.type === 'Memoize' && cost - outer.totalCost < (outer.rows * inner.totalCost) / 2;
    if (isCached && loops > outer.rows)
      return newOuter.total + allLoops + (loops - outer.rows) * (2 * perRow + perOperator);
    return newOuter.total + allLoops * ratio(loops, outer.rows);
  }

  private scanCost(node: PlanNode, cost: number, rows: number): number {
    const view = this.views.find((each) => each.scanOf(node));
    const scan = view?.scanOf(node);
    if (!view || !scan || node.type === 'Seq Scan') return cost;
    const grown = ratio(rows, node.rows);
    if (scan.entry.kind !== 'table') return cost * grown;
    if (!view.isParameterized(node)) {
      // It is not known whether the error lies in the conditions that the index serves, or in the filter.
      const served = node.indexCondition ?? node.recheckCondition;
      return this.bounded(scan, cost, served === undefined ? 1 : node.filter ? Math.sqrt(grown) : grown);
    }

    const probes = probesOf(view, node, scan).map(({ node: probe, index, isSimple }) => ({
      cost: probe === node ? 0 : probe.totalCost,
      factor: isSimple ? lookupFactor(this.guidance, scan.id, index.keys[0].column) : 1,
    }));
    const fetching = cost - sum(probes.map((probe) => probe.cost));
    const fetched = probes.length > 0 ? Math.min(...probes.map(({ factor }) => factor)) : 1;
    return sum(probes.map((probe) => probe.cost * probe.factor)) + this.bounded(scan, fetching, fetched);
  }

  /** However many rows a scan fetches, there is only the one table to read. */
  private bounded({ pages, tuples }: Scan, cost: number, factor: number): number {
    const { seq_page_cost: perPage, cpu_tuple_cost: perRow, cpu_index_tuple_cost: perEntry } = this.settings;
    return Math.min(cost * factor, Math.max(cost, pages * perPage + tuples * (perRow + perEntry)));
  }
}

function limitCost(node: PlanNode, input: PlanNode, { startup, total, rows }: Costed): number {
  // Where the planner expected too few rows to reach the limit, the plan does not show it.
  if (node.rows >= input.rows) return total;
  const share = ratio(node.totalCost - input.startupCost, input.totalCost - input.startupCost);
  return startup + (total - startup) * Math.min(share * ratio(input.rows, Math.max(rows, 1)), 1);
}
