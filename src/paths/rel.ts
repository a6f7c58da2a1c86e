// In PostgreSQL: RelOptInfo, and set_cheapest in pathnode.c.
import { NO_CLAUSES } from '../jointree/clause.js';
import type { EquivalenceClass } from '../jointree/equivalence-class.js';
import { Method, type Methods } from '../query/hints.js';
import { UNSET } from '../support/arithmetic.js';
import { emptyList } from '../support/plain-loops.js';
import { Relids } from '../support/relids.js';
import type { GroupedRel } from './eager/grouped-rels.js';
import type { DistinctSide } from './joins/distinct-side.js';
import { commonPrefix, satisfies } from './ordering.js';
import type { Partitioning } from './partitionwise/partitioning.js';
import { isEmptyPath, makePath, type Ordering, Parameterization, type Path, PathNode, UNORDERED } from './path.js';
import { NO_COLUMNS, type Projection } from './projection.js';
import type { Scan } from './scan.js';

const NO_PATHS: readonly Path[] = emptyList();
const NO_PARAMETERIZATIONS: readonly Parameterization[] = [];

/** A set of rows, such as a table, a join or a grouping, with the paths to it that are worth keeping. */
export class Rel {
  rows = UNSET;
  output: Projection = NO_COLUMNS;
  /** Fewest disabled nodes first, then cheapest. */
  paths: Path[] = [];
  partialPaths: Path[] = [];
  /** Whether all that it computes may run in a worker. */
  parallelSafe = false;
  /** Whether a path may be kept just for starting fast. */
  wantsFastStart: boolean;
  wantsFastRestart = false;
  /** Whether start-up costs count among partial paths too. */
  weighsPartialStartup = false;

  /** Set by `settle`: the cheapest path that takes no parameters, or else the one that takes fewest. */
  cheapest = null as unknown as Path;
  fastestStart: Path | null = null;
  /** The cheapest path without parameters, followed by all those with. */
  candidates = NO_PATHS;
  /** `cheapest` made distinct for a semi join: undefined until asked for, null if that cannot be done. */
  uniquified: Path | null | undefined = undefined;
  /** The same where the server plans that as a relation. */
  distinct: DistinctSide | null | undefined = undefined;
  /** Its rows partly aggregated, where eager aggregation pays. */
  grouped: GroupedRel | null = null;
  /** The scan or join whose rows it holds: itself, unless it is one of those two. */
  plain: Rel = this;
  /** For a child scan or join, the relation that it is a part of. */
  parent: Rel | null = null;
  parameterizations = NO_PARAMETERIZATIONS;

  /** For a join, the pair that gave it its row estimate. */
  firstPair: readonly [Rel, Rel] | null = null;
  /** Set for a leaf of the join tree or a child of one. */
  scan: Scan | null = null;
  /** `relids` without outer joins. */
  baseRelids: Relids;
  /** `relids`, but for a child those of its ancestor in the join tree. */
  topRelids: Relids;
  /** Set where a setting asks for partitionwise plans, and its rows are divided by a key. */
  partitioning: Partitioning | null = null;
  /** The clauses that link it to relations outside it, apart from those of equivalence classes. */
  joinClauses = NO_CLAUSES;
  /** The ids of the equivalence classes that link it to relations outside it. */
  classes = Relids.EMPTY;
  hasClassJoins = false;
  /** The relations outside it that it reads laterally. */
  lateral = Relids.EMPTY;
  directLateral = Relids.EMPTY;
  /** What guidance rules out for it, beside the `enable_*` settings. */
  forbidden: Methods = 0;
  /** See `JoinCache`. */
  cacheSlot = -1;

  constructor(
    readonly relids: Relids,
    wantsFastStart: boolean,
  ) {
    this.baseRelids = relids;
    this.topRelids = relids;
    this.wantsFastStart = wantsFastStart;
  }

  get hasJoins(): boolean {
    return this.hasClassJoins || this.joinClauses.length > 0;
  }

  /** Whether it stands for part of another relation: a partition, say, or a join or grouping of partitions. */
  get isChild(): boolean {
    return this.topRelids !== this.relids;
  }

  get isSettled(): boolean {
    return this.candidates.length > 0;
  }

  /** Whether it is known to have no rows. */
  get isEmpty(): boolean {
    return this.paths.length > 0 && this.paths[0].rows === 0 && isEmptyPath(this.paths[0]);
  }

  /** Whether guidance lets a step produce it in this way, with so many workers. */
  allows(methods: Methods, workers: number): boolean {
    return (this.forbidden & (workers > 0 ? methods : methods | Method.serial)) === 0;
  }

  /** How many members of a class are still to be joined to it. */
  membersOutside({ members }: EquivalenceClass): number {
    let count = 0;
    for (const member of members) if (!member.isConstant && !member.relids.overlaps(this.relids)) count++;
    return count;
  }

  /** A relation with other rows and no paths yet, which can be joined in this one's place. */
  variant(output: Projection): Rel {
    const fresh = {
      output,
      paths: [],
      partialPaths: [],
      candidates: NO_PATHS,
      parameterizations: NO_PARAMETERIZATIONS,
    };
    return Object.assign(new Rel(this.relids, false), this, fresh, { partitioning: null, grouped: null });
  }

  markEmpty(): void {
    if (this.isEmpty) return;
    const parameterization = this.lateral.isEmpty ? null : new Parameterization(this.lateral, 0, NO_CLAUSES);
    const disabled = this.allows(Method.append, 0) ? 0 : 1;
    this.rows = 0;
    this.paths = [
      makePath(
        'append',
        this,
        { members: [], limit: -1 },
        { startup: 0, total: 0, rows: 0, parameterization, disabled },
      ),
    ];
    this.partialPaths = [];
    this.settle();
  }

  /** Picks out the best paths, once all have been offered. */
  settle(): void {
    let cheapest: Path | null = null;
    let fastest: Path | null = null;
    let hasParameterized = false;
    for (const path of this.paths) {
      if (path.parameterization !== null) {
        hasParameterized = true;
        continue;
      }
      if (cheapest === null || beats(compareTotal(path, cheapest), path, cheapest)) cheapest = path;
      if (fastest === null || beats(compareStartup(path, fastest), path, fastest)) fastest = path;
    }
    const best = cheapest ?? leastNeedy(this.paths);
    this.cheapest = best;
    this.fastestStart = fastest;
    this.candidates = hasParameterized ? withParameterized(cheapest, this.paths) : [best];
  }
}

const NOWHERE = new Rel(Relids.EMPTY, false);

/** Something to fill in again and again, for code that reads paths. */
export function scratchPath(): Path {
  return new PathNode('scan', NOWHERE, null, UNSET, UNSET, UNSET);
}

function withParameterized(cheapest: Path | null, paths: readonly Path[]): readonly Path[] {
  const parameterized = paths.filter(({ parameterization }) => parameterization !== null);
  return cheapest === null ? parameterized : [cheapest, ...parameterized];
}

function leastNeedy(paths: readonly Path[]): Path {
  if (paths.length === 0) throw new Error('a relation has no path');
  return paths.reduce((least, path) => {
    const isBetter = path.needs.equals(least.needs)
      ? compareTotal(path, least) < 0
      : path.needs.isSubsetOf(least.needs);
    return isBetter ? path : least;
  }, paths[0]);
}

/** Between paths of equal cost, the better sorted wins. */
function beats(comparison: number, path: Path, other: Path): boolean {
  if (comparison !== 0) return comparison < 0;
  return (
    path.ordering.length > other.ordering.length &&
    commonPrefix(path.ordering, other.ordering) === other.ordering.length
  );
}

export function compareTotal(a: Path, b: Path): number {
  return a.disabled - b.disabled || a.total - b.total || a.startup - b.startup;
}

export function compareStartup(a: Path, b: Path): number {
  return a.disabled - b.disabled || a.startup - b.startup || a.total - b.total;
}

/** Compares the cost of the first `fraction` of the rows. */
export function compareFraction(fraction: number): (a: Path, b: Path) => number {
  if (fraction <= 0 || fraction >= 1) return compareTotal;
  const cost = ({ startup, total }: Path): number => startup + fraction * (total - startup);
  return (a, b) => a.disabled - b.disabled || cost(a) - cost(b);
}

/** The first of the best paths that are in the given order and need no more than `available`. */
export function bestPath(
  paths: readonly Path[],
  compare: (a: Path, b: Path) => number,
  ordering: Ordering = UNORDERED,
  available: Relids = Relids.EMPTY,
  mustBeParallelSafe = false,
): Path | null {
  let best: Path | null = null;
  for (const path of paths) {
    if (!satisfies(path.ordering, ordering) || !path.needs.isSubsetOf(available)) continue;
    if ((path.parallelSafe || !mustBeParallelSafe) && (best === null || compare(path, best) < 0)) best = path;
  }
  return best;
}

export function cheapestParallelSafe(rel: Rel): Path | null {
  return rel.paths.find((path) => path.parallelSafe && path.needs.isEmpty) ?? null;
}

/** The best path for a caller who fetches `wanted` of the rows: all if 0, a fraction if below 1, else that many. */
export function cheapestFor(rel: Rel, wanted: number): Path {
  let best = rel.cheapest;
  if (wanted <= 0) return best;
  const compare = compareFraction(wanted >= 1 && best.rows > 0 ? wanted / best.rows : wanted);
  for (const path of rel.paths) if (path.parameterization === null && compare(path, best) < 0) best = path;
  return best;
}
