import { queryPrinter } from '../../src/explain/query-printer.js';
import { readQuery, withAnalyzed } from '../../src/planner/script.js';
import type { AnalyzedQuery, CatalogSource } from '../../src/planner/script.js';
import { makeConst } from '../../src/query/build.js';
import type { Expr } from '../../src/query/expr.js';
import type { JoinTree, Query } from '../../src/query/query.js';
import type { Statement } from '../../src/query/statement.js';
import { substitute } from '../../src/query/traverse.js';
import { prepareQuery } from '../../src/rewrite/prepare.js';
import { Types } from '../../src/types/builtin.js';

const TYPES = { id: 'int', x: 'int', y: 'int', flag: 'boolean', name: 'varchar(20)', day: 'date' };

export const COLUMNS = Object.entries(TYPES).map(([name, type]) => ({ name, type }));

const CATALOG = {
  captured_at: '2025-06-01 12:00+00',
  tables: ['a', 'b', 'c'].map((name) => ({ name, columns: COLUMNS })),
};

export function analyzed(sql: string, catalog: CatalogSource = CATALOG): AnalyzedQuery {
  return withAnalyzed(readQuery(sql, catalog), (result) => result);
}

export function prepared({ query, statement }: AnalyzedQuery): Query {
  return prepareQuery(query, statement, { planCtes: () => undefined, finishExpr: (expr) => expr });
}

/** As EXPLAIN prints it, but with `'sublink'` for a sublink. */
export function printed(expr: Expr, query: Query, statement: Statement): string {
  const plain = substitute(expr, (node) => (node.kind === 'sublink' ? makeConst(Types.unknown, 'sublink') : undefined));
  return queryPrinter(statement, query.relations).expression(plain);
}

/** The join tree after all passes, such as `[(a left b on (a.x = b.x)) where (a.y = 1)]`. */
export function joinTree(sql: string): string {
  const source = analyzed(sql);
  const query = prepared(source);
  const conditions = (keyword: string, quals: readonly Expr[]): string =>
    quals.length === 0
      ? ''
      : ` ${keyword} ${quals.map((qual) => printed(qual, query, source.statement)).join(' and ')}`;
  const relation = (rel: number): string => {
    const entry = query.relations.find(({ id }) => id === rel)!;
    if (entry.kind === 'append') return `append(${entry.members.map((member) => relation(member.rel)).join(', ')})`;
    return entry.kind === 'table' ? entry.alias : entry.kind;
  };
  const describe = (node: JoinTree): string => {
    if (node.kind === 'relation') return relation(node.id);
    if (node.kind === 'list') return `[${node.items.map(describe).join(', ')}${conditions('where', node.quals)}]`;
    return `(${describe(node.left)} ${node.type} ${describe(node.right)}${conditions('on', node.quals)})`;
  };
  return describe(query.from) + conditions('having', query.having);
}
