// SELECT s.double FROM c JOIN (SELECT cid, total * 2 AS double FROM o WHERE paid) s ON s.cid = c.id
//   =>  SELECT o.total * 2 FROM c JOIN (o WHERE o.paid) ON o.cid = c.id
//
// A UNION ALL becomes an append relation. One row of VALUES, or a function that folds to a constant, becomes a result
// relation whose columns are replaced by their values.
// In PostgreSQL: pull_up_subqueries, in prepjointree.c.

import { makeColumn } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import { isVolatile, returnsSet } from '../../query/properties.js';
import { relidsOfTree, updated, withItems, withSides } from '../../query/query-traverse.js';
import type {
  AppendMember,
  FunctionEntry,
  JoinTree,
  Query,
  RangeEntry,
  RelationNode,
  RowLock,
  SubqueryEntry,
  ValuesEntry,
} from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { mapShared } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';
import { baseType, Types } from '../../types/builtin.js';
import { asLateral, hasLimit, hollowed, relationNode, resultEntry } from '../entries.js';
import { foldConstants } from '../folding/fold.js';
import { fillEmptyFrom } from '../joins/fill-empty-from.js';
import { isPlainSelect, isSingleRelation, lateralReferencesAllowPullUp, unionAllLeaves } from './can-pull-up.js';
import { readsOuterWorkTable } from './inline-ctes.js';
import { inlineFunction } from './inline-functions.js';
import { pullUpSublinks } from './pull-up-sublinks.js';
import { OutputReplacer } from './replace-outputs.js';
import { expandVirtualColumns } from './virtual-columns.js';

/** Where a part of the join tree stands. */
interface Position {
  /** The outer joins above that can null it. */
  readonly nulledBy: Relids;
  /** How many relations come before the lowest outer join above it, or -1 under none. */
  readonly outerJoinStart: number;
}

const TOP: Position = { nulledBy: Relids.EMPTY, outerJoinStart: -1 };

const CANDIDATES: ReadonlySet<RangeEntry['kind']> = new Set(['subquery', 'values', 'function']);

export function pullUpSubqueries(written: Query, statement: Statement): Query {
  const query = expandVirtualColumns(written, statement);
  if (query.setOperation || !query.relations.some(({ kind }) => CANDIDATES.has(kind))) return query;
  return new SubqueryPuller(query, statement).pullUpAll();
}

/** `a UNION ALL b ORDER BY 1`  =>  `SELECT * FROM <append of a, b> ORDER BY 1` */
export function flattenUnionAll(query: Query, statement: Statement): Query {
  const leaves = unionAllLeaves(query);
  if (!leaves || readsOuterWorkTable(query)) return query;
  return new SubqueryPuller(query, statement).flatten(leaves);
}

/** References are replaced in one pass at the end, so the work does not grow with the number of subqueries. */
class SubqueryPuller {
  /** In the order of the query's `relations`. */
  private readonly entries: Map<number, RangeEntry>;
  private readonly locks: RowLock[];
  /** The relations and outer joins passed so far, which are all that a lateral reference can name. */
  private readonly passed = new Map<number, { readonly rank: number; readonly nulledBy: Relids }>();
  private readonly replacer: OutputReplacer;

  constructor(
    private readonly query: Query,
    private readonly statement: Statement,
  ) {
    const fold = (expr: Expr): Expr => foldConstants(expr, statement);
    const opened = (entry: FunctionEntry): RangeEntry => {
      const folded = updated(entry, { calls: mapShared(entry.calls, fold) });
      return inlineFunction(folded, statement) ?? folded;
    };
    this.entries = new Map(
      query.relations.map((entry) => [entry.id, entry.kind === 'function' ? opened(entry) : entry]),
    );
    this.locks = [...query.locks];
    this.replacer = new OutputReplacer(query, (rel) => this.passed.get(rel)?.nulledBy, statement);
  }

  pullUpAll(): Query {
    const { from } = this.query;
    const items = mapShared(from.items, (item) => this.visit(item, TOP, true));
    return this.replacer.inQuery(this.current(withItems(from, items)));
  }

  /** The query's targets name the leftmost leaf, so that id goes to the append relation and the leaf gets a new one. */
  flatten([parentId, ...others]: readonly number[]): Query {
    const leftmost = this.entries.get(parentId) as SubqueryEntry;
    const copy = { ...leftmost, id: this.statement.ids.next('relation') };
    this.entries.set(copy.id, copy);
    const columns = leftmost.columns.map((column, i) => ({ ...column, ...this.query.setOperation?.columns[i] }));
    this.makeAppend({ ...leftmost, columns }, [copy.id, ...others]);
    const appended = this.current({ kind: 'list', items: [relationNode(parentId)], quals: [] });
    return { ...appended, setOperation: null };
  }

  private current(from = this.query.from): Query {
    return { ...this.query, relations: [...this.entries.values()], from, locks: this.locks };
  }

  /** With `mayPullUp` off, only notes where the relations of an already finished tree stand. */
  private visit(node: JoinTree, at: Position, mayPullUp: boolean): JoinTree {
    if (node.kind === 'relation') {
      this.passed.set(node.id, { rank: this.passed.size, nulledBy: at.nulledBy });
      return mayPullUp ? this.pullUpRelation(node, at) : node;
    }
    if (node.kind === 'list')
      return withItems(
        node,
        mapShared(node.items, (item) => this.visit(item, at, mayPullUp)),
      );
    const { type, id } = node;
    const preserved = type === 'inner' ? at : { nulledBy: at.nulledBy, outerJoinStart: this.passed.size };
    const nullable = type === 'inner' ? at : { ...preserved, nulledBy: at.nulledBy.with(id) };
    const left = this.visit(node.left, type === 'right' || type === 'full' ? nullable : preserved, mayPullUp);
    const right = this.visit(node.right, type === 'right' ? preserved : nullable, mayPullUp);
    if (id !== 0) this.passed.set(id, { rank: this.passed.size, nulledBy: Relids.EMPTY });
    return withSides(node, left, right);
  }

  private pullUpRelation(node: RelationNode, at: Position): JoinTree {
    const entry = this.replacer.inEntry(this.entries.get(node.id) as RangeEntry);
    this.entries.set(entry.id, entry);
    if (entry.kind === 'values' && at.outerJoinStart < 0) this.pullUpValues(entry);
    if (entry.kind === 'function') this.pullUpConstant(entry);
    if (entry.kind !== 'subquery') return node;

    const subquery = this.absorb(entry, (candidate) => this.canPullUp(entry, candidate, at));
    if (!subquery) {
      this.pullUpUnionAll(entry);
      return node;
    }
    const { from, targets } = subquery;
    this.visit(from, at, false);
    this.replacer.add({ entry, outputs: targets.map(({ expr }) => expr), rels: relidsOfTree(from) });
    return from.quals.length === 0 && from.items.length === 1 ? from.items[0] : from;
  }

  private canPullUp(entry: SubqueryEntry, subquery: Query, { outerJoinStart }: Position): boolean {
    // A lock that the subquery asks for itself must be taken before the parent filters its rows.
    if (subquery.locks.some(({ inherited }) => !inherited)) return false;
    if (!isPlainSelect(subquery) || entry.view?.securityBarrier) return false;
    return (
      !entry.lateral ||
      lateralReferencesAllowPullUp(subquery, (rel) => {
        const rank = this.passed.get(rel)?.rank;
        return rank === undefined ? 'other level' : rank >= outerJoinStart ? 'within the join' : 'beyond the join';
      })
    );
  }

  /** Flattens a subquery and takes over its relations, if it `qualifies` both before and after the flattening. */
  private absorb(entry: SubqueryEntry, qualifies: (subquery: Query) => boolean): Query | null {
    if (!qualifies(entry.query)) return null;
    const { statement } = this;
    const subquery = pullUpSubqueries(pullUpSublinks(fillEmptyFrom(entry.query, statement), statement), statement);
    if (subquery !== entry.query && !qualifies(subquery)) return null;
    this.entries.set(entry.id, { ...entry, lateral: false, query: hollowed(subquery) });
    this.adopt(subquery.relations, entry.lateral);
    for (const lock of subquery.locks) this.locks.push(lock);
    return subquery;
  }

  private adopt(entries: readonly RangeEntry[], lateral: boolean): void {
    for (const entry of entries) this.entries.set(entry.id, lateral ? asLateral(entry) : entry);
  }

  private pullUpUnionAll(entry: SubqueryEntry): void {
    const { query } = entry;
    if (query.orderBy.length > 0 || hasLimit(query) || query.locks.length > 0 || query.ctes.length > 0) return;
    const leaves = unionAllLeaves(query);
    if (!leaves) return;
    this.adopt(query.relations, entry.lateral);
    this.makeAppend(entry, leaves);
  }

  private makeAppend({ id, alias, columns, lateral, rowType }: SubqueryEntry, leaves: readonly number[]): void {
    const members = leaves.map((leaf) => this.makeMember(this.entries.get(leaf) as SubqueryEntry));
    this.entries.set(id, { kind: 'append', id, alias, columns, lateral, rowType, members });
  }

  private makeMember(leaf: SubqueryEntry): AppendMember {
    const subquery = this.absorb(leaf, (query) => isSingleRelation(query.from) && this.canPullUp(leaf, query, TOP));
    if (subquery) return { rel: relidsOfTree(subquery.from).single, columns: subquery.targets.map(({ expr }) => expr) };
    this.pullUpUnionAll(leaf);
    const outputs = leaf.query.targets.filter(({ junk }) => !junk);
    return { rel: leaf.id, columns: outputs.map(({ expr }, i) => makeColumn(leaf.id, i + 1, expr)) };
  }

  private pullUpValues(entry: ValuesEntry): void {
    const [row] = entry.rows;
    if (entry.rows.length !== 1 || this.entries.size !== 1 || row.some(returnsSet) || row.some(isVolatile)) return;
    this.replaceByResult(entry, row, resultEntry(entry.id));
  }

  private pullUpConstant(entry: FunctionEntry): void {
    const [call] = entry.calls;
    if (entry.calls.length !== 1 || entry.ordinality || call.kind !== 'const') return;
    if (baseType(call.type).kind === 'composite' || call.type === Types.record) return;
    this.replaceByResult(entry, [call], resultEntry(entry.id, entry.alias));
  }

  private replaceByResult(entry: RangeEntry, outputs: readonly Expr[], result: RangeEntry): void {
    this.entries.set(entry.id, result);
    this.replacer.add({ entry, outputs, rels: Relids.of(entry.id) });
  }
}
