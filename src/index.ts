import { loadParsers } from './sql/parse.js';

export { type Catalog, loadCatalog } from './catalog/catalog.js';
export { explain, type ExplainOptions } from './explain/explain.js';
export type { PlanNode } from './explain/plan-tree.js';
export type { ParameterValue } from './planner/parameters.js';
export { type PlanOptions, type PlanResult, planScript, planSql } from './planner/plan-sql.js';
export { CatalogError, type ErrorCode, PgplanError, SqlError } from './support/errors.js';
export type { Settings } from './support/settings.js';

// One parser is WebAssembly, which loads asynchronously. Waiting here keeps every call synchronous.
await loadParsers();
