// pgplan/core: all of the library that needs neither Node nor a server.
export type { Advice } from './tools/advise/advice.js';
export { type AdviseOptions, adviseSql } from './tools/advise/advise.js';
export {
  adviseWorkload,
  type WorkloadAdvice,
  type WorkloadAdviceOptions,
} from './tools/advise/workload/advise-workload.js';
export { type Catalog, loadCatalog } from './catalog/catalog.js';
export type { CatalogDocument } from './catalog/format.js';
export { loadMigrations, loadSqlCatalog, type MigrationOptions } from './planner/schema-catalog.js';
export type { MigratedCatalog, MigrationSource } from './schema/migrations/history.js';
export type { Baseline } from './tools/check/baseline.js';
export { type CheckOptions, type CheckResult, checkSql, checkWorkload } from './tools/check/check.js';
export { type CompareOptions, compareSql, type Comparison } from './tools/compare/compare.js';
export { type DiffTarget, diffWorkload, type StatementDiff, type WorkloadDiff } from './tools/diff/diff.js';
export { adviseIndexes, type IndexAdvice, type IndexOptions } from './tools/indexes/indexes.js';
export { explain, type ExplainOptions } from './explain/explain.js';
export type { PlanNode } from './explain/plan-tree.js';
export type { CollapseCut, JoinLevel, Joinlist, SpecialJoin } from './planner/describe-joins.js';
export type { ParameterValue } from './planner/parameters.js';
export {
  describeJoins,
  type JoinDescription,
  type PlanOptions,
  type PlanResult,
  planScript,
  planSql,
} from './planner/plan-sql.js';
export type { SearchName, SearchReport } from './planner/plan-statement.js';
export { type Report, type ReportOptions, reportSql } from './tools/report/report.js';
export type { JoinProblem, JoinRelation, SearchFunction } from './search/custom.js';
export { formatCatalog } from './catalog/format-document.js';
export { whatIf, type WhatIfChanges } from './tools/what-if/what-if.js';
export type { Why } from './tools/why/result.js';
export { type WhyOptions, whySql } from './tools/why/why.js';
export { readWorkload, type WorkloadFile } from './tools/workload/read-workload.js';
export type { Workload, WorkloadStatement } from './tools/workload/workload.js';
export { CatalogError, type ErrorCode, PgplanError, SqlError } from './support/errors.js';
export type { Settings } from './support/settings.js';
