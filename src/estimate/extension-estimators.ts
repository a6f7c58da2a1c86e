// Estimators and support functions that are an extension's own C code.
import type { Statement } from '../query/statement.js';
import type { Routine } from '../types/model.js';
import { DEFAULT_FUNCTION, DEFAULT_MATCHING } from './defaults.js';

export const POSTGIS_SUPPORT = 'postgis_index_supportfn';

/** What PostGIS itself assumes where it cannot use its statistics, which pg_stats does not show. */
const POSTGIS_DEFAULTS = { restriction: 0.0001, join: 0.001 };

function spatialEstimate(statement: Statement, isJoin: boolean): number {
  statement.warn(
    'PostGIS has statistics that pgplan cannot read, so the row estimate of a spatial condition is a default',
  );
  return isJoin ? POSTGIS_DEFAULTS.join : POSTGIS_DEFAULTS.restriction;
}

/** Stands in for an operator's estimator, with a warning. */
export function unknownEstimate(statement: Statement, operator: string, estimator: string, isJoin: boolean): number {
  if (estimator.startsWith('gserialized_')) return spatialEstimate(statement, isJoin);
  statement.warn(
    `the estimator ${estimator} of the operator ${operator} is not known, so its row estimate is a default`,
  );
  return DEFAULT_MATCHING;
}

/** The share of rows for which a function is true. */
export function functionEstimate(statement: Statement, { name, origin, support }: Routine, isJoin: boolean): number {
  if (support === POSTGIS_SUPPORT) return spatialEstimate(statement, isJoin);
  if (origin === 'catalog' && support !== null) {
    statement.warn(`the support function of ${name}() is not known; it may change the row estimate and use an index`);
  }
  return DEFAULT_FUNCTION;
}
