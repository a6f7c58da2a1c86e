// x = 1 OR y = 2   is answered by the union of a bitmap for each arm.
// In PostgreSQL: generate_bitmap_or_paths, in indxpath.c.
import type { Clause } from '../../jointree/clause.js';
import type { IndexKey } from '../../jointree/index-info.js';
import { makeOr } from '../../query/build.js';
import type { Expr, OpExpr } from '../../query/expr.js';
import { implies } from '../../rewrite/proofs/proof.js';
import type { PlannerLevel } from '../level.js';
import type { Bitmap } from '../path-details.js';
import type { Scan } from '../scan.js';
import { chooseBitmap, combineBitmaps } from './bitmap-scans.js';
import { hasAny, matchClauses, withKeyOnLeft } from './index-matching.js';
import { abilitiesOf } from './index-methods.js';
import type { IndexScans } from './index-scans.js';

type Arm = readonly Clause[];

export class BitmapUnions {
  constructor(
    private readonly level: PlannerLevel,
    private readonly scan: Scan,
    private readonly indexes: readonly IndexScans[],
  ) {}

  /** A union for each OR among `clauses` whose every arm has an index. `context` holds too, and may narrow the arms. */
  find(clauses: readonly Clause[], context: readonly Clause[]): Bitmap[] {
    const known = [...clauses, ...context];
    return clauses.flatMap((clause) => {
      if (!clause.arms) return [];
      const parts: Bitmap[] = [];
      for (const group of this.groupSimilar(clause.arms)) {
        const found = group.length === 1 ? this.forArm(group[0], known) : this.forGroup(clause, group, known);
        if (found.length === 0) return [];
        parts.push(...found);
      }
      return combineBitmaps(this.level, this.scan, 'bitmap-or', parts);
    });
  }

  /** The best bitmap for one arm, or none. */
  private forArm(arm: Arm, known: readonly Clause[], searchesOrs = arm.length > 1): Bitmap[] {
    const options = [
      ...this.indexes.flatMap((scans) => this.viaIndex(scans, arm, known)),
      ...(searchesOrs ? this.find(arm, known) : []),
    ];
    return options.length === 0 ? [] : [chooseBitmap(this.level, this.scan, options)];
  }

  /** Similar arms can be searched for together as an array, or one by one, which may suit partial indexes. */
  private forGroup(whole: Clause, group: readonly Arm[], known: readonly Clause[]): Bitmap[] {
    const others = known.filter((clause) => clause !== whole);
    const together = this.forArm(
      [this.level.graph.clauses.make(makeOr(group.map(([{ expr }]) => expr)), whole)],
      others,
    );
    if (together.length > 0 && others.length === 0) return together;
    const apart = group.flatMap((arm) => this.forArm(arm, others));
    if (apart.length < group.length) return together;
    return together.length > 0 && together[0].total < apart.reduce((sum, { total }) => sum + total, 0)
      ? together
      : apart;
  }

  private viaIndex(scans: IndexScans, arm: Arm, known: readonly Clause[]): Bitmap[] {
    const { level } = this;
    const { index } = scans;
    const exprs = (clauses: readonly Clause[]): Expr[] => clauses.map(({ expr }) => expr);
    let predicateHelps = false;
    if (index.predicate.length > 0 && !index.predicateHolds) {
      if (!implies(exprs([...arm, ...known]), index.predicate, level.statement)) return [];
      predicateHelps = !implies(exprs(known), index.predicate, level.statement);
    }
    const own = matchClauses(level, index, arm);
    return hasAny(own) || predicateHelps ? scans.forBitmap(matchClauses(level, index, known, own), predicateHelps) : [];
  }

  /** Gathers the arms that compare the same index key by the same operator, each group where its first arm stood. */
  private groupSimilar(arms: readonly Arm[]): Arm[][] {
    const groups: { comparison: KeyComparison | null; arms: Arm[] }[] = [];
    const comparable: typeof groups = [];
    for (const arm of arms) {
      const comparison =
        arm.length === 1 && this.level.profile.searchesOrsAsArrays ? this.keyComparison(arm[0].expr) : null;
      const similar =
        comparison && comparable.find((group) => isSimilar(group.comparison as KeyComparison, comparison));
      if (similar) {
        similar.arms.push(arm);
        continue;
      }
      groups.push({ comparison, arms: [arm] });
      if (comparison) comparable.push(groups[groups.length - 1]);
    }
    return groups.map((group) => group.arms);
  }

  private keyComparison(expr: Expr): KeyComparison | null {
    for (const { index } of this.indexes) {
      for (const key of abilitiesOf(index).searchesArrays ? index.keys : []) {
        const turned = withKeyOnLeft(this.level, index, key, expr);
        if (turned) return { key, expr: turned };
      }
    }
    return null;
  }
}

interface KeyComparison {
  readonly key: IndexKey;
  readonly expr: OpExpr;
}

function isSimilar(a: KeyComparison, b: KeyComparison): boolean {
  return a.key === b.key && a.expr.op === b.expr.op && a.expr.inputCollation === b.expr.inputCollation;
}
