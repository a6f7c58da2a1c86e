// Iterative DP: cut a piece out of a good join tree, search that piece exactly, and put it back if it got cheaper.
import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
import { hasFewPairs } from '../dphyp/connected-pairs.js';
import { joinExactly } from '../dphyp/dphyp.js';
import { Hypergraph } from '../dphyp/hypergraph.js';
import { describeRel, isCheaper, leadingPath } from '../search.js';
import type { Trace } from '../search.js';
import { atOwnCost, inputsOf } from '../steady-search.js';

/** A piece is not worth searching if its joins make up less than this share of the whole cost. */
const NEGLIGIBLE = 0.003;
/** A smaller gain is taken, but does not pay for ranking all pieces anew. */
const WORTH_RANKING_ANEW = NEGLIGIBLE / 10;
/** A star of this many inputs has over 50,000 pairs. Only sparser pieces of this size fit a budget, and few larger ones. */
const MAX_PIECE_INPUTS = 14;
/** In ranking a piece, each further join counts this much of the one before, as a tight budget may cut the piece short. */
const DEPTH_DISCOUNT = 0.8;

/** A join of the tree, with the way up to the root. */
interface Place {
  readonly rel: Rel;
  readonly parent: Place | null;
  readonly sibling: Rel | null;
}

function costOf(rel: Rel): number {
  return leadingPath(rel).total;
}

export class Refiner {
  private readonly items: ReadonlySet<Rel>;
  /** The pieces that have been searched, by the sets of their inputs. */
  private readonly searched = new Set<string>();

  constructor(
    private readonly builder: JoinBuilder,
    private readonly trace: Trace,
  ) {
    this.items = new Set(builder.items);
  }

  /** Searches the costliest pieces, of at most `pieceBudget` pairs each, until the builder has tried `limit` pairs. */
  refine(start: Rel, pieceBudget: number, limit: number): Rel {
    let best = start;
    for (let improved = true; improved;) {
      improved = false;
      for (const { place, inputs } of this.costliestPieces(best)) {
        if (this.builder.pairsTried >= limit) return best;
        const better = this.searchPiece(place, inputs, pieceBudget);
        if (better === null || !isCheaper(better, best)) continue;
        this.trace?.(`reordered ${describeRel(this.builder, place.rel)}: cost ${costOf(better).toFixed(2)}`);
        improved = costOf(better) < costOf(best) * (1 - WORTH_RANKING_ANEW);
        best = better;
        if (improved) break;
      }
    }
    return best;
  }

  /** What a join adds to the cost of its inputs. */
  private ownCost(rel: Rel): number {
    if (this.items.has(rel)) return 0;
    return Math.max(
      inputsOf(rel).reduce((cost, input) => cost - (this.items.has(input) ? 0 : costOf(input)), costOf(rel)),
      0,
    );
  }

  /** A piece for each join, grown downwards through its costliest joins; `inputs` lists it at each size. */
  private costliestPieces(root: Rel): { place: Place; inputs: Rel[][] }[] {
    const places: Place[] = [{ rel: root, parent: null, sibling: null }];
    for (const place of places) {
      const [a, b] = inputsOf(place.rel);
      for (const [rel, sibling] of [
        [a, b],
        [b, a],
      ])
        if (!this.items.has(rel)) places.push({ rel, parent: place, sibling });
    }
    const costs = new Map(places.map(({ rel }) => [rel, this.ownCost(rel)]));
    const pieces = places.map((place) => {
      const inputs: Rel[][] = [[...inputsOf(place.rel)]];
      let cost = costs.get(place.rel) as number;
      for (let current = inputs[0]; current.length < MAX_PIECE_INPUTS; inputs.push(current)) {
        const joins = current.filter((rel) => costs.has(rel));
        if (joins.length === 0) break;
        const opened = joins.reduce((x, y) => (costOf(y) > costOf(x) ? y : x));
        cost += (costs.get(opened) as number) * DEPTH_DISCOUNT ** inputs.length;
        current = current.flatMap((rel) => (rel === opened ? inputsOf(rel) : rel));
      }
      return { place, inputs, cost };
    });
    return pieces
      .filter(({ cost, inputs }) => inputs.length > 1 && cost > NEGLIGIBLE * costOf(root))
      .sort((x, y) => y.cost - x.cost);
  }

  /** The whole tree with the largest affordable form of a piece searched anew; null if that brings nothing. */
  private searchPiece(place: Place, sizes: readonly Rel[][], budget: number): Rel | null {
    const { builder } = this;
    const key = `${budget}:${sizes[sizes.length - 1]
      .map(({ relids }) => relids.hash)
      .sort()
      .join()}`;
    if (this.searched.has(key)) return null;
    this.searched.add(key);
    let graph: Hypergraph | null = null;
    for (const inputs of sizes.toReversed()) {
      graph = new Hypergraph(builder.level, inputs);
      if (hasFewPairs(graph, budget)) break;
    }
    let rel = graph && joinExactly(builder, graph);
    if (rel && graph) rel = atOwnCost(builder, rel, graph.items);
    if (rel === null || !isCheaper(rel, place.rel)) return null;
    for (let at = place; rel !== null && at.parent !== null; at = at.parent)
      rel = builder.joinOnce(rel, at.sibling as Rel);
    return rel;
  }
}
