// From the rows of real runs to guidance for the planner. Each step is estimated again with the true rows of its inputs,
// so an error is charged to the step where it starts, and as a factor it carries over to other join orders.
import type { Clause } from '../../../jointree/clause.js';
import { plainJoin } from '../../../jointree/special-join.js';
import { legalJoin } from '../../../paths/join-legality.js';
import { clausesBetween } from '../../../paths/joins/join-rel.js';
import type { Rel } from '../../../paths/rel.js';
import type { Scan } from '../../../paths/scan.js';
import type { ScriptQuery } from '../../../planner/script.js';
import type { Guidance, Lookup, RowCount } from '../../../query/guidance.js';
import { clampRows } from '../../../support/arithmetic.js';
import { Relids } from '../../../support/relids.js';
import { type Count, countRows } from './counts.js';
import { type LevelView, viewLevels } from './level-view.js';
import { fearedLookups, seenLookups } from './lookups.js';
import {
  type Diagnosis,
  diagnoseJoin,
  diagnoseScan,
  diagnoseSkew,
  errorOf,
  isNotable,
  type Misestimate,
} from './misestimates.js';
import { inputsOf, nodesOf, producerOf } from './plan-shape.js';
import type { Run, RunNode } from './run.js';

export interface Lessons {
  readonly guidance: Guidance;
  /** The worst first. */
  readonly misestimates: readonly Misestimate[];
}

/** A filter's share is believed only of this many rows. */
const LEAST_SAMPLE = 200;
/** Keeps a factor finite. */
const LEAST_ESTIMATE = 1e-12;

/** Null if the count leaves the estimate as it is. */
function corrected(estimate: number, count: Count | undefined): number | null {
  return count && (count.isWhole || count.rows > Math.max(estimate, 1)) ? count.rows : null;
}

class LevelLessons {
  readonly rows: RowCount[] = [];
  readonly lookups: Lookup[] = [];
  readonly misestimates: Misestimate[] = [];
  private readonly counted = new Set<Scan>();

  constructor(
    private readonly view: LevelView,
    private readonly counts: ReadonlyMap<RunNode, Count>,
    roots: readonly RunNode[],
  ) {
    const nodes = roots.flatMap(nodesOf);
    for (const node of nodes) this.learnScan(node);
    for (const join of roots.flatMap((root) => view.joinsIn(root)))
      inputsOf(join).forEach((input) => this.learnInput(producerOf(input)));
    for (const node of nodes) this.learnFilter(node);
    for (const root of roots)
      view.rebuild(root, (node, outer, inner, showsAll) =>
        this.learnJoin(outer, inner, showsAll ? counts.get(node) : undefined),
      );
    for (const { rel, column, factor, scan, operand, estimatedRows } of roots.flatMap((root) =>
      seenLookups(view, root),
    )) {
      this.lookups.push({ rel, column, factor });
      this.report('lookup', scan.relation.top.relids, estimatedRows, factor * estimatedRows, () =>
        diagnoseSkew(view.level, operand),
      );
    }
    this.lookups.push(...fearedLookups(view));
  }

  private report(
    step: Misestimate['step'],
    rels: Relids,
    estimate: number,
    actual: number,
    diagnose: () => Diagnosis,
  ): void {
    if (!isNotable(estimate, actual)) return;
    const tables = rels.members().map((id) => this.view.level.scan(id).entry.alias);
    this.misestimates.push({
      step,
      tables,
      estimatedRows: clampRows(estimate),
      actualRows: Math.round(actual),
      ...diagnose(),
    });
  }

  private setScan(scan: Scan, rows: number | null, diagnose?: () => Diagnosis): void {
    if (rows === null || scan.rel.isEmpty || this.counted.has(scan)) return;
    if (diagnose) this.report('scan', scan.rel.relids, scan.rows, rows, diagnose);
    this.counted.add(scan);
    this.rows.push({ rels: scan.rel.relids, change: 'set', value: rows });
    scan.rel.rows = clampRows(rows);
  }

  private learnScan(node: RunNode): void {
    const { view } = this;
    const [scan, count] = [view.scanOf(node), this.counts.get(node)];
    if (!scan || view.isParameterized(node)) return;
    const readsAll = node.type === 'Seq Scan' && count?.isWhole;
    const tuples = readsAll ? (node.rows + node.removedRows) * (node.parallelAware ? node.loops : 1) : undefined;
    this.setScan(scan, corrected(scan.rows, count), () => diagnoseScan(view.level, scan, tuples));
  }

  /** A subquery or a partitioned table, which may have no node of its own. */
  private learnInput(node: RunNode): void {
    const { view } = this;
    const scan = view.level.relation(view.relsOf(node).single);
    if (!scan || (!scan.hasChildren && scan.entry.kind !== 'subquery') || view.isParameterized(node)) return;
    const diagnose = scan.hasChildren ? undefined : (): Diagnosis => diagnoseScan(view.level, scan);
    this.setScan(scan, corrected(scan.rows, this.counts.get(node)), diagnose);
  }

  /**
   * A table that was only looked up shows what share of those rows pass its own conditions. They are no fair sample, so
   * this is believed only where the statistics explain it.
   */
  private learnFilter(node: RunNode): void {
    const { view } = this;
    const { rows, removedRows, loops, filter, indexCondition, recheckCondition } = node;
    const scan = view.scanOf(node);
    if (!scan || rows === 0 || removedRows === 0 || loops * (rows + removedRows) < LEAST_SAMPLE) return;
    const keys = (indexCondition ?? recheckCondition ?? '').split(' AND ');
    if (view.readsOuter(node, filter) || !keys.every((key) => view.readsOuter(node, key))) return;
    const seen = (scan.tuples * rows) / (rows + removedRows);
    const diagnosis = diagnoseScan(view.level, scan);
    if (isNotable(scan.rows, seen) && diagnosis.cause !== 'coarse-statistics')
      this.setScan(scan, seen, () => diagnosis);
  }

  private learnJoin(outer: Rel, inner: Rel, count: Count | undefined): Rel | null {
    const { builder, level } = this.view;
    const [estimate, rel] = [builder.estimateJoin(outer, inner), builder.joinOnce(outer, inner)];
    if (estimate === null || rel === null || rel.isEmpty) return rel;
    const rows = corrected(estimate, count);
    if (rows === null) return rel;

    const [left, right] = rel.firstPair as readonly [Rel, Rel];
    const special = legalJoin(level, outer, inner)?.special ?? plainJoin(left.relids, right.relids);
    const clauses = clausesBetween(level, rel.relids, left, right, special);
    this.report('join', rel.baseRelids, estimate, rows, () => diagnoseJoin(level, clauses, rows > estimate));
    this.rows.push({ rels: rel.baseRelids, change: 'set', value: rows });
    const factor = rows > 1 ? rows / Math.max(estimate, LEAST_ESTIMATE) : 1 / Math.max(estimate, 1);
    const joined = clauses.reduce((all, { relids }) => all.union(relids), Relids.EMPTY).intersect(rel.baseRelids);
    if (joined.overlaps(outer.relids) && joined.overlaps(inner.relids)) {
      // Only too low an estimate is carried over to like joins: a plan that is built on one can take for ever.
      const alike = factor > 1 ? this.joinsLike(clauses, outer.rows <= inner.rows ? outer : inner) : [];
      for (const rels of [joined, ...alike]) this.rows.push({ rels, change: 'multiply', value: factor });
    }
    rel.rows = clampRows(rows);
    level.joinRows?.set(rel.relids, rel.rows);
    return rel;
  }

  /**
   * Other pairs of tables that the same equalities join. Keys that depend on each other do so in all of them. A single
   * key goes wrong by the values that the smaller input picks, so only pairs with that one count.
   */
  private joinsLike(clauses: readonly Clause[], smaller: Rel): Relids[] {
    const { baseRels } = this.view.level.graph;
    const members = clauses
      .reduce((all, { derivedFrom, relids }) => all.intersect(derivedFrom?.relids ?? relids), baseRels)
      .members();
    const pairs = members.flatMap((a, i) => members.slice(i + 1).map((b) => Relids.from([a, b])));
    if (clauses.length > 1) return pairs;
    const picking = clauses[0].relids.intersect(smaller.relids);
    return pairs.filter((pair) => pair.overlaps(picking));
  }
}

/** One report for each cause, by its worst case. */
function worstOf(all: readonly Misestimate[]): Misestimate[] {
  const worst = new Map<string, Misestimate>();
  for (const each of all.toSorted((a, b) => errorOf(b) - errorOf(a))) {
    // The partitions of one table have columns of their own.
    const keys = [
      [each.cause, each.columns.length > 0 ? each.columns : each.tables],
      [each.step, each.tables],
    ].map(String);
    if (!keys.some((key) => worst.has(key))) for (const key of keys) worst.set(key, each);
  }
  return [...new Set(worst.values())];
}

export function learn(source: ScriptQuery, runs: readonly Run[]): Lessons {
  const roots = runs.map(({ plan }) => plan);
  const counts = new Map(roots.flatMap((root) => [...countRows(root)]));
  const levels = viewLevels(source).map((view) => new LevelLessons(view, counts, roots));
  return {
    guidance: { rows: levels.flatMap(({ rows }) => rows), lookups: levels.flatMap(({ lookups }) => lookups) },
    misestimates: worstOf(levels.flatMap(({ misestimates }) => misestimates)),
  };
}
