// In PostgreSQL: query_tree_mutator, in nodeFuncs.c.
import { Relids } from '../support/relids.js';
import type { Expr, Sublink } from './expr.js';
import type {
  FrameBound,
  FromList,
  Inference,
  JoinNode,
  JoinTree,
  MergeAction,
  Modification,
  OnConflict,
  Query,
  RangeEntry,
  RelationNode,
  SetOperation,
  SubqueryEntry,
  Target,
  Window,
} from './query.js';
import type { IdSource } from './statement.js';
import { mapArgs, mapShared, type Variable } from './traverse.js';

type Change = (expr: Expr) => Expr;
type Replace = (node: Expr) => Expr | undefined;

/** The object with some fields set; the same object if they all had those values. */
export function updated<T extends object>(original: T, fields: Partial<T>): T {
  for (const key in fields) if (fields[key] !== original[key]) return { ...original, ...fields };
  return original;
}

export function mapTargets(targets: readonly Target[], change: Change): readonly Target[] {
  return mapShared(targets, (target) => {
    const expr = change(target.expr);
    return expr === target.expr ? target : { ...target, expr };
  });
}

/** The same list if nothing changes. */
export function withItems(list: FromList, items: readonly JoinTree[], quals = list.quals): FromList {
  return items === list.items && quals === list.quals ? list : { ...list, items, quals };
}

/** The same join if nothing changes. */
export function withSides(join: JoinNode, left: JoinTree, right: JoinTree, quals = join.quals): JoinNode {
  return left === join.left && right === join.right && quals === join.quals ? join : { ...join, left, right, quals };
}

/** Changes each node's list of conditions, children before parents. */
export function mapTreeQuals<T extends JoinTree>(tree: T, change: (quals: readonly Expr[]) => readonly Expr[]): T {
  const node: JoinTree = tree;
  if (node.kind === 'relation') return tree;
  if (node.kind === 'join')
    return withSides(node, mapTreeQuals(node.left, change), mapTreeQuals(node.right, change), change(node.quals)) as T;
  const items = mapShared(node.items, (item) => mapTreeQuals(item, change));
  return withItems(node, items, change(node.quals)) as T;
}

/** Changes the expressions that an entry holds itself, which excludes those of a subquery. */
export function mapEntryExprs(
  entry: RangeEntry,
  change: Change,
  changeQuals?: (quals: readonly Expr[]) => readonly Expr[],
): RangeEntry {
  const changed = mapOwnExprs(entry, change);
  if (!entry.securityQuals) return changed;
  const securityQuals = mapShared(entry.securityQuals, changeQuals ?? ((quals) => mapShared(quals, change)));
  return updated(changed, { securityQuals });
}

function mapOwnExprs(entry: RangeEntry, change: Change): RangeEntry {
  switch (entry.kind) {
    case 'table': {
      const { sample } = entry;
      if (!sample) return entry;
      const percent = change(sample.percent);
      return updated(entry, { sample: updated(sample, { percent, seed: sample.seed && change(sample.seed) }) });
    }
    case 'function':
      return updated(entry, { calls: mapShared(entry.calls, change) });
    case 'values':
      return updated(entry, { rows: mapShared(entry.rows, (row) => mapShared(row, change)) });
    case 'append':
      return updated(entry, {
        members: mapShared(entry.members, (member) => updated(member, { columns: mapShared(member.columns, change) })),
      });
    default:
      return entry;
  }
}

export function mapWindowExprs(window: Window, change: Change): Window {
  const { frame } = window;
  const bound = (old: FrameBound): FrameBound => updated(old, { offset: old.offset && change(old.offset) });
  return updated(window, {
    frame: frame && updated(frame, { start: bound(frame.start), end: bound(frame.end) }),
    runConditions: mapShared(window.runConditions, change),
  });
}

function mapInferenceExprs(inference: Inference, change: Change): Inference {
  const keys = mapShared(inference.keys, (key) => updated(key, { expr: change(key.expr) }));
  return updated(inference, { keys, where: mapShared(inference.where, change) });
}

export function mapModificationExprs(
  modification: Modification,
  change: Change,
  changeQual = change,
  changeCheck = change,
): Modification {
  const { onConflict, merge } = modification;
  const action = <T extends OnConflict | MergeAction>(old: T): T =>
    updated(old, { values: mapShared(old.values, change), quals: mapShared(old.quals, changeQual) } as Partial<T>);
  return updated(modification, {
    checks: mapShared(modification.checks, (check) => mapShared(check, changeCheck)),
    returning: mapTargets(modification.returning, change),
    onConflict:
      onConflict &&
      updated(action(onConflict), {
        inference: onConflict.inference && mapInferenceExprs(onConflict.inference, change),
      }),
    merge:
      merge &&
      updated(merge, {
        actions: mapShared(merge.actions, action),
        on: mapShared(merge.on, changeQual),
      }),
  });
}

/** Changes each expression of this query level. What does not change is shared. */
export function mapQueryExprs(query: Query, change: Change): Query {
  const targets = mapTargets(query.targets, change);
  const modification = query.modification && mapModificationExprs(query.modification, change);
  const from = mapTreeQuals(query.from, (quals) => mapShared(quals, change));
  const having = mapShared(query.having, change);
  const windows = mapShared(query.windows, (window) => mapWindowExprs(window, change));
  const offset = query.offset && change(query.offset);
  const limit = query.limit && change(query.limit);
  const relations = mapShared(query.relations, (entry) => mapEntryExprs(entry, change));
  const keepsRows = from === query.from && relations === query.relations && having === query.having;
  const keepsOutput = targets === query.targets && windows === query.windows && modification === query.modification;
  if (keepsRows && keepsOutput && offset === query.offset && limit === query.limit) return query;
  return { ...query, targets, modification, from, having, windows, offset, limit, relations };
}

export function forEachQueryExpr(query: Query, visit: (expr: Expr) => void): void {
  mapQueryExprs(query, (expr) => (visit(expr), expr));
}

export function withQuery(entry: SubqueryEntry, query: Query): SubqueryEntry {
  return query === entry.query ? entry : { ...entry, query };
}

function withSubselect(sublink: Sublink, query: Query): Sublink {
  return query === sublink.query ? sublink : { ...sublink, query };
}

/** Changes the queries of this level's CTEs and FROM subqueries. */
function mapSubqueries(query: Query, change: (subquery: Query) => Query): Query {
  const ctes = mapShared(query.ctes, (cte) => updated(cte, { query: change(cte.query) }));
  const relations = mapShared(query.relations, (entry) =>
    entry.kind === 'subquery' ? withQuery(entry, change(entry.query)) : entry,
  );
  return ctes === query.ctes && relations === query.relations ? query : { ...query, ctes, relations };
}

/** `substitute` that also enters sublinks. */
export function substituteDeep(expr: Expr, replace: Replace): Expr {
  const replacement = replace(expr);
  if (replacement) return replacement;
  const node = expr.args.length === 0 ? expr : mapArgs(expr, (arg) => substituteDeep(arg, replace));
  return node.kind === 'sublink' ? withSubselect(node, substituteInQuery(node.query, replace)) : node;
}

/** `substitute` on every expression of a query and of the queries within it. */
export function substituteInQuery(query: Query, replace: Replace): Query {
  const changed = mapQueryExprs(query, (expr) => substituteDeep(expr, replace));
  return mapSubqueries(changed, (subquery) => substituteInQuery(subquery, replace));
}

/** `forEachNode` that also enters sublinks. */
export function forEachNodeDeep(expr: Expr, visit: (node: Expr) => 'skip' | void): void {
  substituteDeep(expr, (node) => (visit(node) === 'skip' ? node : undefined));
}

/** `forEachNode` on every expression of a query and of the queries within it. */
export function forEachNodeInQuery(query: Query, visit: (node: Expr) => 'skip' | void): void {
  substituteInQuery(query, (node) => (visit(node) === 'skip' ? node : undefined));
}

export function someNodeInQuery(query: Query, test: (node: Expr) => boolean): boolean {
  let found = false;
  forEachNodeInQuery(query, (node) => {
    found ||= test(node);
    return found ? 'skip' : undefined;
  });
  return found;
}

/** Changes a query and every query within it, the inner ones first. */
export function mapLevels(query: Query, change: (level: Query) => Query): Query {
  const enter = (node: Expr): Expr => {
    const changed = mapArgs(node, enter);
    return changed.kind === 'sublink' ? withSubselect(changed, mapLevels(changed.query, change)) : changed;
  };
  return change(mapSubqueries(mapQueryExprs(query, enter), (subquery) => mapLevels(subquery, change)));
}

export function forEachLevel(query: Query, visit: (level: Query) => void): void {
  mapLevels(query, (level) => (visit(level), level));
}

export function relidsOfTree(tree: JoinTree, withOuterJoins = true): Relids {
  if (tree.kind === 'relation') return Relids.of(tree.id);
  if (tree.kind === 'list')
    return tree.items.reduce((all, item) => all.union(relidsOfTree(item, withOuterJoins)), Relids.EMPTY);
  const inputs = relidsOfTree(tree.left, withOuterJoins).union(relidsOfTree(tree.right, withOuterJoins));
  return withOuterJoins && tree.id !== 0 ? inputs.with(tree.id) : inputs;
}

/** Whether a column or placeholder belongs to the query level that has the relations `rels`. */
export function belongsTo(variable: Variable, rels: Relids): boolean {
  return variable.kind === 'column' ? rels.has(variable.rel) : variable.rels.overlaps(rels);
}

/** The relations of a query and of the queries within it. */
export function relationsWithin(query: Query): Relids {
  const ids: number[] = [];
  forEachLevel(query, (level) => level.relations.forEach(({ id }) => ids.push(id)));
  return Relids.from(ids);
}

/** What a query, or any query within it, reads from the levels around it. Repeats are included. */
export function outerReferences(query: Query): Variable[] {
  const own = relationsWithin(query);
  const found: Variable[] = [];
  forEachNodeInQuery(query, (node) => {
    if ((node.kind !== 'column' && node.kind !== 'placeholder') || belongsTo(node, own)) return;
    found.push(node);
    return 'skip';
  });
  return found;
}

/** A copy that can stand in one statement with the original: all that it defines has a new id. */
export function renumberQuery(query: Query, ids: IdSource): Query {
  const fresh = {
    relation: new Map<number, number>(),
    query: new Map<number, number>(),
    cte: new Map<number, number>(),
    placeholder: new Map<number, number>(),
  };
  const define = (kind: keyof typeof fresh, id: number): void => {
    if (!fresh[kind].has(id)) fresh[kind].set(id, ids.next(kind));
  };
  const own = relationsWithin(query);
  for (const id of own.members()) define('relation', id);
  forEachLevel(query, (level) => {
    define('query', level.id);
    for (const cte of level.ctes) define('cte', cte.id);
  });

  const renamed = (kind: keyof typeof fresh, id: number): number => fresh[kind].get(id) ?? id;
  const rel = (id: number): number => renamed('relation', id);
  const rels = (set: Relids): Relids => (set.overlaps(own) ? Relids.from(set.members().map(rel)) : set);

  function inExpr(original: Expr): Expr {
    const node = mapArgs(original, inExpr);
    if (node.kind === 'column') return updated(node, { rel: rel(node.rel), nulledBy: rels(node.nulledBy) });
    if (node.kind === 'aggregate' || node.kind === 'grouping') return { ...node, owner: renamed('query', node.owner) };
    if (node.kind !== 'placeholder' || !belongsTo(node, own)) return node;
    define('placeholder', node.id);
    return { ...node, id: renamed('placeholder', node.id), rels: rels(node.rels), nulledBy: rels(node.nulledBy) };
  }

  function inTree(node: JoinTree): JoinTree {
    if (node.kind === 'relation') return { ...node, id: rel(node.id) };
    if (node.kind === 'list') return { ...node, items: node.items.map(inTree) };
    return { ...node, id: rel(node.id), left: inTree(node.left), right: inTree(node.right) };
  }

  function inSetOperation(node: SetOperation | RelationNode): SetOperation | RelationNode {
    if (node.kind === 'relation') return { ...node, id: rel(node.id) };
    return { ...node, left: inSetOperation(node.left), right: inSetOperation(node.right) };
  }

  function inEntry(entry: RangeEntry): RangeEntry {
    const id = rel(entry.id);
    if (entry.kind === 'cte') return { ...entry, id, cte: renamed('cte', entry.cte) };
    if (entry.kind !== 'append') return { ...entry, id };
    return { ...entry, id, members: entry.members.map((member) => ({ ...member, rel: rel(member.rel) })) };
  }

  function inModification(modification: Modification): Modification {
    const { onConflict, merge } = modification;
    return {
      ...modification,
      rel: rel(modification.rel),
      onConflict: onConflict && { ...onConflict, excluded: rel(onConflict.excluded) },
      merge: merge && { ...merge, target: rel(merge.target) },
    };
  }

  return mapLevels(query, (original) => {
    const level = mapQueryExprs(original, inExpr);
    return {
      ...level,
      id: renamed('query', level.id),
      ctes: level.ctes.map((cte) => ({ ...cte, id: renamed('cte', cte.id) })),
      relations: level.relations.map(inEntry),
      from: inTree(level.from) as FromList,
      locks: level.locks.map((lock) => ({ ...lock, rel: rel(lock.rel) })),
      setOperation: level.setOperation && (inSetOperation(level.setOperation) as SetOperation),
      modification: level.modification && inModification(level.modification),
    };
  });
}
