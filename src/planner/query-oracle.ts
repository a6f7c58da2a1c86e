import { analyzeStatement } from '../analyze/analyze.js';
import { outputColumns } from '../analyze/targets/output-columns.js';
import type { Catalog } from '../catalog/catalog.js';
import { describePlan } from '../explain/describe-plan.js';
import type { Query } from '../query/query.js';
import { IdSource, type Statement } from '../query/statement.js';
import type { QueryOracle } from '../schema/session.js';
import { parseScript } from '../sql/parse.js';
import { Budget } from '../support/budget.js';
import { invalidSql } from '../support/errors.js';
import { chooseProfile } from '../support/profile.js';
import { DEFAULT_SETTINGS } from '../support/settings.js';
import { Types } from '../types/builtin.js';
import { planStatement } from './plan-statement.js';

function analyzed(catalog: Catalog, sql: string): { query: Query; statement: Statement } {
  const [syntax] = parseScript(sql, 'libpg-query');
  if (syntax?.kind !== 'query') throw invalidSql('expected a query');
  const warn = (): void => {};
  const profile = chooseProfile(undefined, catalog.majorVersion, warn);
  const settings = { ...DEFAULT_SETTINGS, search_path: catalog.searchPath, row_security: false };
  const statement = { catalog, profile, settings, ids: new IdSource(), budget: new Budget(), warn };
  return { query: analyzeStatement(syntax, statement)[0] as Query, statement };
}

/** Tells the reader of DDL what a query gives, for the tables and indexes that are made from one. */
export const QUERY_ORACLE: QueryOracle = {
  columns(catalog, sql) {
    return outputColumns(analyzed(catalog, sql).query).map(({ name, type, typmod, collation }) => ({
      name,
      type: catalog.types.typeName(type === Types.unknown ? Types.text : type, typmod),
      collation: collation === null || collation === type.collation ? undefined : collation,
    }));
  },
  rows(catalog, sql) {
    const { query, statement } = analyzed(catalog, sql);
    return describePlan(planStatement(query, statement).plan, statement, false).rows;
  },
};
