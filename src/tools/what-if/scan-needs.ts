import type { Catalog } from '../../catalog/catalog.js';
import type { Table } from '../../catalog/model.js';
import { selectivityOfAll } from '../../estimate/selectivity.js';
import { printExpr } from '../../explain/print-expr.js';
import type { Clause } from '../../jointree/clause.js';
import type { PlannerLevel } from '../../paths/level.js';
import type { Ordering } from '../../paths/path.js';
import { exprsOf } from '../../paths/projection.js';
import type { Scan } from '../../paths/scan.js';
import type { Expr } from '../../query/expr.js';
import { hasSubplan, isMutable, isVolatile } from '../../query/properties.js';
import { columnsOf, someNode, stripRelabel } from '../../query/traverse.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { baseType, Types } from '../../types/builtin.js';
import { BtreeStrategy, type Operator, type OperatorClass } from '../../types/model.js';
import { membershipIn } from '../../types/own-operators.js';
import { typicalWidth } from '../../types/width.js';
import { direction, type Key } from './candidate.js';

// What one scan of a table asks for, read from the planner's conditions, equivalence classes and wanted orders.

/** A value that an index could hold. */
export interface Term {
  readonly key: Key;
  readonly columns: readonly string[];
  /** The share of rows that pass the condition on it. */
  readonly share: number;
}

export interface Filter {
  readonly expr: Expr;
  readonly sql: string;
  readonly columns: readonly string[];
  readonly share: number;
}

/** A B-tree refuses rows beyond 2,700 bytes, and a column that is this wide on average may well have one. */
const MAX_KEY_BYTES = 120;
/** Equality with one of so few values is taken for part of the statement, and not for an argument that varies. */
const MAX_FILTER_VALUES = 250;
const MIN_BRIN_CORRELATION = 0.95;
const TRIGRAM_CLASS = 'gin_trgm_ops';
const PATTERN_CLASSES = new Map([
  [Types.text, 'text_pattern_ops'],
  [Types.varchar, 'text_pattern_ops'],
  [Types.bpchar, 'bpchar_pattern_ops'],
]);

/** Hosts often keep extensions in a schema that is not on the search path. */
function trigramClass({ document, searchPath }: Catalog): string {
  const schema = document.operator_classes?.find(({ name }) => name === TRIGRAM_CLASS)?.schema;
  return schema && !searchPath.includes(schema) ? `${quoteIdentifier(schema)}.${TRIGRAM_CLASS}` : TRIGRAM_CLASS;
}

export class ScanNeeds {
  readonly equalities: Term[] = [];
  readonly ranges: Term[] = [];
  /** Compared with other relations' values. */
  readonly joins: Term[] = [];
  /** Keys that stand alone: the arms of an OR, and the lists of a row comparison. */
  readonly others: (readonly Term[])[] = [];
  readonly byMethod: { readonly method: string; readonly term: Term }[] = [];
  readonly orders: (readonly Term[])[] = [];
  /** Conditions that a partial index could have. */
  readonly filters: Filter[] = [];
  /** The columns that any condition or order reads. */
  readonly tested = new Set<string>();
  /** Whether it has a pattern that only pg_trgm's index could serve, and that extension is not installed. */
  lacksTrigrams = false;

  constructor(
    private readonly level: PlannerLevel,
    private readonly scan: Scan,
    readonly table: Table,
    private readonly trustsConstants: boolean,
  ) {
    const { relation, rel } = scan;
    for (const clause of relation.restrictions) this.addRestriction(clause);
    for (const clause of relation.joinClauses) this.addCondition(clause, 1, this.joins, this.joins);
    for (const values of relation.top.classes.filter(({ joins }) => joins)) {
      const members = values.membersFor(rel.relids).filter(({ relids }) => relids.equals(rel.relids));
      this.joins.push(...members.flatMap(({ expr }) => this.btreeTerm(expr, 1) ?? []));
    }
    const { order, groupOrder, distinctOrder } = level.goal;
    for (const ordering of new Set([order, groupOrder, distinctOrder])) this.addOrdering(ordering);
  }

  /** The columns that an index must hold to answer the scan alone, given that it settles the conditions `implied`. */
  columnsRead(implied: readonly Filter[] = []): string[] | undefined {
    const open = this.scan.relation.restrictions.filter(({ expr }) => !implied.some((filter) => filter.expr === expr));
    const refs = columnsOf([...exprsOf(this.scan.rel.output), ...open.map(({ expr }) => expr)]);
    const own = refs.filter(({ rel }) => rel === this.scan.id);
    if (own.some(({ column }) => column <= 0)) return undefined;
    return [...new Set(own.map(({ column }) => column))]
      .sort((a, b) => a - b)
      .map((n) => this.table.columns[n - 1].name);
  }

  private namesIn(expr: Expr): string[] {
    const own = columnsOf([expr]).filter(({ rel, column }) => rel === this.scan.id && column > 0);
    return [...new Set(own.map(({ column }) => this.table.columns[column - 1].name))];
  }

  /** Whether an index could compute it from a row. */
  private isStorable(expr: Expr): boolean {
    const isForeign = (node: Expr): boolean =>
      node.kind === 'column'
        ? node.rel !== this.scan.id || node.column <= 0
        : ['param', 'exec-param', 'placeholder', 'aggregate', 'window-call'].includes(node.kind);
    return this.namesIn(expr).length > 0 && !someNode(expr, isForeign) && !isMutable(expr) && !hasSubplan(expr);
  }

  private print(expr: Expr): string {
    const unreachable = (): never => {
      throw new Error('an index holds only columns and constants');
    };
    const column = (ref: { column: number }): string => quoteIdentifier(this.table.columns[ref.column - 1].name);
    const { statement } = this.level;
    return printExpr(expr, { statement, column, input: unreachable, param: unreachable, windowName: unreachable });
  }

  private term(operand: Expr, share: number, options: Key = {}): Term | undefined {
    const expr = stripRelabel(operand);
    if (!this.isStorable(expr)) return undefined;
    const columns = this.namesIn(expr);
    for (const name of columns) this.tested.add(name);
    const collation = operand.collation !== expr.collation && operand.collation ? operand.collation : undefined;
    const value = expr.kind === 'column' ? { column: columns[0] } : { expression: this.print(expr) };
    return { key: { ...value, ...(collation && { collation }), ...options }, columns, share };
  }

  private defaultClass(operand: Expr, method: string): OperatorClass | null | undefined {
    return this.level.statement.catalog.types.defaultOpclass(stripRelabel(operand).type, method);
  }

  private btreeTerm(operand: Expr, share: number, options?: Key): Term | undefined {
    const term = this.defaultClass(operand, 'btree') ? this.term(operand, share, options) : undefined;
    const column = this.table.column(term?.key.column ?? '');
    const width = column?.stats?.avgWidth || typicalWidth(operand.type, operand.typmod);
    return width <= MAX_KEY_BYTES || !column?.stats ? term : undefined;
  }

  private addRestriction(clause: Clause): void {
    const { expr } = clause;
    const share = selectivityOfAll(this.level, clause.alone, this.scan.id);
    this.addCondition(clause, share, this.equalities, this.ranges);
    if (!this.isStorable(expr) || !this.isFixedPart(expr)) return;
    this.filters.push({ expr, sql: this.print(expr), columns: this.namesIn(expr), share });
  }

  /** Whether the application will keep sending this very condition. */
  private isFixedPart(expr: Expr): boolean {
    const operand = stripRelabel(expr.args[0] ?? expr);
    if (operand.kind !== 'column') return false;
    if (expr.kind === 'null-test') return true;
    if (!this.trustsConstants) return false;
    if (['column', 'not', 'boolean-test'].includes(expr.kind)) return true;
    const { stats, type } = this.table.columns[operand.column - 1];
    const isFew =
      baseType(type).labels !== null || (stats !== null && stats.nDistinct > 0 && stats.nDistinct <= MAX_FILTER_VALUES);
    const isEquality = (expr.kind === 'op' || expr.kind === 'array-op') && ['=', '<>'].includes(expr.op.name);
    return isFew && isEquality && expr.args[1].kind === 'const';
  }

  private addCondition(clause: Clause, share: number, equalities: Term[], ranges: Term[]): void {
    const { expr, arms } = clause;
    for (const name of this.namesIn(expr)) this.tested.add(name);
    const add = (list: Term[], term: Term | undefined): void => void (term && list.push(term));
    if (arms) {
      const terms: Term[] = [];
      for (const part of arms.flat()) this.addCondition(part, share, terms, terms);
      this.others.push(...terms.map((term) => [term]));
    } else if (expr.kind === 'row-compare') {
      const terms = expr.args.slice(0, expr.ops.length).map((arg) => this.btreeTerm(arg, share));
      if (terms.every((term) => term !== undefined)) this.others.push(terms);
    } else if (expr.kind === 'op' || (expr.kind === 'array-op' && expr.quantifier === 'any')) {
      const [left, right] = expr.args;
      const isKey = (operand: Expr, value: Expr | undefined): boolean =>
        value !== undefined &&
        !this.level.relidsOf(value).has(this.scan.id) &&
        !isVolatile(value) &&
        this.isStorable(operand);
      const turned = expr.kind === 'op' && right && isKey(right, left) ? expr.op.commutator : null;
      if (turned) this.addComparison(right, turned, left, share, equalities, ranges);
      else if (isKey(left, right)) this.addComparison(left, expr.op, right, share, equalities, ranges);
    } else if (expr.kind === 'null-test') add(expr.negated ? ranges : equalities, this.btreeTerm(expr.args[0], share));
    else if (expr.kind === 'column') add(equalities, this.btreeTerm(expr, share));
    else if (expr.kind === 'not' && expr.args[0].kind === 'column')
      add(equalities, this.btreeTerm(expr.args[0], share));
  }

  private addComparison(
    operand: Expr,
    op: Operator,
    value: Expr,
    share: number,
    equalities: Term[],
    ranges: Term[],
  ): void {
    const { catalog } = this.level.statement;
    const { types } = catalog;
    const serves = (opclass: OperatorClass | null | undefined): boolean =>
      !!opclass && membershipIn(op, opclass.family)?.purpose === 'search';
    const propose = (method: string, term: Term | undefined): void =>
      void (term && this.byMethod.push({ method, term }));
    const btree = this.defaultClass(operand, 'btree');
    if (btree && serves(btree)) {
      const isEquality = membershipIn(op, btree.family)?.strategy === BtreeStrategy.equal;
      const term = this.btreeTerm(operand, share);
      const correlation = this.table.column(term?.key.column ?? '')?.stats?.correlation ?? 0;
      if (term) (isEquality ? equalities : ranges).push(term);
      else if (isEquality && this.defaultClass(operand, 'hash')) propose('hash', this.term(operand, share));
      if (!isEquality && Math.abs(correlation) >= MIN_BRIN_CORRELATION && serves(this.defaultClass(operand, 'brin')))
        propose('brin', term);
      return;
    }
    for (const method of ['gin', 'gist'])
      if (serves(this.defaultClass(operand, method))) propose(method, this.term(operand, share));
    if (serves(types.findOpclass('jsonb_path_ops', 'gin')))
      propose('gin', this.term(operand, share, { opclass: 'jsonb_path_ops' }));
    if (types.hasExtension('pg_trgm') && serves(types.findOpclass(TRIGRAM_CLASS, 'gin')))
      propose('gin', this.term(operand, share, { opclass: trigramClass(catalog) }));
    if (['~~', '~~*', '~', '^@'].includes(op.name)) this.addPattern(operand, op, value, share, ranges);
  }

  /** A fixed start makes a pattern a range, which in any collation but C takes a class of its own. */
  private addPattern(operand: Expr, { name }: Operator, pattern: Expr, share: number, ranges: Term[]): void {
    const { catalog } = this.level.statement;
    const opclass = PATTERN_CLASSES.get(baseType(stripRelabel(operand).type));
    const text = pattern.kind === 'const' && typeof pattern.value === 'string' ? pattern.value : undefined;
    const hasPrefix =
      name === '^@' || (name === '~~' && /^[^%_]/.test(text ?? '')) || (name === '~' && /^\^\w/.test(text ?? ''));
    const isBytewise = ['C', 'POSIX'].includes(
      operand.collation === 'default' ? catalog.collation : (operand.collation ?? ''),
    );
    const term = opclass && hasPrefix ? this.btreeTerm(operand, share, isBytewise ? {} : { opclass }) : undefined;
    if (term) ranges.push(term);
    else if (!catalog.types.hasExtension('pg_trgm')) this.lacksTrigrams = true;
  }

  /** The leading keys of a wanted order that come from this table. */
  private addOrdering(ordering: Ordering): void {
    const { relids } = this.scan.rel;
    const terms: Term[] = [];
    for (const { values, descending, nullsFirst } of ordering) {
      const expr = values.membersFor(relids).find((member) => member.relids.equals(relids))?.expr;
      if (expr?.kind === 'op' && terms.length === 0 && this.addDistance(expr.args[0], expr.op)) return;
      // An index is read backwards as well, so it can start ascending.
      const flips = ordering[0].descending;
      const term = expr && this.btreeTerm(expr, 1, direction(descending !== flips, nullsFirst !== flips));
      if (!term) break;
      terms.push(term);
    }
    if (terms.length > 0) this.orders.push(terms);
  }

  private addDistance(operand: Expr, op: Operator): boolean {
    const opclass = this.defaultClass(operand, 'gist');
    const term = opclass && membershipIn(op, opclass.family)?.purpose === 'order' ? this.term(operand, 1) : undefined;
    if (term) this.byMethod.push({ method: 'gist', term });
    return term !== undefined;
  }
}
