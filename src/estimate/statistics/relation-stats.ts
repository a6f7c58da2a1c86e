import { analyzeExpr } from '../../analyze/expressions/expressions.js';
import { exposeTable } from '../../analyze/scope/sources.js';
import { onRelation, StoredCache } from '../../analyze/stored/stored-cache.js';
import type { ColumnStats, ExtendedStats, Table } from '../../catalog/model.js';
import { sameExpr } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { stripRelabel } from '../../query/traverse.js';
import { foldConstants } from '../../rewrite/folding/fold.js';
import { parseExpression } from '../../sql/parse.js';
import { SqlError } from '../../support/errors.js';
import type { Datum } from '../../types/model.js';
import { parseValue } from '../../types/values.js';
import type { RelationFacts } from '../scope.js';
import { envOf } from './comparisons.js';

/** One `CREATE STATISTICS`, in which an expression is a column with a negative number. */
export interface StatsObject extends Pick<ExtendedStats, 'columns' | 'nDistinct' | 'dependencies'> {
  readonly commonRows: readonly CommonRow[];
}

export interface CommonRow {
  readonly values: readonly Datum[];
  readonly frequency: number;
  readonly baseFrequency: number;
}

/** The extended statistics that describe one relation of a query. */
export class RelationStats {
  readonly objects: readonly StatsObject[];
  /** Whether policies hide some of the rows that were sampled. */
  readonly isSecured: boolean;
  /** Shared by all the objects; the first has the number -1. */
  private readonly expressions: { readonly expr: Expr; readonly stats: ColumnStats | null }[] = [];

  constructor(
    readonly statement: Statement,
    table: Table,
    { id, hasChildren, entry }: RelationFacts,
  ) {
    this.isSecured = entry.securityQuals !== undefined;
    this.objects = table.extendedStats
      .filter(({ inherited }) => inherited === hasChildren)
      .flatMap((object): StatsObject | [] => {
        if (object.expressions.length === 0) return object;
        const exprs = analyzeExpressions(statement, table, object);
        return exprs
          ? this.renumbered(
              object,
              exprs.map((expr) => foldConstants(onRelation(expr, id), statement)),
            )
          : [];
      });
  }

  /** The number of the column or the known expression that `expr` is, or 0. */
  columnOf(expr: Expr): number {
    const bare = stripRelabel(expr);
    if (bare.kind === 'column') return Math.max(bare.column, 0);
    return -1 - this.expressions.findIndex((known) => sameExpr(known.expr, bare));
  }

  /** Distinct counts, unlike the other statistics, are not matched through a relabeling. */
  countedAs(expr: Expr): number {
    return stripRelabel(expr) === expr ? this.columnOf(expr) : 0;
  }

  statsOf(expr: Expr): ColumnStats | null {
    return this.expressions[-1 - this.columnOf(expr)]?.stats ?? null;
  }

  /** The entry that counts the combinations of the most `columns`, if of two or more. Expressions go first. */
  combinedDistinct(columns: readonly number[]): StatsObject['nDistinct'][number] | null {
    const expressionsIn = (numbers: readonly number[]): number => numbers.filter((number) => number < 0).length;
    const [best] = this.objects
      .flatMap(({ nDistinct }) => nDistinct)
      .filter((entry) => entry.columns.every((column) => columns.includes(column)))
      .sort((a, b) => expressionsIn(b.columns) - expressionsIn(a.columns) || b.columns.length - a.columns.length);
    return best ?? null;
  }

  private renumbered(object: ExtendedStats, exprs: readonly Expr[]): StatsObject {
    const numbers = exprs.map(
      (expr, i) =>
        this.columnOf(expr) || -this.expressions.push({ expr: stripRelabel(expr), stats: object.expressions[i].stats }),
    );
    const shared = (column: number): number => (column > 0 ? column : numbers[-1 - column]);
    const env = envOf(this.statement);
    const read = (text: string | null, i: number): Datum =>
      text === null ? null : parseValue(exprs[i].type, text, -1, env);
    return {
      columns: [...object.columns, ...numbers],
      nDistinct: object.nDistinct.map(({ columns, count }) => ({ columns: columns.map(shared), count })),
      dependencies: object.dependencies.map(({ from, to, degree }) => ({
        from: from.map(shared),
        to: shared(to),
        degree,
      })),
      commonRows: object.commonRows.map((row) => ({
        ...row,
        values: [...row.values, ...row.expressionValues.map(read)],
      })),
    };
  }
}

const analyzed = new StoredCache<ExtendedStats, readonly Expr[] | null>();

function analyzeExpressions(statement: Statement, table: Table, object: ExtendedStats): readonly Expr[] | null {
  return analyzed.get(statement, object, (level) => {
    exposeTable(level, table);
    try {
      return object.expressions.map(({ text }) => analyzeExpr(level, parseExpression(text)));
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      level.analysis.statement.warn(`the statistics object ${object.name} is ignored: ${error.message}`);
      return null;
    }
  });
}

const byRelation = new WeakMap<RelationFacts, RelationStats>();

/** Null unless the relation is a table with extended statistics. */
export function relationStats(statement: Statement, relation: RelationFacts | null | undefined): RelationStats | null {
  if (relation?.entry.kind !== 'table' || relation.entry.table.extendedStats.length === 0) return null;
  let stats = byRelation.get(relation);
  if (stats === undefined)
    byRelation.set(relation, (stats = new RelationStats(statement, relation.entry.table, relation)));
  return stats;
}
