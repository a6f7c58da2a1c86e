// Joins a rule's action to the statement that fires it (rewriteRuleAction).
//   UPDATE t SET a = 1 WHERE id = 7, under DO ALSO INSERT INTO log VALUES (old.a, new.a)
//     =>  INSERT INTO log SELECT t.a, 1 FROM t WHERE t.id = 7
import type { RuleEntry } from '../../catalog/access-format.js';
import { makeAnd, NO_ARGS } from '../../query/build.js';
import type { ColumnRef, Expr } from '../../query/expr.js';
import type { JoinTree, Query, RangeEntry } from '../../query/query.js';
import {
  forEachNodeDeep,
  mapEntryExprs,
  mapTargets,
  outerReferences,
  someNodeInQuery,
  substituteDeep,
  substituteInQuery,
} from '../../query/query-traverse.js';
import { parseExpression, parseStatement } from '../../sql/parse.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import { analyzeCondition } from '../expressions/expressions.js';
import { isSpecialCall } from '../expressions/special-calls.js';
import { analyzeSubquery } from '../query.js';
import type { Analysis } from '../scope/analysis.js';
import { QueryLevel } from '../scope/level.js';
import { onlyByName, sourceOf, visible } from '../scope/sources.js';
import { readStored } from '../stored/stored-queries.js';
import { nullFor } from '../writes/assignments.js';
import { relationOf, type WrittenEntry } from '../writes/target-table.js';
import { byColumn } from '../writes/new-values.js';
import { copyOf, replacingColumns } from './replace-columns.js';
import { asScanned } from './view-writes.js';

function mentions(exprs: readonly Expr[], rel: number): boolean {
  let found = false;
  for (const expr of exprs)
    forEachNodeDeep(expr, (node) => void (found ||= node.kind === 'column' && node.rel === rel));
  return found;
}

/** An item that has come to read the firing statement's relations must now say so. */
function withLateralMark(entry: RangeEntry): RangeEntry {
  let reads = entry.kind === 'subquery' && outerReferences(entry.query).length > 0;
  mapEntryExprs(entry, (expr) => (forEachNodeDeep(expr, ({ kind }) => void (reads ||= kind === 'column')), expr));
  return reads ? { ...entry, lateral: true } : entry;
}

/** One rule as one statement fires it. OLD is the written relation itself; NEW is a relation until it is replaced. */
export class FiredRule {
  private readonly newRow: RangeEntry;
  private readonly written: readonly Expr[];

  constructor(
    private readonly analysis: Analysis,
    private readonly rule: RuleEntry,
    private readonly original: Query,
    private readonly target: WrittenEntry,
    private readonly at: number,
  ) {
    this.newRow = { ...target, id: analysis.newRelationId(), alias: 'new' };
    const { where } = rule;
    this.written = !where
      ? NO_ARGS
      : this.read(visible, (level) => analyzeCondition(level, 'WHERE', parseExpression(where)));
  }

  /** Holds for the rows that a conditional rule leaves to the statement itself. */
  get leavesRow(): Expr {
    const args = [substituteDeep(copyOf(makeAnd(this.written), this.analysis.statement.ids), this.newValues())];
    return {
      kind: 'boolean-test',
      type: Types.bool,
      typmod: -1,
      collation: null,
      args,
      expected: 'true',
      negated: true,
    };
  }

  analyzeAction(sql: string): Query {
    return this.read(onlyByName, (level) => analyzeSubquery(level, parseStatement(sql)));
  }

  /** The action for each row of the firing statement. Of INSERT ... SELECT it is the SELECT that takes those rows. */
  join(action: Query): Query {
    const selected = action.relations.find(({ kind }) => kind === 'subquery');
    if (action.modification?.command !== 'insert' || selected?.kind !== 'subquery')
      return this.withReturning(substituteInQuery(this.withRows(action), this.newValues()));
    if (this.original.ctes.some((cte) => cte.query.modification))
      throw invalidSql('a rule whose action is INSERT ... SELECT cannot follow a WITH that writes', this.at);
    const query = this.withRows(selected.query);
    const relations = action.relations.map((entry) => (entry === selected ? { ...selected, query } : entry));
    return this.withReturning(substituteInQuery({ ...action, relations }, this.newValues()));
  }

  private read<T>(expose: typeof visible, work: (level: QueryLevel) => T): T {
    const { analysis, rule, target, newRow, at } = this;
    const definer = relationOf(target);
    return readStored(analysis, { what: `rule "${rule.name}" on "${definer.name}"`, definer, at }, () => {
      const level = new QueryLevel(analysis, null);
      const rows = [{ ...target, alias: 'old' }, newRow].filter((_, i) => rule.event !== (i ? 'delete' : 'insert'));
      level.namespace = rows.map((entry) => expose(sourceOf(level.add(entry))));
      return work(level);
    });
  }

  private withRows(action: Query): Query {
    const { original, target, written, newRow } = this;
    const uses = (rel: number): boolean =>
      mentions(written, rel) || someNodeInQuery(action, (node) => node.kind === 'column' && node.rel === rel);
    const readsOld = uses(target.id) || (this.rule.event === 'update' && uses(newRow.id));
    const keepsPlace = !readsOld && mentions(original.from.quals, target.id);
    const isTarget = (item: JoinTree): boolean => item.kind === 'relation' && item.id === target.id;
    const items = [
      ...original.from.items.filter((item) => keepsPlace || !isTarget(item)),
      ...action.from.items,
      ...(readsOld ? original.from.items.filter(isTarget) : []),
    ];
    const quals = [...action.from.quals, ...written, ...original.from.quals];
    if (action.setOperation && items.length + quals.length > 0)
      throw invalidSql('conditional UNION/INTERSECT/EXCEPT statements are not implemented', this.at);
    const clash = action.ctes.find(({ name }) => original.ctes.some((other) => other.name === name));
    if (clash)
      throw invalidSql(`WITH query name "${clash.name}" is in both the statement and a rule's action`, this.at);
    const scansView = target.kind === 'view' && (readsOld || keepsPlace);
    const inherited = original.relations.map((entry) =>
      scansView && entry.id === target.id ? asScanned(target) : entry,
    );
    return {
      ...action,
      ctes: [...action.ctes, ...original.ctes],
      relations: [...inherited, ...action.relations.map(withLateralMark)],
      from: { kind: 'list', items, quals },
    };
  }

  private newValues(): (node: Expr) => Expr | undefined {
    const { original, target } = this;
    const { columns, command } = original.modification!;
    const values = byColumn({ columns, values: original.targets.map(({ expr }) => expr) });
    const valueOf = (column: ColumnRef): Expr => {
      const value = values.get(column.column);
      if (value && isSpecialCall(value, 'subquery_output'))
        throw invalidSql('a rule cannot read from NEW a column that is set by (...) = (SELECT ...)', this.at);
      return value ?? (command === 'update' ? { ...column, rel: target.id } : nullFor(column));
    };
    return replacingColumns(this.newRow, valueOf, this.analysis.statement.ids);
  }

  /** The action's RETURNING says what the columns are; the statement's says what is made of them. */
  private withReturning(action: Query): Query {
    const { modification } = action;
    if (!modification?.returning.length) return action;
    const valueOf = ({ column }: ColumnRef): Expr => {
      if (column < 0) throw invalidSql('a rule cannot return a system column', this.at);
      return modification.returning[column - 1].expr;
    };
    const replace = replacingColumns(this.target, valueOf, this.analysis.statement.ids);
    const returning = mapTargets(this.original.modification!.returning, (expr) => substituteDeep(expr, replace));
    return { ...action, modification: { ...modification, returning } };
  }
}
