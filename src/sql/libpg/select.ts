import type * as Pg from 'libpg-query';
import { unsupported } from '../../support/errors.js';
import { QUERY_DEPTH, SET_OPERATION_DEPTH } from '../limits.js';
import type {
  Alias,
  ColumnDefinition,
  CommonTable,
  Cycle,
  FromItem,
  GroupItem,
  Join,
  Locking,
  Output,
  Search,
  Select,
  SelectClauses,
  TableName,
  With,
} from '../syntax.js';
import { readExpression, readExpressions, readOptional, readOrderings } from './expressions.js';
import { readJsonTable } from './json.js';
import { readQuery } from './modify.js';
import { bareName, listItems, type Reader, readTypeName, strings, unwrap, unwrapAll } from './reader.js';
import { is, tagOf } from './tree.js';
import { readWindow } from './windows.js';
import { readXmlTable } from './xml.js';

export function readSelect(reader: Reader, select: Pg.SelectStmt): Select {
  const chain: Pg.SelectStmt[] = [];
  let first = select;
  for (; first.larg; first = first.larg) chain.push(first);
  const levels = QUERY_DEPTH + chain.length * SET_OPERATION_DEPTH;
  reader.gauge.enter(levels);
  let result = readSelectForm(reader, first, readClauses(reader, first));
  reader.gauge.leave(QUERY_DEPTH);
  for (const link of chain.reverse()) {
    const { op, all = false, rarg } = link;
    const operator = op === 'SETOP_UNION' ? 'union' : op === 'SETOP_INTERSECT' ? 'intersect' : 'except';
    const right = readSelect(reader, rarg!);
    result = { kind: 'set-operation', ...readClauses(reader, link), operator, all, left: result, right };
    reader.gauge.leave(SET_OPERATION_DEPTH);
  }
  return result;
}

function readSelectForm(reader: Reader, select: Pg.SelectStmt, clauses: SelectClauses): Select {
  const { valuesLists, distinctClause: distinct } = select;
  if (select.intoClause) throw unsupported('SELECT INTO', reader.place(select.intoClause.rel?.location));
  if (valuesLists) {
    return { kind: 'values', ...clauses, rows: valuesLists.map((row) => readExpressions(reader, listItems(row))) };
  }
  return {
    kind: 'select',
    with: clauses.with,
    orderBy: clauses.orderBy,
    limit: clauses.limit,
    offset: clauses.offset,
    withTies: clauses.withTies,
    locking: clauses.locking,
    // A plain DISTINCT is a list of one empty node.
    distinct: distinct !== undefined && (tagOf(distinct[0]) === '' || readExpressions(reader, distinct)),
    outputs: readOutputs(reader, select.targetList),
    from: readFromList(reader, select.fromClause),
    where: readOptional(reader, select.whereClause),
    groupBy: readGroupItems(reader, select.groupClause),
    groupDistinct: select.groupDistinct ?? false,
    having: readOptional(reader, select.havingClause),
    windows: unwrapAll(select.windowClause, 'WindowDef').map((window) => readWindow(reader, window)),
  };
}

const LOCK_STRENGTHS: Partial<Record<Pg.LockClauseStrength, Locking['strength']>> = {
  LCS_FORKEYSHARE: 'key share',
  LCS_FORSHARE: 'share',
  LCS_FORNOKEYUPDATE: 'no key update',
};
const LOCK_WAITS = { LockWaitBlock: 'block', LockWaitSkip: 'skip locked', LockWaitError: 'nowait' } as const;

function readClauses(reader: Reader, select: Pg.SelectStmt): SelectClauses {
  return {
    with: readWith(reader, select.withClause),
    orderBy: readOrderings(reader, select.sortClause),
    limit: readOptional(reader, select.limitCount),
    offset: readOptional(reader, select.limitOffset),
    withTies: select.limitOption === 'LIMIT_OPTION_WITH_TIES',
    locking: unwrapAll(select.lockingClause, 'LockingClause').map(({ strength, waitPolicy, lockedRels }) => ({
      strength: LOCK_STRENGTHS[strength!] ?? 'update',
      wait: LOCK_WAITS[waitPolicy!],
      tables: unwrapAll(lockedRels, 'RangeVar').map((table) => readTable(reader, table)),
    })),
  };
}

const MATERIALIZATIONS = {
  CTEMaterializeDefault: 'default',
  CTEMaterializeAlways: 'always',
  CTEMaterializeNever: 'never',
} as const;

function readSearch(search: Pg.CTESearchClause): Search {
  return {
    breadthFirst: search.search_breadth_first ?? false,
    keys: strings(search.search_col_list),
    column: search.search_seq_column!,
  };
}

function readCycle(reader: Reader, cycle: Pg.CTECycleClause): Cycle {
  const at = reader.place(cycle.location);
  return {
    keys: strings(cycle.cycle_col_list),
    mark: cycle.cycle_mark_column!,
    found: { ...readExpression(reader, cycle.cycle_mark_value), at },
    notFound: { ...readExpression(reader, cycle.cycle_mark_default), at },
    path: cycle.cycle_path_column!,
  };
}

function readCommonTable(reader: Reader, cte: Pg.CommonTableExpr): CommonTable {
  const { search_clause: search, cycle_clause: cycle } = cte;
  return {
    at: reader.place(cte.location),
    name: cte.ctename!,
    columns: strings(cte.aliascolnames),
    materialized: MATERIALIZATIONS[cte.ctematerialized!],
    query: readQuery(reader, cte.ctequery!)!,
    search: search ? readSearch(search) : null,
    cycle: cycle ? readCycle(reader, cycle) : null,
  };
}

export function readWith(reader: Reader, clause: Pg.WithClause | undefined): With | null {
  if (!clause) return null;
  const ctes = unwrapAll(clause.ctes, 'CommonTableExpr').map((cte) => readCommonTable(reader, cte));
  return { recursive: clause.recursive ?? false, ctes };
}

export function readOutputs(reader: Reader, nodes: readonly Pg.Node[] | undefined): Output[] {
  return unwrapAll(nodes, 'ResTarget').map(({ val, name }) => ({
    value: readExpression(reader, val),
    alias: name ?? null,
  }));
}

function readGroupItems(reader: Reader, nodes: readonly Pg.Node[] = []): GroupItem[] {
  reader.gauge.enter(1);
  const items = nodes.map((node): GroupItem => {
    if (is(node, 'RowExpr') && node.RowExpr.row_format === 'COERCE_IMPLICIT_CAST') {
      return { kind: 'group-list', items: readGroupItems(reader, node.RowExpr.args) };
    }
    if (!is(node, 'GroupingSet')) return readExpression(reader, node);
    const { kind, content, location } = node.GroupingSet;
    if (kind === 'GROUPING_SET_EMPTY') return { kind: 'group-list', items: [] };
    return {
      kind: kind === 'GROUPING_SET_ROLLUP' ? 'rollup' : kind === 'GROUPING_SET_CUBE' ? 'cube' : 'sets',
      at: reader.place(location),
      items: readGroupItems(reader, content),
    };
  });
  reader.gauge.leave(1);
  return items;
}

export function readAlias(alias: Pg.Alias | undefined): Alias | null {
  return alias ? { name: alias.aliasname!, columns: strings(alias.colnames) } : null;
}

export function readTable(reader: Reader, table: Pg.RangeVar): TableName {
  return {
    kind: 'table',
    at: reader.place(table.location),
    schema: table.schemaname ?? null,
    name: table.relname!,
    only: !table.inh,
    alias: readAlias(table.alias),
    sample: null,
  };
}

export function readFromList(reader: Reader, nodes: readonly Pg.Node[] = []): FromItem[] {
  return nodes.map((node) => readFromItem(reader, node));
}

export function readFromItem(reader: Reader, node: Pg.Node): FromItem {
  if (is(node, 'RangeVar')) return readTable(reader, node.RangeVar);
  if (is(node, 'JoinExpr')) return readJoin(reader, node.JoinExpr);
  if (is(node, 'RangeSubselect')) {
    const { subquery, lateral = false, alias } = node.RangeSubselect;
    const query = readSelect(reader, unwrap(subquery, 'SelectStmt'));
    return { kind: 'derived', query, lateral, alias: readAlias(alias) };
  }
  if (is(node, 'RangeFunction')) {
    const { functions = [], coldeflist, ordinality = false, alias } = node.RangeFunction;
    const calls = functions.map(listItems).map(([call, columns]) => ({
      call: readExpression(reader, call),
      columns: readColumnDefinitions(reader, coldeflist ?? listItems(columns)),
    }));
    return { kind: 'functions', calls, ordinality, alias: readAlias(alias) };
  }
  if (is(node, 'RangeTableSample')) {
    const { relation, method, args, repeatable, location } = node.RangeTableSample;
    const sample = {
      at: reader.place(location),
      method: bareName(method),
      args: readExpressions(reader, args),
      seed: readOptional(reader, repeatable),
    };
    return { ...readTable(reader, unwrap(relation, 'RangeVar')), sample };
  }
  if (is(node, 'JsonTable')) return readJsonTable(reader, node.JsonTable);
  return readXmlTable(reader, unwrap(node, 'RangeTableFunc'));
}

function readColumnDefinitions(reader: Reader, nodes: readonly Pg.Node[]): ColumnDefinition[] {
  return unwrapAll(nodes, 'ColumnDef').map(({ colname, typeName }) => ({
    name: colname!,
    type: readTypeName(reader, typeName!),
  }));
}

const JOIN_TYPES: Partial<Record<Pg.JoinType, Join['type']>> = {
  JOIN_LEFT: 'left',
  JOIN_RIGHT: 'right',
  JOIN_FULL: 'full',
};

function readJoin(reader: Reader, join: Pg.JoinExpr): Join {
  reader.gauge.enter(1);
  const result: Join = {
    kind: 'join',
    type: JOIN_TYPES[join.jointype!] ?? 'inner',
    left: readFromItem(reader, join.larg!),
    right: readFromItem(reader, join.rarg!),
    on: readOptional(reader, join.quals),
    using: join.isNatural ? 'natural' : join.usingClause ? strings(join.usingClause) : null,
    usingAlias: join.join_using_alias?.aliasname ?? null,
    alias: readAlias(join.alias),
  };
  reader.gauge.leave(1);
  return result;
}
