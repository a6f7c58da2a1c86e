import { readFileSync } from 'node:fs';
import { analyzeStatement } from '../../src/analyze/analyze.js';
import { loadCatalog, type Catalog } from '../../src/catalog/catalog.js';
import type { Expr } from '../../src/query/expr.js';
import type { Query } from '../../src/query/query.js';
import { IdSource, type Statement } from '../../src/query/statement.js';
import { parseScript } from '../../src/sql/parse.js';
import { Budget } from '../../src/support/budget.js';
import { SqlError } from '../../src/support/errors.js';
import { profileOf } from '../../src/support/profile.js';
import { DEFAULT_SETTINGS } from '../../src/support/settings.js';
import { formatValue } from '../../src/types/values.js';

export const shop = loadCatalog(JSON.parse(readFileSync(new URL('../../examples/shop.json', import.meta.url), 'utf8')));

export function newStatement(catalog: Catalog = shop, warnings: string[] = []): Statement {
  const settings = { ...DEFAULT_SETTINGS, search_path: catalog.searchPath };
  return {
    catalog,
    profile: profileOf(18),
    settings,
    ids: new IdSource(),
    budget: new Budget(),
    warn: (message) => warnings.push(message),
  };
}

interface Options {
  readonly catalog?: Catalog;
  readonly params?: readonly (string | null)[];
  readonly warnings?: string[];
}

export function analyze(sql: string, { catalog, params, warnings }: Options = {}): Query {
  const [syntax] = parseScript(sql);
  if (syntax.kind !== 'query') throw new Error('not a query');
  return analyzeStatement(syntax, newStatement(catalog, warnings), params)[0] as Query;
}

export function refusal(sql: string, options?: Options): SqlError {
  try {
    analyze(sql, options);
  } catch (error) {
    if (error instanceof SqlError) return error;
    throw error;
  }
  throw new Error('it was accepted');
}

/** An expression with every cast and type spelt out. A column is `#relation.column`, then `^joins` that null it. */
export function sketch(expr: Expr): string {
  const args = expr.args.map(sketch).join(', ');
  switch (expr.kind) {
    case 'column':
      return `#${expr.rel}.${expr.column}${expr.nulledBy.isEmpty ? '' : `^${expr.nulledBy.members().join('^')}`}`;
    case 'const':
      return `${expr.value === null ? 'null' : formatValue(expr.type, expr.value, shop.valueEnv('UTC'))}:${expr.type.name}`;
    case 'param':
      return `$${expr.number}:${expr.type.name}`;
    case 'op':
      return `${expr.op.fn.name}(${args})`;
    case 'array-op':
      return `${expr.quantifier} ${expr.op.fn.name}(${args})`;
    case 'call':
    case 'aggregate':
      return `${expr.fn.name}(${args})`;
    case 'coerce':
      return `${expr.via} ${expr.type.name}(${args})`;
    default:
      return `${expr.kind}(${args})`;
  }
}

export function sketchTargets(sql: string, options?: Options): string[] {
  return analyze(sql, options).targets.map(({ expr }) => sketch(expr));
}
