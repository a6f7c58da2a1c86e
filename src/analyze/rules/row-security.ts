// Gives each table the conditions of its policies (the last part of fireRIRrules).
import type { Table } from '../../catalog/model.js';
import { conjuncts, makeAnd, makeOr } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { Query, TableEntry } from '../../query/query.js';
import { mapLevels } from '../../query/query-traverse.js';
import { mapArgs, someNode } from '../../query/traverse.js';
import { sameSyntax } from '../../sql/equal.js';
import { parseExpression } from '../../sql/parse.js';
import type { Expression } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { memoize } from '../../types/memo.js';
import { analyzeCondition } from '../expressions/expressions.js';
import type { Analysis } from '../scope/analysis.js';
import { QueryLevel } from '../scope/level.js';
import { sourceOf, visible } from '../scope/sources.js';
import { readStored } from '../stored/stored-queries.js';
import { type Alternatives, isBound, Policies } from './policies.js';

const parsers = new WeakMap<Table, (sql: string) => Expression>();

function parsed(table: Table, sql: string): Expression {
  let parse = parsers.get(table);
  if (!parse) parsers.set(table, (parse = memoize(parseExpression)));
  return parse(sql);
}

export function applyRowSecurity(analysis: Analysis, query: Query): Query {
  return analysis.readsSecuredTable ? new RowSecurity(analysis).apply(query) : query;
}

class RowSecurity {
  /** The tables whose policies' subqueries are being secured in turn. */
  private readonly open = new Set<Table>();

  constructor(private readonly analysis: Analysis) {}

  apply(query: Query): Query {
    return mapLevels(query, (level) =>
      level.relations.reduce(
        (current, entry) => (entry.kind === 'table' ? this.secure(current, entry) : current),
        level,
      ),
    );
  }

  private secure(query: Query, entry: TableEntry): Query {
    const { statement } = this.analysis;
    const { access, table, id } = entry;
    if (!access || !isBound(statement, table, access.role)) return query;
    const policies = new Policies(statement, table, access);
    const write = query.modification?.rel === id ? query.modification : null;
    const isLocked = query.locks.some(({ rel }) => rel === id);
    const same = (a: Alternatives, b: Alternatives): boolean =>
      a.length === b.length && a.every(({ sql }, i) => sameSyntax(parsed(table, sql), parsed(table, b[i].sql)));

    const filters = policies
      .filters(write, isLocked)
      .filter((filter, i, all) => !all.slice(0, i).some((earlier) => same(earlier, filter)))
      .map((filter) => this.conditionOf(entry, filter));
    const checks = (write ? policies.checks(write) : [])
      .filter(
        ({ purpose, alternatives }, i, all) =>
          !all.slice(0, i).some((earlier) => earlier.purpose === purpose && same(earlier.alternatives, alternatives)),
      )
      .map(({ alternatives }) => this.conditionOf(entry, alternatives));
    const secured =
      filters.length > 0 ? { ...entry, securityQuals: [...filters, ...(entry.securityQuals ?? [])] } : entry;
    return {
      ...query,
      relations: query.relations.map((each) => (each === entry ? secured : each)),
      modification: write ? { ...write, checks: [...checks, ...write.checks] } : query.modification,
    };
  }

  private conditionOf(entry: TableEntry, alternatives: Alternatives): readonly Expr[] {
    const { analysis, open } = this;
    const { table } = entry;
    const analyzed = alternatives.map(({ policy, sql }) =>
      readStored(
        analysis,
        { what: `policy "${policy}" on "${table.name}"`, definer: entry.definer, at: undefined },
        () => {
          const level = new QueryLevel(analysis, null);
          level.namespace = [visible(sourceOf(level.add({ ...entry, alias: table.name, columns: table.columns })))];
          return makeAnd(analyzeCondition(level, 'WHERE', parsed(table, sql)));
        },
      ),
    );
    const condition = makeOr(analyzed);
    if (!someNode(condition, ({ kind }) => kind === 'sublink')) return conjuncts(condition);
    if (open.has(table)) throw invalidSql(`infinite recursion detected in policy for relation "${table.name}"`);
    const secureWithin = (node: Expr): Expr => {
      const inner = mapArgs(node, secureWithin);
      return inner.kind === 'sublink' ? { ...inner, query: this.apply(inner.query) } : inner;
    };
    open.add(table);
    const secured = secureWithin(condition);
    open.delete(table);
    return conjuncts(secured);
  }
}
