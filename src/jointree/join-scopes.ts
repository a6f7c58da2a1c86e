// In PostgreSQL: JoinTreeItem, in initsplan.c.
import type { Expr } from '../query/expr.js';
import type { FromList, JoinNode, JoinTree } from '../query/query.js';
import { Relids } from '../support/relids.js';
import type { JoinDomain } from './equivalence-class.js';

/** A join or FROM list with the sets of relations that its conditions are judged by. */
export interface JoinScope {
  readonly node: JoinNode | FromList;
  /** Where its conditions hold. For a left or anti join that is the nullable side. */
  readonly domain: JoinDomain;
  /** Everything at or below it, outer joins included. */
  readonly relids: Relids;
  /** The part of `relids` that lies under an inner join. */
  readonly innerJoined: Relids;
  /** Empty for a list. */
  readonly left: Relids;
  readonly right: Relids;
  /** The rows that it keeps whether or not they match. */
  readonly preserved: Relids;
  parent: JoinScope | null;
  /** Conditions from below that had to wait for a relation which they read laterally. */
  readonly deferred: Expr[];
}

export interface Leaf {
  readonly id: number;
  readonly domain: JoinDomain;
  /** How many scopes end before it. */
  readonly position: number;
}

export interface JoinScopes {
  /** Children before their parents, left before right. */
  readonly scopes: readonly JoinScope[];
  readonly leaves: readonly Leaf[];
  /** The first is that of the query itself. */
  readonly domains: readonly JoinDomain[];
  readonly baseRels: Relids;
  readonly outerJoins: Relids;
}

type Subtree = Pick<JoinScope, 'relids' | 'innerJoined' | 'parent'>;

export function findJoinScopes(from: FromList): JoinScopes {
  const finder = new ScopeFinder();
  const { relids } = finder.visit(from, finder.newDomain());
  const { scopes, leaves, domains, outerJoins } = finder;
  return { scopes, leaves, domains, baseRels: relids.minus(outerJoins), outerJoins };
}

class ScopeFinder {
  readonly scopes: JoinScope[] = [];
  readonly leaves: Leaf[] = [];
  readonly domains: JoinDomain[] = [];
  outerJoins = Relids.EMPTY;

  newDomain(): JoinDomain {
    const domain = { relids: Relids.EMPTY };
    this.domains.push(domain);
    return domain;
  }

  visit(node: JoinTree, domain: JoinDomain): Subtree {
    if (node.kind === 'list') return this.visitList(node, domain);
    if (node.kind === 'join') return this.visitJoin(node, domain);
    domain.relids = domain.relids.with(node.id);
    this.leaves.push({ id: node.id, domain, position: this.scopes.length });
    return { relids: Relids.of(node.id), innerJoined: Relids.EMPTY, parent: null };
  }

  private visitList(node: FromList, domain: JoinDomain): Subtree {
    const items = node.items.map((item) => this.visit(item, domain));
    const relids = items.reduce((all, item) => all.union(item.relids), Relids.EMPTY);
    const innerJoined = items.length === 1 ? items[0].innerJoined : relids;
    const none = Relids.EMPTY;
    return this.add(
      { node, domain, relids, innerJoined, left: none, right: none, preserved: none, parent: null, deferred: [] },
      items,
    );
  }

  private visitJoin(node: JoinNode, outerDomain: JoinDomain): Subtree {
    const isFull = node.type === 'full';
    const isOuter = node.type !== 'inner' && node.type !== 'semi';
    const domain = isOuter ? this.newDomain() : outerDomain;
    const left = this.visit(node.left, isFull ? this.newDomain() : outerDomain);
    const right = this.visit(node.right, isFull ? this.newDomain() : domain);
    const inputs = left.relids.union(right.relids);
    const relids = node.id === 0 ? inputs : inputs.with(node.id);
    if (node.id !== 0) this.outerJoins = this.outerJoins.with(node.id);
    if (isFull) domain.relids = inputs;
    outerDomain.relids = outerDomain.relids.union(relids);
    const innerJoined = node.type === 'inner' ? relids : left.innerJoined.union(right.innerJoined);
    const preserved = isFull ? relids : isOuter ? left.relids : Relids.EMPTY;
    return this.add(
      {
        node,
        domain,
        relids,
        innerJoined,
        left: left.relids,
        right: right.relids,
        preserved,
        parent: null,
        deferred: [],
      },
      [left, right],
    );
  }

  private add(scope: JoinScope, children: readonly Subtree[]): JoinScope {
    for (const child of children) child.parent = scope;
    this.scopes.push(scope);
    return scope;
  }
}
