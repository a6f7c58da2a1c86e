import { hasOwnClauses } from '../../../sql/build.js';
import type * as Syntax from '../../../sql/syntax.js';
import { quoteIdentifier } from '../../../support/identifiers.js';
import { ExpressionPrinter, words } from './print-expression.js';
import { printName, printNameList, printType } from './print-names.js';
import { Refusal } from './refusal.js';

const LINE_WIDTH = 100;
const STEP = '  ';
const MATERIALIZATION = { default: '', always: 'MATERIALIZED', never: 'NOT MATERIALIZED' };
const LOCK_WAITS = { block: '', 'skip locked': 'SKIP LOCKED', nowait: 'NOWAIT' };
const GROUPING_SETS = { rollup: 'ROLLUP ', cube: 'CUBE ', sets: 'GROUPING SETS ', 'group-list': '' };

/** One clause and one JOIN a line. */
export function printSelect(select: Syntax.Select): string {
  return new SelectPrinter('').lines(select).join('\n');
}

function printAlias(alias: Syntax.Alias | null): string {
  return alias ? quoteIdentifier(alias.name) + printNameList(alias.columns) : '';
}

/** Each depth has its own printer, because indenting finished text would change a literal that has a line break. */
class SelectPrinter {
  private readonly exprs = new ExpressionPrinter((select) => this.nested((printer) => printer.lines(select)));

  constructor(private readonly margin: string) {}

  lines(select: Syntax.Select): string[] {
    const { with: clause, orderBy, limit, offset, withTies, locking } = select;
    const { exprs } = this;
    const count = limit && exprs.print(limit);
    return [
      clause ? words('WITH', clause.recursive && 'RECURSIVE', clause.ctes.map((cte) => this.cte(cte)).join(', ')) : '',
      ...this.body(select),
      exprs.orderBy(orderBy),
      count && !withTies ? `LIMIT ${count}` : '',
      offset ? `OFFSET ${exprs.print(offset)}` : '',
      withTies ? `FETCH FIRST (${count}) ROWS WITH TIES` : '',
      ...locking.map(({ strength, tables, wait }) =>
        words(
          'FOR',
          strength.toUpperCase(),
          tables.length > 0 && `OF ${tables.map(printName).join(', ')}`,
          LOCK_WAITS[wait],
        ),
      ),
    ].filter((line) => line !== '');
  }

  /** In parentheses, and on one line if it is short. */
  private nested(write: (printer: SelectPrinter) => string[]): string {
    const margin = this.margin + STEP + STEP;
    const lines = write(new SelectPrinter(margin));
    const flat = lines.map((line) => line.trimStart()).join(' ');
    if (!flat.includes('\n') && margin.length + flat.length < LINE_WIDTH - 20) return `(${flat})`;
    return `(\n${lines.map((line) => margin + line).join('\n')}\n${this.margin + STEP})`;
  }

  private subquery(select: Syntax.Select): string {
    return this.nested((printer) => printer.lines(select));
  }

  private cte({ name, columns, materialized, query }: Syntax.CommonTable): string {
    return words(
      printAlias({ name, columns }),
      'AS',
      MATERIALIZATION[materialized],
      this.subquery(query as Syntax.Select),
    );
  }

  private body(select: Syntax.Select): string[] {
    const { exprs } = this;
    if (select.kind === 'values')
      return filled(
        'VALUES',
        select.rows.map((row) => `(${exprs.list(row)})`),
      );
    if (select.kind === 'set-operation') {
      const { operator, all, left, right } = select;
      const branch = (part: Syntax.Select, chains: boolean): string[] =>
        hasOwnClauses(part) || (part.kind === 'set-operation' && !(chains && part.operator === operator))
          ? [this.subquery(part)]
          : this.lines(part);
      return [...branch(left, true), words(operator.toUpperCase(), all && 'ALL'), ...branch(right, false)];
    }
    const { distinct, outputs, from, where, groupBy, groupDistinct, having, windows } = select;
    const keyword = words(
      'SELECT',
      distinct && 'DISTINCT',
      typeof distinct !== 'boolean' && `ON (${exprs.list(distinct)})`,
    );
    const items = from.flatMap((item, i) => {
      const [first, ...joins] = this.fromLines(item);
      return [`${i === 0 ? 'FROM' : `${STEP},`} ${first}`, ...joins];
    });
    return [
      ...filled(
        keyword,
        outputs.map(({ value, alias }) => words(exprs.print(value), alias && `AS ${quoteIdentifier(alias)}`)),
      ),
      ...items,
      ...this.condition('WHERE', where),
      ...(groupBy.length > 0
        ? filled(
            words('GROUP BY', groupDistinct && 'DISTINCT'),
            groupBy.map((item) => this.groupItem(item)),
          )
        : []),
      ...this.condition('HAVING', having),
      ...(windows.length > 0
        ? filled(
            'WINDOW',
            windows.map((window) => `${quoteIdentifier(window.name ?? '')} AS ${exprs.window(window)}`),
          )
        : []),
    ];
  }

  private condition(keyword: string, condition: Syntax.Expression | null): string[] {
    return (condition ? this.exprs.conjuncts(condition) : []).map(
      (text, i) => `${i === 0 ? keyword : `${STEP}AND`} ${text}`,
    );
  }

  private groupItem(item: Syntax.GroupItem): string {
    if (item.kind !== 'rollup' && item.kind !== 'cube' && item.kind !== 'sets' && item.kind !== 'group-list') {
      return this.exprs.print(item as Syntax.Expression);
    }
    return `${GROUPING_SETS[item.kind]}(${item.items.map((inner) => this.groupItem(inner)).join(', ')})`;
  }

  private fromLines(item: Syntax.FromItem): string[] {
    if (item.kind !== 'join')
      return [words(this.source(item), printAlias(item.alias), item.kind === 'table' && this.sample(item))];
    const { type, left, right, on } = item;
    const keyword = type === 'inner' ? (on ? 'JOIN' : 'CROSS JOIN') : `${type.toUpperCase()} JOIN`;
    const side = right.kind === 'join' ? this.nested((printer) => printer.fromLines(right)) : this.fromLines(right)[0];
    return [...this.fromLines(left), STEP + words(keyword, side, on && `ON ${this.exprs.conjuncts(on).join(' AND ')}`)];
  }

  private source(item: Exclude<Syntax.FromItem, Syntax.Join>): string {
    if (item.kind === 'table') return words(item.only && 'ONLY', printName(item));
    if (item.kind === 'derived') return words(item.lateral && 'LATERAL', this.subquery(item.query));
    if (item.kind === 'json-table') throw new Refusal('it uses JSON_TABLE');
    if (item.kind === 'xml-table') throw new Refusal('it uses XMLTABLE');
    const calls = item.calls.map(({ call, columns }) => {
      const definitions = columns.map(({ name, type }) => `${quoteIdentifier(name)} ${printType(type)}`);
      return words(this.exprs.print(call), columns.length > 0 && `AS (${definitions.join(', ')})`);
    });
    const isPlain = calls.length === 1 && item.calls[0].columns.length === 0;
    return words(isPlain ? calls[0] : `ROWS FROM (${calls.join(', ')})`, item.ordinality && 'WITH ORDINALITY');
  }

  private sample({ sample }: Syntax.TableName): string {
    if (!sample) return '';
    const seed = sample.seed && `REPEATABLE (${this.exprs.print(sample.seed)})`;
    return words(`TABLESAMPLE ${quoteIdentifier(sample.method)} (${this.exprs.list(sample.args)})`, seed);
  }
}

/** A keyword and a list, on as few lines as fit. */
function filled(keyword: string, items: readonly string[]): string[] {
  const lines = [keyword];
  items.forEach((item, i) => {
    const text = i < items.length - 1 ? `${item},` : item;
    if (i > 0 && lines[lines.length - 1].length + text.length >= LINE_WIDTH) lines.push(STEP + text);
    else lines[lines.length - 1] += ` ${text}`;
  });
  return lines;
}
