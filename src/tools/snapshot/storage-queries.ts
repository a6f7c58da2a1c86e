// The queries for tablespaces and foreign servers.

function optionIn(options: string, name: string): string {
  return `(select option_value from pg_options_to_table(${options}) where option_name = '${name}')`;
}

export const TABLESPACES = `
  select spcname as name, nullif(t.oid = dattablespace, false) as default,
    ${optionIn('spcoptions', 'seq_page_cost')}::float8 as seq_page_cost,
    ${optionIn('spcoptions', 'random_page_cost')}::float8 as random_page_cost
  from pg_tablespace t, pg_database where datname = current_database() and spcoptions is not null order by spcname`;

function switchedOn(name: string): string {
  return `'${name}', nullif(coalesce(${optionIn('ftoptions', name)}, ${optionIn('srvoptions', name)})::bool, false)`;
}

/** Of the table `c`. Only the options that bear on plans are read, since others can hold addresses and secrets. */
export const FOREIGN_SOURCE = `(select json_build_object('server', srvname,
    'wrapper', coalesce((select regexp_replace(proname, '_handler$', '') from pg_proc where oid = fdwhandler), fdwname),
    'fdw_startup_cost', ${optionIn('srvoptions', 'fdw_startup_cost')}::float8,
    'fdw_tuple_cost', ${optionIn('srvoptions', 'fdw_tuple_cost')}::float8,
    'extensions', regexp_split_to_array(nullif(${optionIn('srvoptions', 'extensions')}, ''), ' *, *'),
    ${switchedOn('use_remote_estimate')}, ${switchedOn('async_capable')})
  from pg_foreign_table join pg_foreign_server s on s.oid = ftserver join pg_foreign_data_wrapper w on w.oid = srvfdw
  where ftrelid = c.oid)`;
