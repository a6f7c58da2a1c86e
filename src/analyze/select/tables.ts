// In PostgreSQL: addRangeTableEntry, in parse_relation.c.
import type { Table, View } from '../../catalog/model.js';
import type { Query, RangeEntry, SubqueryEntry, TableEntry, TableSample } from '../../query/query.js';
import { parseSelect } from '../../sql/parse.js';
import type { Expression, Name, Sample, Select, TableName } from '../../sql/syntax.js';
import { invalidSql, unsupported } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import { analyzeIn } from '../expressions/expressions.js';
import { analyzeQuery } from '../query.js';
import { renameColumns } from '../scope/aliases.js';
import type { Analysis } from '../scope/analysis.js';
import { QueryLevel } from '../scope/level.js';
import { readStored } from '../stored/stored-queries.js';
import { outputColumns } from '../targets/output-columns.js';
import { coerceArgument } from '../typing/coerce.js';
import { findCte } from './ctes.js';
import { missingRelation } from './missing-relation.js';

const ONLY_TABLES_ARE_SAMPLED = 'TABLESAMPLE clause can only be applied to tables and materialized views';

export function findRelation(level: QueryLevel, written: Name): Table | View {
  const { schema, name } = written;
  const relation = level.analysis.statement.catalog.findRelation(schema, name, level.analysis.searchPath);
  if (relation) return relation;
  throw missingRelation(level, written);
}

/** The methods with an underscore are those of contrib extensions. */
const SAMPLE_ARGUMENTS = {
  system: Types.float4,
  bernoulli: Types.float4,
  system_rows: Types.int8,
  system_time: Types.float8,
};

function isSampleMethod(method: string): method is TableSample['method'] {
  return Object.hasOwn(SAMPLE_ARGUMENTS, method);
}

function analyzeSample(level: QueryLevel, { method, args, seed, at }: Sample): TableSample {
  if (!isSampleMethod(method)) throw unsupported(`TABLESAMPLE method ${method}`, at);
  const { types } = level.analysis;
  if (method.includes('_') && types.isComplete && !types.hasExtension(`tsm_${method}`)) {
    throw invalidSql(`tablesample method ${method} does not exist`, at, `It comes with the extension tsm_${method}.`);
  }
  if (seed && method.includes('_')) throw invalidSql(`tablesample method ${method} does not support REPEATABLE`, at);
  if (args.length !== 1) throw invalidSql(`tablesample method ${method} requires 1 argument, not ${args.length}`, at);
  const argument = (syntax: Expression, type: PgType): TableSample['percent'] =>
    coerceArgument(level.analysis, analyzeIn(level, 'functions in FROM', syntax), type, 'TABLESAMPLE', syntax.at);
  return { method, percent: argument(args[0], SAMPLE_ARGUMENTS[method]), seed: seed && argument(seed, Types.float8) };
}

export function tableEntry(level: QueryLevel, table: Table, { alias, only, sample, at }: TableName): TableEntry {
  const { analysis } = level;
  if (sample && (table.foreign || table.isSequence)) throw invalidSql(ONLY_TABLES_ARE_SAMPLED, at);
  let entry: TableEntry = {
    kind: 'table',
    id: analysis.newRelationId(),
    alias: alias?.name ?? table.name,
    columns: renameColumns(table.columns, alias, at),
    lateral: false,
    table,
    inherit: !only,
    definer: analysis.definer,
    sample: sample && analyzeSample(level, sample),
  };
  if (table.partialReaders.includes(analysis.role!)) entry = { ...entry, isPartlyReadable: true };
  if (table.rowSecurity === 'off') return entry;
  analysis.readsSecuredTable = true;
  return { ...entry, access: { role: analysis.role, selects: true, updates: false } };
}

/** The server prints the marks of a CYCLE clause as casts, which its own grammar does not take there. */
function withParsableCycleMarks(definition: string): string {
  const marks = /( CYCLE .* TO )('(?:[^']|'')*')::([\w ."]+) DEFAULT ('(?:[^']|'')*')::\3(?= USING )/g;
  return definition.replace(marks, '$1$3 $2 DEFAULT $3 $4');
}

const definitions = new WeakMap<View, Select>();

function expandView(analysis: Analysis, view: View, at: number): Query {
  const { openViews } = analysis;
  if (openViews.has(view)) throw invalidSql(`view "${view.name}" is defined in terms of itself`, at);
  const definer = view.securityInvoker ? undefined : view;
  openViews.add(view);
  const query = readStored(analysis, { what: `view "${view.name}"`, definer, at }, () => {
    let definition = definitions.get(view);
    if (!definition) definitions.set(view, (definition = parseSelect(withParsableCycleMarks(view.definition))));
    return analyzeQuery(new QueryLevel(analysis, null), definition);
  });
  openViews.delete(view);
  if (view.columnNames.length === 0) return query;
  return {
    ...query,
    targets: query.targets.map((target, i) => ({ ...target, name: view.columnNames[i] ?? target.name })),
  };
}

export function viewEntry({ analysis }: QueryLevel, view: View, { alias, at }: TableName): SubqueryEntry {
  const query = expandView(analysis, view, at);
  const columns = renameColumns(outputColumns(query), alias, at);
  const id = analysis.newRelationId();
  return {
    kind: 'subquery',
    id,
    alias: alias?.name ?? view.name,
    columns,
    lateral: false,
    rowType: view.rowType,
    query,
    view,
  };
}

/** The entry for a name in FROM: a CTE, a table or a view. */
export function namedEntry(level: QueryLevel, syntax: TableName): RangeEntry {
  const { schema, name, sample, at } = syntax;
  const found = (schema === null && findCte(level, name)) || findRelation(level, syntax);
  if ('kind' in found && found.kind === 'table') return tableEntry(level, found, syntax);
  if (sample) throw invalidSql(ONLY_TABLES_ARE_SAMPLED, at);
  return 'kind' in found ? viewEntry(level, found, syntax) : found.reference(level, syntax);
}
