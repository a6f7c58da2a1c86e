// In PostgreSQL: plan_set_operations, in prepunion.c.
import { estimateGroups } from '../estimate/groups.js';
import { deduplicated } from '../paths/aggregate-path.js';
import { gathered } from '../paths/gather.js';
import type { PlannerLevel } from '../paths/level.js';
import { satisfies } from '../paths/ordering.js';
import { addPath } from '../paths/pareto.js';
import type { GroupKey } from '../paths/path-details.js';
import { type Ordering, type Path, stackPath, UNORDERED } from '../paths/path.js';
import { exprsOf, projectionOf } from '../paths/projection.js';
import { bestPath, compareTotal, type Rel } from '../paths/rel.js';
import { appended, mergeAppended, parallelAppended, workersForAppend } from '../paths/scans/append.js';
import { fullySorted, projected, sameOutput } from '../paths/steps.js';
import { makeColumn, makeConst } from '../query/build.js';
import type { Expr, Typed } from '../query/expr.js';
import type { RelationNode, SetOperation } from '../query/query.js';
import { roundHalfEven } from '../support/arithmetic.js';
import { invalidSql } from '../support/errors.js';
import { Types } from '../types/builtin.js';
import { areHashable, areSortable, Orderings } from './keys.js';
import {
  differenceOverAppend,
  distinctByHashing,
  type DuplicateSearch,
  overflowsMemory,
  sortedByKeys,
  unionOverAppend,
} from './set-duplicates.js';
import { castColumn, SetMember } from './set-members.js';

/** How often the recursive term of a CTE is assumed to run. */
const RECURSIONS = 10;

type Operand = SetOperation | RelationNode;

/** An input of a set operation. A leaf gets its paths only when it is known which order would help. */
interface Input {
  readonly rel: Rel;
  readonly member: SetMember | null;
}

/** Plans the UNION, INTERSECT and EXCEPT of one query level. */
export class SetOperations {
  /** The relation that the columns of every intermediate result are said to belong to. */
  private readonly resultId: number;

  constructor(private readonly level: PlannerLevel) {
    this.resultId = level.statement.ids.next('relation');
  }

  plan(operation: SetOperation, wanted = this.level.goal.wanted): Rel {
    const rel = operation.kind === 'union' ? this.planUnion(operation, wanted) : this.planDifference(operation, wanted);
    if (rel.paths.length === 0) {
      throw invalidSql(
        `could not implement ${operation.kind.toUpperCase()}: some of its types can only be hashed, and others only sorted`,
      );
    }
    rel.settle();
    return rel;
  }

  planRecursion(operation: SetOperation): Rel {
    const { level } = this;
    // A record of unknown shape is taken on trust.
    const isRecord = (i: number): boolean => [Types.record, Types._record].includes(operation.columns[i].type);
    if (!operation.comparisons.every(({ hashable }, i) => hashable || isRecord(i))) {
      throw invalidSql('could not implement recursive UNION: all of its types must be hashable');
    }
    const planTerm = (term: Operand): Rel => {
      const { rel, member } = this.input(term, operation, level.goal.wanted, undefined);
      member?.addPaths(UNORDERED);
      return rel;
    };
    const seed = planTerm(operation.left).cheapest;
    level.context.seedPath = seed;
    const step = planTerm(operation.right).cheapest;
    const rel = this.resultRel(operation.columns, [seed.rel, step.rel], true);
    rel.output = { ...rel.output, width: Math.max(seed.width, step.width) };
    const rows = seed.rows + RECURSIONS * step.rows;
    const total = seed.total + RECURSIONS * step.total + level.settings.cpu_tuple_cost * rows;
    addPath(
      rel,
      stackPath('recursive-union', rel, { all: operation.all }, seed, {
        total,
        rows,
        output: rel.output,
        ordering: UNORDERED,
        inner: step,
      }),
    );
    rel.settle();
    return rel;
  }

  private input(
    operand: Operand,
    parent: SetOperation,
    wanted: number,
    sortedFor: SetOperation | undefined,
    tags: readonly Expr[] = [],
  ): Input {
    const { level } = this;
    if (operand.kind === 'relation') {
      const member = new SetMember(
        level,
        operand.id,
        parent.columns,
        { wanted, sortedFor: this.sorter(sortedFor) },
        tags,
      );
      return { rel: member.scan.rel, member };
    }
    const rel = this.plan(operand, wanted);
    const output = projectionOf(level, [
      ...parent.columns.map((column, i) => castColumn(level, rel.output.values[i].expr, column)),
      ...tags,
    ]);
    if (!sameOutput(output, rel.output)) {
      rel.paths = rel.paths.map((path) => projected(level, rel, path, output));
      rel.output = output;
      rel.settle();
    }
    return { rel, member: null };
  }

  /** The operation whose order a leaf aims at. Where only UNION can use an order, all leaves aim at the topmost. */
  private sorter(parent: SetOperation | undefined): SetOperation | undefined {
    const { profile, query } = this.level;
    if (profile.comparesSetInputsDirectly) return parent;
    const top = query.setOperation as SetOperation;
    return profile.mergesSortedUnions && top.kind === 'union' && !top.all ? top : undefined;
  }

  /** Rows from several inputs keep a type modifier only if all of them have it. */
  private resultRel(columns: readonly Typed[], inputs: readonly Rel[], isMixed: boolean): Rel {
    const { level } = this;
    const exprs = columns.map((column, i) => {
      const [first, ...others] = (isMixed ? inputs : inputs.slice(0, 1)).map(
        ({ output }) => output.values[i].expr.typmod,
      );
      const typed: Typed = { ...column, typmod: others.every((typmod) => typmod === first) ? first : -1 };
      return makeColumn(this.resultId, i + 1, typed);
    });
    const rel = level.newRel(inputs.map(({ relids }) => relids).reduce((a, b) => a.union(b)));
    rel.output = projectionOf(level, exprs);
    return rel;
  }

  private isSkipped(input: Rel): boolean {
    return this.level.profile.skipsEmptySetInputs && input.isEmpty;
  }

  private weighWidth(rel: Rel, inputs: readonly Rel[]): void {
    const rows = inputs.reduce((sum, { cheapest }) => sum + cheapest.rows, 0);
    const bytes = inputs.reduce((sum, { cheapest, output }) => sum + cheapest.rows * output.width, 0);
    if (rows > 0 && this.level.profile.weighsSetOperationWidths)
      rel.output = { ...rel.output, width: roundHalfEven(bytes / rows) };
  }

  private keysOf({ comparisons }: SetOperation, { output }: Rel): GroupKey[] {
    return comparisons.map((comparison, i) => ({ ...comparison, ref: i + 1, expr: output.values[i].expr }));
  }

  private orderOf(keys: readonly GroupKey[]): Ordering {
    return new Orderings(this.level).of(keys).ordering;
  }

  /** Nested unions of the same columns are one union, as duplicates need be removed only at the top. */
  private unionInputs(top: SetOperation, operand: Operand, wanted: number): Input[] {
    const isAlike = ({ all, columns }: SetOperation): boolean =>
      (all || !top.all) &&
      columns.every(({ type, collation }, i) => type === top.columns[i].type && collation === top.columns[i].collation);
    if (operand.kind !== 'union' || !isAlike(operand))
      return [this.input(operand, top, wanted, top.all ? undefined : top)];
    return [operand.left, operand.right].flatMap((side) => this.unionInputs(top, side, wanted));
  }

  private planUnion(operation: SetOperation, wanted: number): Rel {
    const { level } = this;
    const { mergesSortedUnions } = level.profile;
    const inputs = this.unionInputs(operation, operation, operation.all || mergesSortedUnions ? wanted : 0);
    const rel = this.resultRel(
      operation.columns,
      inputs.map((input) => input.rel),
      true,
    );
    const keys = this.keysOf(operation, rel);
    const ordering = this.orderOf(keys);
    if (ordering.length > 0) level.goal.order = ordering;
    for (const { member } of inputs) member?.addPaths(mergesSortedUnions ? ordering : UNORDERED);
    const rels = inputs.map((input) => input.rel).filter((input) => !this.isSkipped(input));
    if (rels.length === 0) return emptied(rel);
    this.weighWidth(rel, rels);
    rel.wantsFastStart = wanted > 0;
    rel.parallelSafe = rels.every(({ parallelSafe }) => parallelSafe);

    const serial = appended(
      level,
      rel,
      rels.map(({ cheapest }) => cheapest),
    );
    rel.rows = serial.rows;
    const appends = [serial, ...this.gatheredAppend(rel, rels)];
    if (operation.all) {
      for (const path of appends) addPath(rel, path);
      return rel;
    }
    // Nothing is known of duplicates, so the safe assumption is that there are none.
    // Nothing is known of how the rows of several inputs overlap.
    const lone = level.profile.skipsEmptySetInputs && rels.length === 1 && rels[0].scan ? rels[0] : null;
    const groups = lone ? estimateGroups(level, exprsOf(lone.output), lone.cheapest.rows) : rel.rows;
    const search = { level, rel, keys, ordering, groups };
    if (!mergesSortedUnions) {
      for (const path of appends.flatMap((append) => unionOverAppend(search, append))) addPath(rel, path);
      return rel;
    }
    for (const path of areHashable(keys) ? appends : []) addPath(rel, distinctByHashing(search, path));
    if (!areSortable(keys)) return rel;
    const inOrder = appends.map((path) => sortedByKeys(search, path));
    const presorted = rels.flatMap(({ paths }) => bestPath(paths, compareTotal, ordering) ?? []);
    if (keys.length > 0 && presorted.length === rels.length)
      inOrder.push(mergeAppended(level, rel, presorted, ordering));
    for (const path of inOrder) addPath(rel, deduplicated(level, rel, path, keys.length, groups));
    return rel;
  }

  private gatheredAppend(rel: Rel, inputs: readonly Rel[]): Path[] {
    const { level } = this;
    const members = inputs.flatMap(({ partialPaths }) => partialPaths.slice(0, 1));
    if (!rel.parallelSafe || members.length < inputs.length) return [];
    const workers = workersForAppend(level, members, members.length);
    const spreads = level.settings.enable_parallel_append;
    return [
      gathered(
        level,
        rel,
        spreads ? parallelAppended(level, rel, [], members, workers) : appended(level, rel, members, { workers }),
        rel.rows,
      ),
    ];
  }

  /** INTERSECT and EXCEPT, which read both inputs to the end. */
  private planDifference(operation: SetOperation, wanted: number): Rel {
    const { level } = this;
    const command = operation.kind as 'intersect' | 'except';
    const isTagged = !level.profile.comparesSetInputsDirectly;
    const tagsOf = (side: number): Expr[] => (isTagged ? [makeConst(Types.int4, side)] : []);
    const inputs = [operation.left, operation.right].map((side, i) =>
      this.input(side, operation, 0, operation, tagsOf(i)),
    );
    const rels = inputs.map((input) => input.rel);
    const rel = this.resultRel([...operation.columns, ...tagsOf(0)], rels, isTagged);
    const keys = this.keysOf(operation, rel);
    const ordering = this.orderOf(keys);
    if (ordering.length > 0) level.goal.order = ordering;
    const sides = inputs.map(({ rel: side, member }) => {
      member?.addPaths(isTagged ? UNORDERED : ordering);
      return { side, groups: member?.distinctRows ?? side.rows };
    });
    // The hash table is built from the first input, and INTERSECT is free to choose which that is.
    this.weighWidth(rel, command === 'except' ? rels.slice(0, 1) : rels);
    const [isLeftEmpty, isRightEmpty] = rels.map((input) => this.isSkipped(input));
    if (isLeftEmpty || (isRightEmpty && command === 'intersect')) return emptied(rel);
    if (isRightEmpty && operation.all) {
      addPath(rel, appended(level, rel, [rels[0].cheapest]));
      return rel;
    }
    if (command === 'intersect' && sides[0].groups > sides[1].groups) sides.reverse();
    const [{ side: left, groups }, { side: right }] = sides;
    const allRows = command === 'except' ? left.cheapest.rows : Math.min(left.cheapest.rows, right.cheapest.rows);
    rel.rows = operation.all ? allRows : groups;
    const search = { level, rel, keys, ordering, groups };
    if (!isTagged) {
      this.addSideBySide(operation, search, left, right);
      return rel;
    }
    const append = appended(level, rel, [left.cheapest, right.cheapest]);
    for (const path of differenceOverAppend(search, append, { command, all: operation.all }, wanted))
      addPath(rel, path);
    return rel;
  }

  private addSideBySide(operation: SetOperation, search: DuplicateSearch, left: Rel, right: Rel): void {
    const { rel, keys, ordering } = search;
    const { settings } = this.level;
    const command = operation.kind as 'intersect' | 'except';
    const offer = (strategy: 'sorted' | 'hashed', outer: Path, inner: Path, isDisabled: boolean): void => {
      const compared = outer.total + inner.total + settings.cpu_operator_cost * (outer.rows + inner.rows) * keys.length;
      const isHashed = strategy === 'hashed';
      const startup = isHashed ? compared : outer.startup + inner.startup;
      const size = {
        startup,
        total: compared + settings.cpu_operator_cost * rel.rows,
        rows: rel.rows,
        output: rel.output,
      };
      const changes = {
        ...size,
        ordering: isHashed ? UNORDERED : outer.ordering,
        inner,
        ownDisabled: Number(isDisabled),
      };
      addPath(rel, stackPath('set-op', rel, { command, all: operation.all, strategy }, outer, changes));
    };
    const overflows = overflowsMemory(search, left.cheapest);
    if (areHashable(keys)) offer('hashed', left.cheapest, right.cheapest, overflows || !settings.enable_hashagg);
    if (areSortable(keys))
      offer('sorted', this.inOrder(operation, left, ordering), this.inOrder(operation, right, ordering), false);
  }

  private inOrder(operation: SetOperation, side: Rel, shared: Ordering): Path {
    const own = this.orderOf(this.keysOf(operation, side));
    if (satisfies(side.cheapest.ordering, own)) return side.cheapest;
    return bestPath(side.paths, compareTotal, shared) ?? fullySorted(this.level, side, side.cheapest, own);
  }
}

function emptied(rel: Rel): Rel {
  rel.markEmpty();
  return rel;
}
