// In PostgreSQL: parse_analyze_varparams, in analyze.c.
import { makeBoolean, makeConst } from '../query/build.js';
import type { Query } from '../query/query.js';
import { IdSource, type Statement } from '../query/statement.js';
import type { QueryStatement } from '../sql/script.js';
import { Types } from '../types/builtin.js';
import { analyzeIn } from './expressions/expressions.js';
import { type AssumedTypes, assumeParameterTypes, isTypeFault } from './parameter-types.js';
import { analyzeQuery, analyzeSubquery } from './query.js';
import { type Product, Rewriter } from './rules/rewriter.js';
import { applyRowSecurity } from './rules/row-security.js';
import { Analysis } from './scope/analysis.js';
import { QueryLevel } from './scope/level.js';
import { resolveType } from './typing/type-names.js';

export type { Product };

/** `SELECT WHERE false`. */
export function emptyQuery(statement: Statement): Query {
  const level = new QueryLevel(new Analysis(statement), null);
  return level.toQuery({ from: { kind: 'list', items: [], quals: [makeBoolean(false)] } });
}

/**
 * Resolves the names and types of a statement, and applies defaults, views, rules and policies. Only rules make
 * other than one statement of it. With `params`, values in PostgreSQL's text form, each `$n` becomes a constant, as in a
 * custom plan. An EXECUTE brings its own values.
 */
export function analyzeStatement(
  syntax: QueryStatement,
  statement: Statement,
  params?: readonly (string | null)[],
): Product[] {
  const mentions: number[] = [];
  try {
    return analyzeAssuming(syntax, statement, params, NONE_ASSUMED, mentions);
  } catch (error) {
    // Where the text itself hands the statement to the server without types, the server's refusal stands.
    const isTyped = syntax.arguments.length > 0 || syntax.explain?.some(({ name }) => name === 'generic_plan');
    if (mentions.length === 0 || isTyped || !isTypeFault(error)) throw error;
    const assumed = assumeParameterTypes((types, seen) =>
      analyzeAssuming(syntax, { ...statement, ids: new IdSource(), warn: () => {} }, params, types, seen),
    );
    if (!assumed) throw error;
    const types = [...assumed].map(([number, type]) => `$${number} as ${statement.catalog.types.typeName(type)}`);
    statement.warn(`the statement does not tell the type of every parameter; planned with ${types.join(', ')}`);
    return analyzeAssuming(syntax, statement, params, assumed, []);
  }
}

const NONE_ASSUMED: AssumedTypes = new Map();

function analyzeAssuming(
  syntax: QueryStatement,
  statement: Statement,
  params: readonly (string | null)[] | undefined,
  assumed: AssumedTypes,
  mentions: number[],
): Product[] {
  const analysis = new Analysis(statement, analyzeSubquery);
  const { parameters } = analysis;
  parameters.mentions = mentions;
  const level = new QueryLevel(analysis, null);
  const values =
    syntax.arguments.length > 0
      ? syntax.arguments.map((value) => analyzeIn(level, 'EXECUTE parameters', value))
      : params?.map((text) => makeConst(Types.unknown, text));
  if (values?.length) parameters.supply(values, statement.settings.plan_cache_mode === 'force_generic_plan');
  parameters.declare(syntax.parameterTypes.map((type) => resolveType(analysis, type).type));
  parameters.assume(assumed);
  const at = 'table' in syntax.query ? syntax.query.table.at : syntax.start;
  const products = new Rewriter(analysis, at).rewrite(analyzeQuery(level, syntax.query));
  if (mentions.length > 0 && !values?.length) statement.cannotStart = true;
  return products.map((product) => (product === 'NOTIFY' ? product : applyRowSecurity(analysis, product)));
}
