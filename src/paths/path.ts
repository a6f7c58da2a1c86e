// In PostgreSQL: Path and ParamPathInfo, in pathnodes.h.
import type { Cost } from '../cost/model.js';
import type { Clause } from '../jointree/clause.js';
import type { PathKey } from '../jointree/equivalence-class.js';
import { UNSET } from '../support/arithmetic.js';
import { emptyList } from '../support/plain-loops.js';
import { Relids } from '../support/relids.js';
import type { PathDetails } from './path-details.js';
import type { Projection } from './projection.js';
import type { Rel } from './rel.js';

export type PathKind = keyof PathDetails;

/** A sort order: the first pathkey is the most significant. */
export type Ordering = readonly PathKey[];
export const UNORDERED: Ordering = emptyList();

/** What the paths of one relation share that take values from the same outer relations. */
export class Parameterization {
  /** For one set of values. */
  readonly rows: number = UNSET;

  constructor(
    readonly outer: Relids,
    rows: number,
    /** The join clauses that a scan tests with those values. A join tests its own among its other clauses. */
    readonly clauses: readonly Clause[],
  ) {
    this.rows = rows;
  }
}

/** One way to produce a relation. All kinds have one object shape, so that the join search stays monomorphic. */
export class PathNode<Kind extends PathKind> implements Cost {
  output: Projection;
  width: number;
  ordering = UNORDERED;
  parameterization: Parameterization | null = null;
  /** The relations that must supply its parameters from the outer side of a nested loop. */
  needs = Relids.EMPTY;
  /** How many nodes from here down an `enable_*` setting forbids. It outranks any cost. */
  disabled = 0;
  /** Above 0 for a partial path, which each worker runs to get a share of the rows; `rows` is that share. */
  workers = 0;
  parallelAware = false;
  parallelSafe: boolean;
  /** The only or the outer input. */
  input: Path | null = null;
  inner: Path | null = null;

  /** What it costs with a sort on top, which merge joins ask again and again. */
  sorted: Cost | null = null;

  constructor(
    readonly kind: Kind,
    readonly rel: Rel,
    readonly detail: PathDetails[Kind],
    public startup: number,
    public total: number,
    public rows: number,
  ) {
    this.output = rel.output;
    this.width = rel.output.width;
    this.parallelSafe = rel.parallelSafe;
  }

  parameterize(parameterization: Parameterization | null): void {
    this.parameterization = parameterization;
    this.needs = parameterization === null ? Relids.EMPTY : parameterization.outer;
  }
}

export type Path = { [Kind in PathKind]: PathNode<Kind> }[PathKind];

/** @exact */
export interface PathFields extends Cost {
  readonly rows: number;
  readonly output?: Projection;
  readonly ordering?: Ordering;
  readonly parameterization?: Parameterization | null;
  readonly disabled?: number;
  readonly workers?: number;
  readonly parallelAware?: boolean;
  /** Beside the relation's own safety. */
  readonly parallelSafe?: boolean;
  readonly input?: Path | null;
  readonly inner?: Path | null;
}

export function makePath<Kind extends PathKind>(
  kind: Kind,
  rel: Rel,
  detail: PathDetails[Kind],
  fields: PathFields,
): PathNode<Kind> {
  const path = new PathNode(kind, rel, detail, fields.startup, fields.total, fields.rows);
  path.output = fields.output ?? rel.output;
  path.width = path.output.width;
  path.ordering = fields.ordering ?? UNORDERED;
  path.parameterize(fields.parameterization ?? null);
  path.disabled = fields.disabled ?? 0;
  path.workers = fields.workers ?? 0;
  path.parallelAware = fields.parallelAware ?? false;
  path.parallelSafe &&= fields.parallelSafe ?? true;
  path.input = fields.input ?? null;
  path.inner = fields.inner ?? null;
  return path;
}

/** @exact */
export interface Changes extends Partial<Omit<PathFields, 'disabled' | 'input'>> {
  /** The `disabledCount` of the new node itself. */
  readonly ownDisabled?: number;
}

/** A node on top of `input`, like it in all that `changes` does not mention. */
export function stackPath<Kind extends PathKind>(
  kind: Kind,
  rel: Rel,
  detail: PathDetails[Kind],
  input: Path,
  changes: Changes,
): PathNode<Kind> {
  return makePath(kind, rel, detail, {
    startup: changes.startup ?? input.startup,
    total: changes.total ?? input.total,
    rows: changes.rows ?? input.rows,
    output: changes.output ?? input.output,
    ordering: changes.ordering ?? input.ordering,
    parameterization: changes.parameterization ?? input.parameterization,
    disabled: input.disabled + (changes.inner?.disabled ?? 0) + (changes.ownDisabled ?? 0),
    workers: changes.workers ?? input.workers,
    parallelAware: false,
    parallelSafe: input.parallelSafe && (changes.inner?.parallelSafe ?? true) && (changes.parallelSafe ?? true),
    input,
    inner: changes.inner,
  });
}

/** The input of a path whose kind always has one. */
export function inputOf(path: Path): Path {
  if (path.input === null) throw new Error(`a ${path.kind} path has no input`);
  return path.input;
}

export function isEmptyPath(path: Path): boolean {
  if (path.kind === 'projection' || path.kind === 'project-set') return isEmptyPath(inputOf(path));
  return path.kind === 'append' && path.detail.members.length === 0;
}
