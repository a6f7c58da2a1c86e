// In PostgreSQL: rewriteSearchAndCycle, in rewriteSearchCycle.c.
import { builtinTypeName, columnName, literal, plainCall, simpleSelect } from '../../sql/build.js';
import type {
  CommonTable,
  Cycle,
  Expression,
  FromItem,
  Output,
  Search,
  Select,
  SetOperation,
} from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { DEPTH_FIELD } from '../expressions/rows.js';

// SEARCH and CYCLE are shorthand for further columns of a recursive CTE. Each branch of its UNION is wrapped in a
// query that computes them, from the branch's row and, in the recursive branch, the row that it came from.

interface AddedColumn {
  readonly name: string;
  readonly initial: Expression;
  readonly next: Expression;
}

function row(args: readonly Expression[], at: number): Expression {
  return { kind: 'row', at, args };
}

function keyColumns(keys: readonly string[], at: number): Expression[] {
  return keys.map((key) => columnName([key], at));
}

/** The keys of all rows on the way to this one. */
function pathColumn(name: string, keys: readonly string[], at: number): AddedColumn {
  const initial: Expression = { kind: 'array', at, args: [row(keyColumns(keys, at), at)] };
  return { name, initial, next: plainCall('pg_catalog', 'array_cat', [columnName([name], at), initial], at) };
}

function searchColumn({ breadthFirst, keys, column: name }: Search, at: number): AddedColumn {
  if (!breadthFirst) return pathColumn(name, keys, at);
  const zero: Expression = { kind: 'cast', at, value: literal('string', '0', at), type: builtinTypeName('int8', at) };
  const depth: Expression = { kind: 'field', at, value: columnName([name], at), name: DEPTH_FIELD };
  const deeper = plainCall('pg_catalog', 'int8inc', [depth], at);
  return { name, initial: row([zero, ...keyColumns(keys, at)], at), next: row([deeper, ...keyColumns(keys, at)], at) };
}

function cycleColumns({ keys, mark, found, notFound, path }: Cycle, at: number): AddedColumn[] {
  const left = row(keyColumns(keys, at), at);
  const seen: Expression = {
    kind: 'quantified',
    at,
    name: '=',
    quantifier: 'any',
    left,
    right: columnName([path], at),
  };
  const next: Expression = {
    kind: 'case',
    at,
    operand: null,
    arms: [{ when: seen, then: found }],
    otherwise: notFound,
  };
  return [{ name: mark, initial: notFound, next }, pathColumn(path, keys, at)];
}

function addedColumns({ search, cycle, at }: CommonTable): AddedColumn[] {
  return [...(search ? [searchColumn(search, at)] : []), ...(cycle ? cycleColumns(cycle, at) : [])];
}

/** The name by which the FROM items call the CTE. */
function aliasOf(cte: string, item: FromItem): string | undefined {
  if (item.kind === 'join') return aliasOf(cte, item.left) ?? aliasOf(cte, item.right);
  return item.kind === 'table' && item.schema === null && item.name === cte ? (item.alias?.name ?? cte) : undefined;
}

function derived(query: Select, name: string, columns: readonly string[]): FromItem[] {
  return [{ kind: 'derived', query, lateral: false, alias: { name, columns } }];
}

function recursiveUnion({ name, query, at }: CommonTable): SetOperation {
  if (query.kind === 'set-operation') return query;
  throw invalidSql(`WITH query "${name}" has SEARCH or CYCLE, but is not recursive`, at);
}

export function checkSearchAndCycle(cte: CommonTable): void {
  const { search, cycle, at } = cte;
  for (const [clause, keys] of [
    ['search', search?.keys ?? []],
    ['cycle', cycle?.keys ?? []],
  ] as const) {
    const repeated = keys.find((key, i) => keys.indexOf(key) < i);
    if (repeated !== undefined) throw invalidSql(`${clause} column "${repeated}" specified more than once`, at);
  }
  for (const side of search || cycle ? (['left', 'right'] as const) : []) {
    if (recursiveUnion(cte)[side].kind !== 'set-operation') continue;
    throw invalidSql(`with a SEARCH or CYCLE clause, the ${side} side of the UNION must be a SELECT`, at);
  }
}

/** How many of a CTE's last columns come from its SEARCH and CYCLE. */
export function addedColumnCount({ search, cycle }: CommonTable): number {
  return (search ? 1 : 0) + (cycle ? 2 : 0);
}

/** The CTE's query with the added columns in its first branch. */
export function widenFirstBranch(cte: CommonTable): SetOperation {
  const union = recursiveUnion(cte);
  const outputs: Output[] = [
    { value: { kind: 'column', at: cte.at, names: [], star: true }, alias: null },
    ...addedColumns(cte).map(({ name, initial }) => ({ value: initial, alias: name })),
  ];
  return { ...union, left: simpleSelect({ outputs, from: derived(union.left, '*TLOCRN*', cte.columns) }) };
}

/** The recursive branch with the added columns. `names` are those of all the CTE's columns. */
export function widenRecursiveBranch(cte: CommonTable, names: readonly string[]): Select {
  const { cycle, at } = cte;
  const branch = recursiveUnion(cte).right;
  const self = branch.kind === 'select' && branch.from.map((item) => aliasOf(cte.name, item)).find(Boolean);
  if (!self) {
    throw invalidSql(
      `with SEARCH or CYCLE, the recursive reference to "${cte.name}" must be in the FROM of the last SELECT`,
      at,
    );
  }
  const added = addedColumns(cte);
  const previous = added.map(({ name }) => ({ value: columnName([self, name], at), alias: null }));
  const values = [...keyColumns(names.slice(0, -added.length), at), ...added.map(({ next }) => next)];
  return simpleSelect({
    outputs: values.map((value) => ({ value, alias: null })),
    from: derived({ ...branch, outputs: [...branch.outputs, ...previous] }, '*TROCRN*', names),
    where: cycle && { kind: 'operator', at, name: '<>', left: columnName([cycle.mark], at), right: cycle.found },
  });
}
