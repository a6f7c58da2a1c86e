// The queries on the system catalogs. They run with an empty search path, so that every name they print carries its
// schema. A column that only some of the versions from 13 on have is guarded by the version or read through to_jsonb.

import { isOwnObject } from './operator-queries.js';
import { FOREIGN_SOURCE } from './storage-queries.js';

const USER_SCHEMA = `n.nspname !~ '^pg_' and n.nspname <> 'information_schema'`;
/** A standby has the statistics of an unlogged relation, but not its file. */
const IS_ABSENT = `c.relpersistence = 'u' and pg_is_in_recovery()`;
const CURRENT_PAGES = `case when ${IS_ABSENT} then greatest(c.relpages, 0)
  else pg_relation_size(c.oid) / current_setting('block_size')::int end::float8`;
const OWN_TABLESPACE = `(select spcname from pg_tablespace where oid = c.reltablespace)`;

function option(relation: string, name: string): string {
  return `(select option_value::int from pg_options_to_table(${relation}.reloptions) where option_name = '${name}')`;
}

function columnNames(relation: string, numbers: string): string {
  return `array(select attname::text from unnest(${numbers}) with ordinality u(number, position)
    join pg_attribute on attrelid = ${relation} and attnum = number order by position)`;
}

/** Runs before the search path and the settings are changed. */
export const SESSION = `
  select pg_catalog.to_jsonb(pg_catalog.now()) as captured_at,
    pg_catalog.current_setting('server_version') as version,
    pg_catalog.current_setting('server_version_num')::pg_catalog.int4 as version_number,
    nullif(pg_catalog.pg_jit_available(), false) as jit_available,
    pg_catalog.current_schemas(false)::pg_catalog.text[] as search_path, current_user as role,
    (select pg_catalog.json_object_agg(name, setting) from pg_catalog.pg_settings) as settings`;

export const DATABASE = `
  select case facts ->> 'datlocprovider' when 'i' then 'icu' when 'b' then 'builtin' end as collation_provider,
    coalesce(facts ->> 'datlocale', facts ->> 'daticulocale', facts ->> 'datcollate') as collation,
    array(select extname::text from pg_extension where extname <> 'plpgsql' order by extname) as extensions,
    (select extnamespace::regnamespace::text from pg_extension
      where extname = 'pageinspect' and current_setting('is_superuser')::bool) as inspector
  from pg_database d, to_jsonb(d) facts where datname = current_database()`;

export const COLLATIONS = `
  select collname as name, coalesce(facts ->> 'colllocale', facts ->> 'colliculocale', facts ->> 'collcollate') as locale,
    case collprovider when 'i' then 'icu' when 'b' then 'builtin' end as provider, collisdeterministic as deterministic
  from pg_collation c join pg_namespace n on n.oid = collnamespace, to_jsonb(c) facts where ${USER_SCHEMA} order by c.oid`;

/** `needs` is what must come along with a relation: its partitions or children, or what its query, rules and policies read. */
export const RELATIONS = `
  select c.oid, n.nspname as schema, relname as name, relkind as kind, nullif(not (${USER_SCHEMA}), false) as system,
    (select json_build_object('table', t.relname, 'column', attname)
      from pg_depend join pg_class t on t.oid = refobjid join pg_attribute on attrelid = t.oid and attnum = refobjsubid
      where c.relkind = 'S' and classid = 'pg_class'::regclass and objid = c.oid and refclassid = classid limit 1) as owned_by,
    array(select inhrelid from pg_inherits where inhparent = c.oid
      union select refobjid from pg_rewrite r join pg_depend on classid = 'pg_rewrite'::regclass and objid = r.oid
        where relkind <> 'm' and ev_class = c.oid and refclassid = 'pg_class'::regclass
      union select refobjid from pg_policy p join pg_depend on classid = 'pg_policy'::regclass and objid = p.oid
        where polrelid = c.oid and refclassid = 'pg_class'::regclass) as needs
  from pg_class c join pg_namespace n on n.oid = relnamespace
  where (${USER_SCHEMA} or n.nspname in ('pg_catalog', 'information_schema'))
    and relkind in ('r', 'p', 'm', 'v', 'f', 'S') order by c.oid`;

export const VIEWS = `
  select n.nspname as schema, relname as name, pg_get_viewdef(c.oid) as definition,
    (select json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod)) order by attnum)
      from pg_attribute where attrelid = c.oid and attnum > 0) as row_type
  from pg_class c join pg_namespace n on n.oid = relnamespace where c.oid = any($1) and relkind = 'v' order by c.oid`;

/** For this and for functions, $1 lists the system schemas to take as well. */
export function typesQuery(version: number): string {
  const multirange = `(select format_type(rngtypid, null) from pg_range where rngmultitypid = t.oid)`;
  return `
  select n.nspname as schema, typname as name,
    case when typtype = 'e' then array(select enumlabel::text from pg_enum where enumtypid = t.oid order by enumsortorder) end as labels,
    case when typtype = 'd' then format_type(typbasetype, typtypmod) end as base_type,
    case when typtype = 'd' then typnotnull or exists (select from pg_constraint where contypid = t.oid) end as constrained,
    (select array_agg(name order by name) from (select conname::text from pg_constraint where contypid = t.oid and contype = 'c'
      union select 'NOT NULL' where typnotnull) k(name)) as constraint_names,
    case when typtype = 'd' then pg_get_expr(typdefaultbin, 0) end as default,
    (select collname from pg_collation where oid = typcollation and (typtype = 'b' or collname <> 'default')) as collation,
    case when typtype = 'b' then nullif(typlen, -1) end as length,
    case when typtype = 'b' then case typalign when 'c' then 1 when 's' then 2 when 'd' then 8 end end as alignment,
    nullif(typtype = 'b' and typbyval, false) as by_value, nullif(typispreferred, false) as preferred,
    case when typtype = 'b' then nullif(typcategory::text, 'U') end as category,
    coalesce((select format_type(rngsubtype, null) from pg_range where rngtypid = t.oid), ${version >= 14 ? multirange : 'null'}) as subtype,
    (select json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod),
        'collation', (select collname from pg_collation where oid = attcollation and collname <> 'default')) order by attnum)
      from pg_attribute where attrelid = typrelid and attnum > 0 and not attisdropped) as fields
  from pg_type t join pg_namespace n on n.oid = typnamespace left join pg_class c on c.oid = typrelid
  where (${isOwnObject('t.oid')} or n.nspname = any($1)) and typisdefined and not (typtype = 'b' and typcategory = 'A' and typelem <> 0)
    and (typrelid = 0 or relkind = 'c')
  order by t.oid`;
}

export function functionsQuery(version: number): string {
  const stepCost = (step: string): string => `(select procost from pg_proc where oid = ${step})`;
  const argumentsOf = `unnest(coalesce(proallargtypes, proargtypes::oid[]), proargmodes, proargnames) with ordinality a(type, mode, name, position)`;
  return `
  select n.nspname as schema, proname as name,
    array(select format_type(type, null) from unnest(proargtypes) type) as arguments,
    (select array_agg(coalesce(name, '') order by position) from ${argumentsOf}
      where coalesce(mode, 'i') in ('i', 'b', 'v') having max(name) <> '') as argument_names,
    array(select value from ${argumentsOf}, pg_get_function_arg_default(p.oid, position::int) value
      where value is not null order by position) as defaults,
    nullif(provariadic <> 0, false) as variadic,
    (select json_agg(json_build_object('name', coalesce(name, ''), 'type', format_type(type, null)) order by position)
      from ${argumentsOf} where mode in ('o', 'b', 't')) as outputs,
    case when proretset then 'SETOF ' else '' end || format_type(prorettype, null) as returns,
    case prokind when 'a' then 'aggregate' when 'w' then 'window' end as kind,
    lanname as language,
    case when (lanname = 'sql' or lanname = 'plpgsql' and provolatile <> 'v' and not proretset)
        and not prosecdef and proconfig is null
      then coalesce(${version >= 14 ? 'pg_get_function_sqlbody(p.oid)' : 'null'}, prosrc) end as body,
    ${version >= 14 ? 'nullif(prosqlbody is not null, false)' : 'null'} as bound_body,
    case provolatile when 'i' then 'immutable' when 's' then 'stable' else 'volatile' end as volatility,
    case proparallel when 's' then 'safe' when 'r' then 'restricted' else 'unsafe' end as parallel,
    proisstrict as strict, nullif(proleakproof, false) as leakproof, procost, nullif(prorows, 0) as prorows,
    (select proname from pg_proc s where s.oid = p.prosupport) as support,
    (select json_build_object('state_type', format_type(aggtranstype, null), 'state_space', nullif(aggtransspace, 0),
        'transition_cost', ${stepCost('aggtransfn')}, 'final_cost', ${stepCost('aggfinalfn')}, 'combine_cost', ${stepCost('aggcombinefn')},
        'serialize_cost', ${stepCost('aggserialfn')}, 'deserialize_cost', ${stepCost('aggdeserialfn')},
        'kind', case aggkind when 'o' then 'ordered-set' when 'h' then 'hypothetical' end,
        'direct_arguments', nullif(aggnumdirectargs, 0), 'transition', aggtransfn::regprocedure::text, 'initial_value', agginitval,
        'modifies_state', nullif(aggfinalmodify = 'w', false), 'sort_operator', nullif(aggsortop, 0)::regoperator::text)
      from pg_aggregate where aggfnoid = p.oid) as aggregate
  from pg_proc p join pg_namespace n on n.oid = pronamespace join pg_language l on l.oid = prolang
  where (${isOwnObject('p.oid')} or n.nspname = any($1)) and prokind <> 'p'
    and not (proargtypes::oid[] || prorettype) && '{internal,trigger,event_trigger}'::regtype[]::oid[]
  order by p.oid`;
}

export function tablesQuery(version: number): string {
  // Before 14, a table that was never analyzed looks like one that was found empty.
  const reltuples = version >= 14 ? 'reltuples' : 'case when relpages = 0 and reltuples = 0 then -1 else reltuples end';
  return `
  select c.oid, n.nspname as schema, relname as name, (${reltuples})::float8 as reltuples, relpages, relallvisible,
    ${CURRENT_PAGES} as current_pages, nullif(${IS_ABSENT}, false) as absent,
    ${option('c', 'fillfactor')} as fillfactor, ${option('c', 'parallel_workers')} as parallel_workers,
    ${OWN_TABLESPACE} as tablespace, ${FOREIGN_SOURCE} as foreign,
    array(select attnum from pg_attribute where attrelid = c.oid and attisdropped order by attnum) as dropped_columns,
    pg_get_partkeydef(c.oid) as partition_by,
    array(select inhparent from pg_inherits where inhrelid = c.oid order by inhseqno) as parents,
    nullif(relhassubclass and not exists (select from pg_inherits where inhparent = c.oid), false) as had_children,
    pg_get_expr(relpartbound, c.oid) as partition_bound,
    not row_security_active(c.oid) and (select bool_and(has_column_privilege(c.oid, attnum, 'select')) is not false
      from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped) as readable,
    (select count(*)::int from pg_statistic_ext where stxrelid = c.oid) as statistics_objects,
    (select json_agg(json_build_object('number', attnum, 'name', attname, 'type', format_type(atttypid, atttypmod),
        'not_null', nullif(attnotnull and not exists (select from pg_constraint
          where conrelid = c.oid and contype = 'n' and conkey[1] = attnum and not convalidated), false),
        'default', (select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = c.oid and adnum = attnum),
        'generated', case when attidentity <> '' then 'identity' when attgenerated = 's' then 'stored' when attgenerated = 'v' then 'virtual' end,
        'identity_always', nullif(attidentity = 'a', false),
        'added_with_default', nullif(atthasmissing, false),
        'collation', (select collname from pg_collation where oid = attcollation and collname <> 'default')) order by attnum)
      from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped) as columns,
    (select json_agg(json_build_object('name', conname, 'columns', ${columnNames('conrelid', 'conkey')}, 'table', confrelid::int8,
        'referenced', ${columnNames('confrelid', 'confkey')}) order by conname)
      from pg_constraint k where conrelid = c.oid and contype = 'f' and to_jsonb(k) ->> 'conenforced' is distinct from 'false') as foreign_keys,
    array(select pg_get_expr(conbin, conrelid) from pg_constraint
      where conrelid = c.oid and contype = 'c' and convalidated order by conname) as checks,
    array(select conname::text from pg_constraint
      where conrelid = c.oid and contype = 'c' and convalidated order by conname) as check_names,
    (select json_agg(json_build_object('name', conname, 'condition', pg_get_expr(conbin, conrelid)) order by conname)
      from pg_constraint where conrelid = c.oid and contype = 'c' and not convalidated) as unvalidated_checks,
    case when relkind = 'm' then pg_get_viewdef(c.oid) end as query
  from pg_class c join pg_namespace n on n.oid = relnamespace
  where c.oid = any($1) and relkind in ('r', 'p', 'm', 'f') order by c.oid`;
}

/** `sql` is a key's value, and `ordering` what follows it in an ORDER BY that only this kind of index can serve. */
export const INDEXES = `
  select indrelid as table, c.relname as name, amname as method,
    nullif(indisunique, false) as unique, nullif(indisprimary, false) as primary, nullif(not indimmediate, false) as deferrable,
    nullif((to_jsonb(pg_index) ->> 'indnullsnotdistinct')::bool, false) as nulls_not_distinct,
    nullif(indisreplident, false) as replica_identity, ${OWN_TABLESPACE} as tablespace,
    (select true from pg_constraint where conrelid = indrelid and conindid = indexrelid and contype in ('u', 'x')) as constraint,
    (select json_agg(json_build_object(
        'column', a.attname,
        'expression', case when indkey[k] = 0 then pg_get_indexdef(indexrelid, k + 1, false) end,
        'descending', nullif(indoption[k] & 1 = 1, false),
        'nulls', case indoption[k] when 1 then 'last' when 2 then 'first' end,
        'opclass', case when not opcdefault or opcintype::regtype::text = 'character' and a.atttypid::regtype::text <> 'character' then opcname end,
        'collation', case when l.oid is distinct from coalesce(a.attcollation, 100) then collname end,
        'label', (select attname from pg_attribute where attrelid = indexrelid and attnum = k + 1),
        'sql', '(' || pg_get_indexdef(indexrelid, k + 1, false) || ')'
          || coalesce(' collate ' || l.collnamespace::regnamespace || '.' || quote_ident(collname), ''),
        'ordering', (select format('using operator(%s.%s) nulls %s', oprnamespace::regnamespace, oprname,
            case when indoption[k] & 2 = 2 then 'first' else 'last' end)
          from pg_amop join pg_operator p on p.oid = amopopr
          where amopfamily = opcfamily and amoplefttype = opcintype and amoprighttype = opcintype
            and amopstrategy = case when indoption[k] & 1 = 1 then 5 else 1 end limit 1)) order by k)
      from generate_series(0, indnkeyatts - 1) k join pg_opclass o on o.oid = indclass[k]
        left join pg_attribute a on attrelid = indrelid and attnum = indkey[k]
        left join pg_collation l on l.oid = indcollation[k]) as columns,
    ${columnNames('indrelid', '(indkey::int2[])[indnkeyatts:]')} as include,
    pg_get_expr(indpred, indrelid) as where,
    reltuples::float8, relpages, ${CURRENT_PAGES} as current_pages,
    (select json_object_agg(option_name, option_value) from pg_options_to_table(reloptions)
      where amname not in ('btree', 'hash', 'gist', 'spgist', 'gin', 'brin')) as options,
    ${option('c', 'pages_per_range')} as pages_per_range
  from pg_index join pg_class c on c.oid = indexrelid join pg_am m on m.oid = relam
  where indrelid = any($1) and indisvalid order by c.oid`;

/** Not every type's arrays are printed with commas: PostGIS has colons. So values are joined by a mark of our own. */
function valueList(array: string): string {
  return `case when strpos(${array}::text, chr(1)) > 0 then ${array}::text::text[]
    else (string_to_array(chr(1) || array_to_string(${array}, chr(1)), chr(1)))[2:] end`;
}

/** A row of pg_stats, or of pg_stats_ext_exprs, as JSON. */
function statsObject(alias: string, withValues: boolean, withRanges: boolean): string {
  const numbers = [
    'null_frac',
    'avg_width',
    'n_distinct',
    'correlation',
    'most_common_freqs',
    'most_common_elem_freqs',
    'elem_count_histogram',
  ];
  const values = ['most_common_vals', 'histogram_bounds', 'most_common_elems'];
  if (withRanges) {
    numbers.push('range_empty_frac');
    values.push('range_length_histogram', 'range_bounds_histogram');
  }
  const fields = [
    ...numbers.map((name) => `'${name}', ${alias}.${name}`),
    ...(withValues ? values.map((name) => `'${name}', ${valueList(`${alias}.${name}`)}`) : []),
  ];
  return `json_build_object(${fields.join(', ')})`;
}

export function statisticsQuery(version: number, withValues: boolean): string {
  return `
  select schemaname as schema, tablename as relation, attname as column, inherited,
    ${statsObject('s', withValues, version >= 17)} as stats
  from pg_stats s where schemaname = any($1) and tablename = any($2)`;
}

export function extendedStatisticsQuery(version: number, withValues: boolean): string {
  const expressions = `(select json_agg(json_build_object('expression', source, 'stats',
      (select ${statsObject('x', withValues, false)} from pg_stats_ext_exprs x
        where (x.statistics_schemaname, x.statistics_name, x.expr) = (e.statistics_schemaname, e.statistics_name, source)
          ${version >= 15 ? 'and x.inherited = e.inherited' : ''} limit 1)) order by position)
    from unnest(e.exprs) with ordinality u(source, position))`;
  return `
  select schemaname as schema, tablename as relation, statistics_name as name, attnames::text[] as columns,
    ${version >= 14 ? expressions : 'null'} as expressions, ${version >= 15 ? 'inherited' : 'null'} as inherited,
    n_distinct::text::json, dependencies::text::json, ${withValues ? 'most_common_vals' : 'null'} as most_common_vals,
    most_common_freqs, most_common_base_freqs
  from pg_stats_ext e where schemaname = any($1) and tablename = any($2)
  order by statistics_schemaname, statistics_name, inherited`;
}
