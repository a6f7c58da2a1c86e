// SELECT * FROM c WHERE c.id IN (SELECT o.cid FROM o) AND NOT EXISTS (SELECT FROM r WHERE r.cid = c.id)
//   =>  SELECT * FROM c SEMI JOIN (SELECT o.cid FROM o) s ON c.id = s.cid ANTI JOIN r ON r.cid = c.id
//
// Only a sublink at the top of a WHERE or ON qualifies, as only there NULL and FALSE mean the same.
// In PostgreSQL: pull_up_sublinks, in prepjointree.c.

import { makeColumn } from '../../query/build.js';
import type { Expr, Sublink } from '../../query/expr.js';
import { madeUpAlias } from '../../query/labels.js';
import { hasSubplan, isVolatile } from '../../query/properties.js';
import { belongsTo, forEachNodeDeep, outerReferences, withItems, withSides } from '../../query/query-traverse.js';
import type { FromList, JoinNode, JoinTree, Query, RangeEntry } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { isVariable, relidsOf, substitute } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';
import { relationNode } from '../entries.js';
import { fillEmptyFrom } from '../joins/fill-empty-from.js';
import { isTwoValued, notNullColumnsOf } from '../proofs/not-null.js';
import { simplifyExists, withoutWhere } from './exists-to-any.js';
import { valuesToArray } from './values-to-array.js';

/** A part of the join tree on top of which new joins can be stacked. */
interface Site {
  tree: JoinTree;
  /** The relations that a join stacked here may read. */
  readonly rels: Relids;
}

/** The right side of a new join, and the conditions of that join. */
interface Conversion {
  readonly right: JoinTree;
  readonly quals: readonly Expr[];
}

function treeHasSublink(node: JoinTree): boolean {
  if (node.kind === 'relation') return false;
  if (node.quals.some(hasSubplan)) return true;
  return node.kind === 'list'
    ? node.items.some(treeHasSublink)
    : treeHasSublink(node.left) || treeHasSublink(node.right);
}

export function pullUpSublinks(query: Query, statement: Statement): Query {
  if (!treeHasSublink(query.from)) return query;
  const puller = new SublinkPuller(query, statement);
  const { tree } = puller.visit(query.from);
  const from: FromList = tree.kind === 'list' ? tree : { kind: 'list', items: [tree], quals: [] };
  return { ...query, from, relations: puller.relations };
}

class SublinkPuller {
  readonly relations: RangeEntry[];
  private localRels: Relids;

  constructor(
    query: Query,
    private readonly statement: Statement,
  ) {
    this.relations = [...query.relations];
    this.localRels = Relids.from(query.relations.map(({ id }) => id));
  }

  visit(node: JoinTree): Site {
    if (node.kind === 'relation') return { tree: node, rels: Relids.of(node.id) };
    if (node.kind === 'list') {
      const items = node.items.map((item) => this.visit(item));
      const rels = items.reduce((all, item) => all.union(item.rels), Relids.EMPTY);
      return this.stackAbove({ ...node, items: items.map(({ tree }) => tree) }, rels);
    }
    const left = this.visit(node.left);
    const right = this.visit(node.right);
    const inputs = left.rels.union(right.rels);
    if (node.type === 'inner') return this.stackAbove({ ...node, left: left.tree, right: right.tree }, inputs);
    // In an outer join's ON, a sublink can only thin out the nullable side.
    const quals = node.type === 'full' ? node.quals : this.pullFrom(node.quals, [node.type === 'right' ? left : right]);
    return { tree: { ...node, left: left.tree, right: right.tree, quals }, rels: inputs.with(node.id) };
  }

  private stackAbove(node: FromList | JoinNode, rels: Relids): Site {
    const quals: Expr[] = [];
    const site = {
      tree: node.kind === 'list' ? withItems(node, node.items, quals) : withSides(node, node.left, node.right, quals),
      rels,
    };
    for (const qual of this.pullFrom(node.quals, [site])) quals.push(qual);
    return site;
  }

  /** Stacks a join on one of `sites` for each sublink that allows it, and returns the other conditions. */
  private pullFrom(quals: readonly Expr[], sites: readonly Site[]): Expr[] {
    return quals.flatMap((qual) => {
      if (qual.kind === 'and') return this.pullFrom(qual.args, sites);
      const sublink = qual.kind === 'not' ? qual.args[0] : qual;
      if (sublink.kind !== 'sublink') return [qual];
      const type = sublink === qual ? 'semi' : 'anti';
      if (sublink.mode !== 'exists' && (sublink.mode !== 'any' || (type === 'anti' && !this.canNegate(sublink))))
        return [qual];
      const arrayTest =
        sublink.mode === 'any' &&
        type === 'semi' &&
        this.statement.profile.turnsValuesIntoArrays &&
        valuesToArray(sublink, this.statement);
      if (arrayTest) return [arrayTest];
      for (const site of sites) {
        const conversion = sublink.mode === 'any' ? this.convertAny(sublink, site) : this.convertExists(sublink, site);
        if (!conversion) continue;
        this.stack(type, conversion, site);
        return [];
      }
      return [qual];
    });
  }

  private stack(type: 'semi' | 'anti', conversion: Conversion, site: Site): void {
    const right = this.visit(conversion.right);
    const left = { tree: site.tree, rels: site.rels };
    // The new join's conditions can hold further sublinks. Under a NOT they may not filter the left side.
    const quals = this.pullFrom(conversion.quals, type === 'semi' ? [left, right] : [right]);
    site.tree = { kind: 'join', type, id: 0, left: left.tree, right: right.tree, quals };
  }

  private convertAny({ query, args: [test] }: Sublink, site: Site): Conversion | null {
    const lateralRels = this.localRelsOf(outerReferences(query));
    if (!lateralRels.isEmpty && !this.statement.profile.pullsUpCorrelatedIn) return null;
    const testRels = this.localRelsOf([test]);
    if (testRels.isEmpty || !testRels.union(lateralRels).isSubsetOf(site.rels) || isVolatile(test)) return null;

    const id = this.statement.ids.next('relation');
    const columns = query.targets
      .filter(({ junk }) => !junk)
      .map(({ name, expr: { type, typmod, collation } }) => ({ name, type, typmod, collation }));
    const alias = madeUpAlias(this.statement.profile, 'ANY_subquery');
    this.add([{ kind: 'subquery', id, alias, columns, lateral: !lateralRels.isEmpty, query, view: null }]);
    return { right: relationNode(id), quals: [readingFrom(id, test)] };
  }

  private convertExists(sublink: Sublink, site: Site): Conversion | null {
    const query = sublink.query.ctes.length === 0 && simplifyExists(sublink.query, this.statement);
    if (!query || !this.localRelsOf(outerReferences(withoutWhere(query))).isEmpty) return null;
    const { quals } = query.from;
    const outerRels = this.localRelsOf(quals);
    if (outerRels.isEmpty || !outerRels.isSubsetOf(site.rels) || quals.some(isVolatile)) return null;

    const { relations, from } = fillEmptyFrom(withoutWhere(query), this.statement);
    this.add(relations);
    return { right: from.items.length === 1 ? from.items[0] : from, quals };
  }

  private canNegate(sublink: Sublink): boolean {
    return this.statement.profile.pullsUpNotIn && isTwoValued(sublink, notNullColumnsOf(this.relations));
  }

  private add(entries: readonly RangeEntry[]): void {
    for (const entry of entries) {
      this.relations.push(entry);
      this.localRels = this.localRels.with(entry.id);
    }
  }

  private localRelsOf(exprs: readonly Expr[]): Relids {
    let rels = Relids.EMPTY;
    const visit = (node: Expr): 'skip' | void => {
      if (!isVariable(node) || !belongsTo(node, this.localRels)) return;
      rels = rels.union(relidsOf(node));
      return 'skip';
    };
    for (const expr of exprs) forEachNodeDeep(expr, visit);
    return rels;
  }
}

/** A sublink's test with the subquery's row read from relation `rel`. A nested sublink's test reads its own. */
function readingFrom(rel: number, test: Expr): Expr {
  return substitute(test, (node) => {
    if (node.kind === 'sublink') return node;
    return node.kind === 'sublink-output' ? makeColumn(rel, node.column, node) : undefined;
  });
}
