// In PostgreSQL: create_indexscan_plan, in createplan.c.
import type { Index } from '../catalog/model.js';
import { matchesKey } from '../jointree/base-relation.js';
import type { Clause } from '../jointree/clause.js';
import type { EquivalenceClass } from '../jointree/equivalence-class.js';
import type { IndexInfo } from '../jointree/index-info.js';
import type { Bitmap, IndexDetail } from '../paths/path-details.js';
import type { PathNode } from '../paths/path.js';
import { isEnforcedBy } from '../paths/scans/index-matching.js';
import { makeAnd, makeColumn, makeOr } from '../query/build.js';
import { distinctExprs, includesExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import { isMutable } from '../query/properties.js';
import { implies } from '../rewrite/proofs/proof.js';
import { clampRows } from '../support/arithmetic.js';
import type { PlanBuilder } from './builder.js';
import { common, type DraftNode, withFields } from './draft.js';
import { inputRef } from './input-refs.js';

export function indexColumnsOf({ keys, index, rel }: IndexInfo): Expr[] {
  return [...keys.map(({ expr }) => expr), ...index.include.map((column) => makeColumn(rel, column.number, column))];
}

function askedOf({ clauses }: IndexDetail): Expr[] {
  return clauses.flatMap(({ conditions }) => conditions.map(({ expr }) => expr));
}

function follows({ level }: PlanBuilder, known: readonly Expr[], condition: Expr): boolean {
  return known.length > 0 && !isMutable(condition) && implies(known, [condition], level.statement);
}

export function indexScanDraft(
  builder: PlanBuilder,
  path: PathNode<'index-scan'>,
  targets: readonly Expr[],
  clauses: readonly Clause[],
): DraftNode {
  const { index, indexOnly, backward } = path.detail;
  const asked = askedOf(path.detail);
  const filter = builder.conditions(
    clauses.filter((clause) => !isEnforcedBy(clause, path.detail.clauses) && !follows(builder, asked, clause.expr)),
  );
  const onIndex = (exprs: readonly Expr[]): Expr[] =>
    builder.localize(indexOnly ? exprs.map((expr) => overIndexColumns(index, expr)) : exprs);
  return withFields(common(path, targets, [], filter, path.parallelAware), {
    kind: indexOnly ? 'index-only-scan' : 'index-scan',
    rel: index.rel,
    index: index.index,
    backward,
    conditions: onIndex(asked),
    orderBy: onIndex(path.detail.orderBy),
    indexColumns: indexOnly ? indexColumnsOf(index) : [],
  });
}

/** An index condition with the index's own columns as its left operands, free of any relabelling. */
function overIndexColumns({ keys }: IndexInfo, condition: Expr): Expr {
  const keyCount = condition.kind === 'row-compare' ? condition.ops.length : 1;
  const args = condition.args.map((arg, i) => {
    const position = i < keyCount ? keys.findIndex((key) => matchesKey(arg, key)) : -1;
    return position < 0 ? arg : inputRef('index', position, keys[position].expr);
  });
  return { ...condition, args };
}

/** A bitmap's plan, with what its rows are known to satisfy. */
interface BitmapDraft {
  readonly node: DraftNode;
  /** The query's conditions that it stands for, to be rechecked on lossy pages. */
  readonly sources: readonly Expr[];
  /** What the indexes were asked. */
  readonly asked: readonly Expr[];
  readonly classes: readonly EquivalenceClass[];
}

export function bitmapScanDraft(
  builder: PlanBuilder,
  path: PathNode<'bitmap-scan'>,
  targets: readonly Expr[],
  clauses: readonly Clause[],
): DraftNode {
  const { node, sources, asked, classes } = bitmapDraft(builder, path.detail.bitmap);
  const isEnforced = ({ expr, derivedFrom }: Clause): boolean =>
    includesExpr(asked, expr) ||
    (derivedFrom !== null && classes.includes(derivedFrom)) ||
    follows(builder, asked, expr);
  const remaining = clauses.filter((clause) => !isEnforced(clause));
  const recheck = builder.localize(sources.filter((source) => !remaining.some(({ expr }) => expr === source)));
  const fields = common(path, targets, [node], builder.conditions(remaining), path.parallelAware);
  return withFields(fields, { kind: 'bitmap-heap-scan', rel: path.rel.relids.single, recheck });
}

/** An index that was built empty and has not grown has no counts on the server either. */
function hasGuessedShape({ method, gin, currentPages, reltuples }: Index): boolean {
  const metapageAndRoot = 2;
  return method === 'gin' && gin === null && (currentPages > metapageAndRoot || reltuples > 0);
}

function bitmapDraft(builder: PlanBuilder, bitmap: Bitmap): BitmapDraft {
  const rows = clampRows(bitmap.detail.selectivity * (bitmap.rel.scan?.tuples ?? 0));
  if (bitmap.kind === 'index-scan') {
    const { index, clauses, indexCost } = bitmap.detail;
    if (hasGuessedShape(index.index))
      builder.level.statement.warn(
        `the sizes inside GIN index ${index.index.name} are not known, so its cost is approximate`,
      );
    const asked = askedOf(bitmap.detail);
    const sources = clauses.map(({ source }) => source.expr);
    const predicate = index.predicate.filter((part) => !implies(sources, [part], builder.level.statement));
    const fields = common({ startup: 0, total: indexCost, rows, width: 0, disabled: 0 }, []);
    return {
      node: withFields(fields, {
        kind: 'bitmap-index-scan',
        rel: index.rel,
        index: index.index,
        conditions: builder.localize(asked),
      }),
      sources: [...sources, ...predicate],
      asked: [...asked, ...predicate],
      classes: clauses.flatMap(({ source }) => source.derivedFrom ?? []),
    };
  }

  const parts = bitmap.detail.parts.map((part) => bitmapDraft(builder, part));
  const estimates = { startup: bitmap.startup, total: bitmap.total, rows, width: 0, disabled: 0 };
  const node =
    parts.length === 1
      ? parts[0].node
      : withFields(
          common(
            estimates,
            [],
            parts.map((part) => part.node),
          ),
          { kind: bitmap.kind },
        );
  const combine = (field: 'sources' | 'asked'): Expr[] => {
    const lists = parts.map((part) => part[field]);
    if (bitmap.kind === 'bitmap-or')
      return lists.some(({ length }) => length === 0) ? [] : [makeOr(lists.map(makeAnd))];
    return distinctExprs(lists.flat());
  };
  return {
    node,
    sources: combine('sources'),
    asked: combine('asked'),
    classes: bitmap.kind === 'bitmap-and' ? parts.flatMap(({ classes }) => classes) : [],
  };
}
