// a JOIN <one row> ON cond       =>  a WHERE cond
// a LEFT JOIN <one row> ON cond  =>  a, unless a placeholder must be computed at that row
// a LEFT JOIN (b WHERE cond) ON more  =>  a LEFT JOIN b ON cond AND more
//
// The last form matters because outer joins can only be reordered when no conditions stand between them.
// In PostgreSQL: remove_useless_result_rtes, in prepjointree.c.

import type { Expr } from '../../query/expr.js';
import {
  forEachNodeDeep,
  forEachNodeInQuery,
  mapEntryExprs,
  mapTreeQuals,
  relidsOfTree,
  substituteDeep,
  substituteInQuery,
  updated,
  withSides,
} from '../../query/query-traverse.js';
import type { FromList, JoinNode, JoinTree, Query, RangeEntry } from '../../query/query.js';
import { mapShared } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';
import { forgetJoins } from './forget-joins.js';
import { hasOuterJoins } from './reduce-outer-joins.js';

/** The conditions of a node, to which a child may add its own at the front. */
interface Quals {
  list: readonly Expr[];
}

export function removeResultEntries(query: Query): Query {
  if (!hasOuterJoins(query) && !query.relations.some(({ kind }) => kind === 'result')) return query;
  return new ResultRemover(query).run();
}

class ResultRemover {
  private readonly entries: ReadonlyMap<number, RangeEntry>;
  /** For each removed relation, where its placeholders are computed instead. */
  private readonly successors = new Map<number, Relids>();
  private droppedJoins = Relids.EMPTY;
  private placeholders: readonly Expr[] | undefined;

  constructor(private readonly query: Query) {
    this.entries = new Map(query.relations.map((entry) => [entry.id, entry]));
  }

  run(): Query {
    const { query } = this;
    const from = this.visitList(query.from, null) as FromList;
    const locks = query.locks.filter(({ rel }) => this.entries.get(rel)?.kind !== 'result');
    const move = (node: Expr): Expr | undefined => {
      if (node.kind !== 'placeholder') return undefined;
      return updated(node, {
        rels: this.relocated(node.rels),
        args: mapShared(node.args, (arg) => substituteDeep(arg, move)),
      });
    };
    const pruned = { ...query, from, locks };
    return forgetJoins(this.successors.size > 0 ? substituteInQuery(pruned, move) : pruned, this.droppedJoins);
  }

  private visit(node: JoinTree, parent: Quals | null): JoinTree {
    if (node.kind === 'relation') return node;
    return node.kind === 'list' ? this.visitList(node, parent) : this.visitJoin(node, parent);
  }

  private visitList(node: FromList, parent: Quals | null): JoinTree {
    const quals = { list: node.quals };
    const items: JoinTree[] = [];
    const removed: number[] = [];
    node.items.forEach((original, i) => {
      const item = this.visit(original, quals);
      const result = this.resultId(item);
      const others = (): FromList => ({
        kind: 'list',
        items: [...items, ...node.items.slice(i + 1)],
        quals: quals.list,
      });
      const isAlone = items.length === 0 && i === node.items.length - 1;
      if (result !== 0 && !isAlone && !(this.isNeededAnywhere(result) && this.isNeededIn(others(), result)))
        removed.push(result);
      else items.push(item);
    });
    const list: FromList = { kind: 'list', items, quals: quals.list };
    const rels = removed.length > 0 ? relidsOfTree(list) : Relids.EMPTY;
    for (const result of removed) this.successors.set(result, rels);
    return items.length === 1 && node !== this.query.from ? filtered(items[0], quals.list, parent) : list;
  }

  private visitJoin(node: JoinNode, parent: Quals | null): JoinTree {
    const { type } = node;
    const quals = { list: node.quals };
    // Conditions on a left join's preserved side can pass through it, and those on its nullable side can join its own.
    const left = this.visit(node.left, type === 'inner' ? quals : type === 'left' ? parent : null);
    const right = this.visit(node.right, type === 'inner' || type === 'left' ? quals : null);
    const leftResult = this.resultId(left);
    const rightResult = this.resultId(right);

    if (type === 'inner' && leftResult !== 0 && !this.isNeededIn(right, leftResult)) {
      this.successors.set(leftResult, relidsOfTree(right));
      return filtered(right, quals.list, parent);
    }
    if ((type === 'inner' || type === 'semi') && rightResult !== 0) {
      this.successors.set(rightResult, relidsOfTree(left));
      return filtered(left, quals.list, parent);
    }
    if (type === 'left' && rightResult !== 0 && (quals.list.length === 0 || !this.isNeededAnywhere(rightResult))) {
      this.successors.set(rightResult, relidsOfTree(left));
      this.droppedJoins = this.droppedJoins.with(node.id);
      return left;
    }
    return withSides(node, left, right, quals.list);
  }

  private resultId(node: JoinTree): number {
    return node.kind === 'relation' && this.entries.get(node.id)?.kind === 'result' ? node.id : 0;
  }

  private relocated(rels: Relids): Relids {
    return rels.members().reduce((moved, rel) => {
      const successor = this.successors.get(rel);
      return successor ? moved.without(rel).union(this.relocated(successor)) : moved;
    }, rels);
  }

  /** Whether `search` comes across a placeholder that can be computed nowhere but at `result`. */
  private findsPlaceholderAt(result: number, search: (visit: (node: Expr) => void) => void): boolean {
    let found = false;
    search((node) => {
      found ||= node.kind === 'placeholder' && this.relocated(node.rels).minus(this.droppedJoins).single === result;
    });
    return found;
  }

  private isNeededAnywhere(result: number): boolean {
    const placeholders = (this.placeholders ??= placeholdersOf(this.query));
    return this.findsPlaceholderAt(result, (visit) => placeholders.forEach(visit));
  }

  private isNeededIn(tree: JoinTree, result: number): boolean {
    return this.findsPlaceholderAt(result, (visit) => {
      const search = (expr: Expr): Expr => (forEachNodeDeep(expr, visit), expr);
      mapTreeQuals(tree, (quals) => mapShared(quals, search));
      for (const rel of relidsOfTree(tree, false).members()) {
        const entry = this.entries.get(rel) as RangeEntry;
        if (entry.kind === 'subquery') forEachNodeInQuery(entry.query, visit);
        else mapEntryExprs(entry, search);
      }
    });
  }
}

function placeholdersOf(query: Query): Expr[] {
  const found: Expr[] = [];
  forEachNodeInQuery(query, (node) => {
    if (node.kind === 'placeholder') found.push(node);
  });
  return found;
}

/** `tree` under conditions, which go to the parent if it takes them. */
function filtered(tree: JoinTree, quals: readonly Expr[], parent: Quals | null): JoinTree {
  if (quals.length === 0) return tree;
  if (!parent) return { kind: 'list', items: [tree], quals };
  parent.list = [...quals, ...parent.list];
  return tree;
}
