// The decisions in a finished plan that hints can speak of (pgpa_walker.c).
import type { Index } from '../catalog/model.js';
import type { Path } from '../paths/path.js';
import { Method, type Methods } from '../query/hints.js';
import { Relids } from '../support/relids.js';

export interface ScanDecision {
  /** 0 for what is no table. */
  readonly method: Methods;
  readonly indexes: readonly Index[];
  readonly workers: number;
  readonly isGathered: boolean;
}

export interface JoinDecision {
  readonly rels: Relids;
  readonly outer: Relids;
  readonly inner: Relids;
  readonly method: Methods;
  /** For a semi join, the subquery's side. */
  readonly semi: { readonly rels: Relids; readonly isMadeDistinct: boolean } | null;
}

function indexesOf(path: Path): Index[] {
  if (path.kind === 'index-scan') return [path.detail.index.index];
  if (path.kind === 'bitmap-scan') return indexesOf(path.detail.bitmap);
  return path.kind === 'bitmap-and' || path.kind === 'bitmap-or' ? path.detail.parts.flatMap(indexesOf) : [];
}

function scanMethod(path: Path): Methods | null {
  if (path.kind === 'scan') return path.rel.scan?.entry.kind === 'table' ? Method.seqScan : 0;
  if (path.kind === 'index-scan') return path.detail.indexOnly ? Method.indexOnlyScan : Method.indexScan;
  if (path.kind === 'bitmap-scan') return Method.bitmapScan;
  return path.kind === 'tid-scan' ? Method.tidScan : path.kind === 'subquery-scan' ? 0 : null;
}

function joinMethod(path: Path, { kind }: Path): Methods {
  if (path.kind === 'hash-join') return Method.hashJoin;
  if (path.kind === 'merge-join') return path.detail.materializeInner ? Method.materializedMerge : Method.plainMerge;
  return kind === 'materialize' ? Method.materializedLoop : kind === 'memoize' ? Method.memoizedLoop : Method.plainLoop;
}

function semiOf(path: Path, outer: Path, inner: Path): JoinDecision['semi'] {
  const distinct = [outer, inner].find(({ kind, rel }) => kind === 'uniquify' || rel.plain.distinct?.rel === rel);
  if (distinct) return { rels: distinct.rel.baseRelids, isMadeDistinct: true };
  const { type } = path.detail as { type: string };
  const side = type === 'semi' ? inner : type === 'right-semi' ? outer : null;
  return side && { rels: side.rel.baseRelids, isMadeDistinct: false };
}

export class Decisions {
  readonly scans = new Map<number, ScanDecision>();
  /** Each after those below it. */
  readonly joins: JoinDecision[] = [];
  /** Each Gather, Gather Merge and Append, with the relations below it. */
  readonly collections: { readonly method: Methods; readonly rels: Relids }[] = [];

  /** The scans and joins that are known to have no rows, and so are not made. */
  readonly empty: Relids[] = [];

  /** `paths` has that of each query level. */
  constructor(paths: readonly Path[]) {
    for (const path of paths) this.visit(path, false);
  }

  /** Whether all of the relations are in the plan: by themselves, through their partitions, or as an empty result. */
  has(rels: Relids): boolean {
    const others = [...this.collections.map((each) => each.rels), ...this.empty];
    return rels.members().every((id) => this.scans.has(id) || others.some((each) => each.has(id)));
  }

  /** Returns the relations below, which the steps above the joins do not record. */
  private visit(path: Path, isGathered: boolean): Relids {
    const { rel, input, inner } = path;
    const rels = rel.baseRelids;
    const method = scanMethod(path);
    if (method !== null) {
      this.scans.set(rels.single, { method, indexes: indexesOf(path), workers: path.workers, isGathered });
      return rels;
    }
    if (path.kind === 'append' || path.kind === 'merge-append') {
      for (const member of path.detail.members) this.visit(member, isGathered);
      if (path.detail.members.length > 0) this.collections.push({ method: Method.append, rels });
      else this.empty.push(rels);
      return rels;
    }
    const gathers = path.kind === 'gather' ? Method.gather : path.kind === 'gather-merge' ? Method.gatherMerge : 0;
    const below = input ? this.visit(input, isGathered || gathers !== 0) : rels;
    if (gathers) this.collections.push({ method: gathers, rels: below });
    if (inner) this.visit(inner, isGathered);
    if (!input || !inner || rels === Relids.EMPTY) return below;
    const sides = { outer: input.rel.baseRelids, inner: inner.rel.baseRelids };
    this.joins.push({ rels, ...sides, method: joinMethod(path, inner), semi: semiOf(path, input, inner) });
    return rels;
  }
}
