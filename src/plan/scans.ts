// In PostgreSQL: create_scan_plan, in createplan.c.
import type { Clause } from '../jointree/clause.js';
import { inputOf, type Path } from '../paths/path.js';
import { exprsOf } from '../paths/projection.js';
import type { Scan } from '../paths/scan.js';
import { foreignSourceOf, localClauses } from '../paths/scans/foreign-scans.js';
import { makeColumn } from '../query/build.js';
import type { Expr } from '../query/expr.js';
import { Relids } from '../support/relids.js';
import type { PlanBuilder } from './builder.js';
import { common, type DraftNode, type TargetDemand, withFields } from './draft.js';
import { gated } from './gates.js';
import { bitmapScanDraft, indexColumnsOf, indexScanDraft } from './index-scans.js';

export function scanDraft(builder: PlanBuilder, path: Path, wanted: TargetDemand): DraftNode {
  const scan = path.rel.scan as Scan;
  const own = path.kind === 'index-scan' ? scan.restrictionsFor(path.detail.index) : scan.relation.restrictions;
  const clauses = [...own, ...(path.parameterization?.clauses ?? [])];
  // Under a gate, the Result does the projecting.
  const shape = clauses.some(({ isGate }) => isGate) ? 'free' : wanted;
  const targets =
    shape === 'replaced'
      ? []
      : returnsStoredRow(builder, path, shape)
        ? storedRow(scan, path)
        : builder.targetsOf(path);
  return gated(builder, path, draftByMethod(builder, scan, path, targets, clauses), clauses);
}

/** Whether a scan can skip projecting, by handing on the whole row as it finds it. */
export function returnsStoredRow({ level }: PlanBuilder, path: Path, shape: TargetDemand): boolean {
  const { scan, relids } = path.rel;
  if (shape === 'narrow' || scan === null || scan.isChild || scan.hasChildren || scan.entry.kind === 'result')
    return false;
  if (
    scan.entry.kind === 'table' &&
    !scan.entry.table.storesPlainRows &&
    !(path.kind === 'index-scan' && path.detail.indexOnly)
  )
    return false;
  const exprs = exprsOf(path.output);
  if (path.kind === 'bitmap-scan' && exprs.length === 0) return false;
  for (const { expr } of scan.relation.columns.values) if (expr.column <= 0) return false;
  if (
    level.graph.placeholders.all.some(
      ({ computedAt, neededAt }) => computedAt.isSubsetOf(relids) && !neededAt.isSubsetOf(relids),
    )
  )
    return false;
  if (
    path.kind === 'index-scan' &&
    path.detail.indexOnly &&
    !path.detail.index.keys.every(({ opclass }) => opclass.canReturn)
  )
    return false;
  return shape !== 'keys' || exprs.every(({ kind }) => kind === 'column');
}

function storedRow({ entry, id, subquery }: Scan, path: Path): Expr[] {
  if (path.kind === 'index-scan' && path.detail.indexOnly) return indexColumnsOf(path.detail.index);
  // The column by which a set operation may tell its inputs apart is not the subquery's to hand out.
  const columns =
    path.kind === 'subquery-scan' && !subquery?.level.query.setOperation
      ? exprsOf(inputOf(path).output)
      : entry.columns;
  return columns.map((column, i) => makeColumn(id, i + 1, column));
}

function draftByMethod(
  builder: PlanBuilder,
  scan: Scan,
  path: Path,
  targets: readonly Expr[],
  clauses: readonly Clause[],
): DraftNode {
  const { entry, id: rel } = scan;
  if (path.kind === 'index-scan') return indexScanDraft(builder, path, targets, clauses);
  if (path.kind === 'bitmap-scan') return bitmapScanDraft(builder, path, targets, clauses);
  if (path.kind === 'subquery-scan') return subqueryScanDraft(builder, scan, path, targets, clauses);
  if (path.kind === 'tid-scan') return tidScanDraft(builder, path, targets, clauses);
  const source = foreignSourceOf(entry);
  if (source)
    return withFields(common(path, targets, [], builder.conditions(localClauses(scan, source, clauses))), {
      kind: 'foreign-scan',
      rel,
    });

  const fields = common(path, targets, [], builder.conditions(clauses), path.parallelAware);
  switch (entry.kind) {
    case 'table': {
      if (!entry.sample) return withFields(fields, { kind: 'seq-scan', rel });
      const { method, percent, seed } = entry.sample;
      const [localPercent, localSeed = null] = builder.localize(seed ? [percent, seed] : [percent]);
      return withFields(fields, {
        kind: 'sample-scan',
        rel,
        sample: { method, percent: localPercent, seed: localSeed },
      });
    }
    case 'function':
      return withFields(fields, { kind: 'function-scan', rel, calls: builder.localize(entry.calls) });
    case 'values':
      return withFields(fields, { kind: 'values-scan', rel, values: entry.rows.map((row) => builder.localize(row)) });
    case 'cte':
      if (entry.selfReference) return withFields(fields, { kind: 'worktable-scan', rel });
      return withFields(fields, { kind: 'cte-scan', rel, subplan: builder.level.context.cte(entry.cte).subplan.id });
    default:
      return withFields(fields, {
        kind: 'result',
        filter: [],
        oneTimeFilter: fields.filter,
        replaced: { step: 'Scan', relids: Relids.of(rel) },
      });
  }
}

function subqueryScanDraft(
  builder: PlanBuilder,
  scan: Scan,
  path: Path,
  targets: readonly Expr[],
  clauses: readonly Clause[],
): DraftNode {
  if (!scan.subquery) throw new Error(`subquery ${scan.id} has not been planned`);
  const { level, outerValues } = scan.subquery;
  const input = builder.services.draftSubquery(scan.id, level, inputOf(path));
  builder.params.push(...outerValues.filter(({ id }) => !builder.params.some((param) => param.id === id)));
  return withFields(common(path, targets, [input], builder.conditions(clauses)), {
    kind: 'subquery-scan',
    rel: scan.id,
  });
}

function tidScanDraft(
  builder: PlanBuilder,
  path: Extract<Path, { kind: 'tid-scan' }>,
  targets: readonly Expr[],
  clauses: readonly Clause[],
): DraftNode {
  const { clauses: used, isRange } = path.detail;
  const isSameAs = (clause: Clause, other: Clause): boolean =>
    clause === other || (clause.derivedFrom !== null && clause.derivedFrom === other.derivedFrom);
  const isEnforced = (clause: Clause): boolean =>
    clause.arms
      ? clause.arms.every((arm) => arm.length === 1 && used.includes(arm[0]))
      : used.some((other) => isSameAs(clause, other));
  const filter = builder.conditions(clauses.filter((clause) => !isEnforced(clause)));
  const conditions = builder.localize(used.map(({ expr }) => expr));
  return withFields(common(path, targets, [], filter, path.parallelAware), {
    kind: isRange ? 'tid-range-scan' : 'tid-scan',
    rel: path.rel.relids.single,
    conditions,
  });
}
