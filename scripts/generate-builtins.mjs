#!/usr/bin/env node
// Writes src/types/generated from the system catalogs of a throwaway server of each version.
import fs from 'node:fs';
import { builtinDifferences } from './builtin-differences.mjs';
import { startPostgres } from './postgres-server.mjs';
import { OTHER_VERSIONS, STANDARD_VERSION } from './postgres-versions.mjs';

const EXTENSIONS = [
  'btree_gin',
  'btree_gist',
  'citext',
  'hstore',
  'ltree',
  'pg_trgm',
  'pgcrypto',
  'unaccent',
  'uuid-ossp',
];
const FIRST_USER_OID = 16384;

// Oids of extension objects differ from server to server, so they are replaced by their rank.
const HELPERS = `
create temp table renumbered as
  select objid, ${FIRST_USER_OID} + row_number() over (order by objid) as id, extname::text
  from pg_depend d join pg_extension e on e.oid = d.refobjid and d.refclassid = 'pg_extension'::regclass
  where deptype = 'e' and objid >= ${FIRST_USER_OID};
create index on renumbered (objid);
create function pg_temp.id(o oid) returns bigint return coalesce((select id from renumbered where objid = o), o::bigint);
create function pg_temp.extension(o oid) returns text return (select extname from renumbered where objid = o);
create function pg_temp.type(o oid) returns text return (select typname from pg_type where oid = o);
create function pg_temp.proname(o oid) returns text return (select proname from pg_proc where oid = o);
create function pg_temp.routine(o oid) returns text return pg_temp.proname(o) || ' ' || pg_temp.id(o);
create function pg_temp.operator(o oid) returns text
  return (select oprname || ' ' || pg_temp.id(o) from pg_operator where oid = o);
create function pg_temp.flag(test boolean, letter text) returns text return case when test then letter else '' end;
create temp view kept_type as
  select t.* from pg_type t left join pg_type e on e.oid = t.typelem
  where (t.typnamespace = 'pg_catalog'::regnamespace or pg_temp.extension(t.oid) is not null)
    and t.typtype <> 'c' and e.typtype is distinct from 'c';
create temp view input_argument as
  select p.oid, a.position, p.proargnames[a.position] as name
  from pg_proc p, generate_series(1, coalesce(cardinality(p.proargmodes), p.pronargs)) a(position)
  where coalesce(p.proargmodes[a.position], 'i') in ('i', 'b', 'v');`;

/** File name, then each table's query. The first column is the key, and the names are those of the fields. */
const FILES = {
  types: {
    TYPES: `
      select typname as name, pg_temp.id(t.oid) as oid, typtype as kind, typlen as length, typcategory as category,
        pg_temp.flag(typbyval, 'v') || pg_temp.flag(typispreferred, 'p') as flags, typalign as alignment,
        (select collname from pg_collation where oid = typcollation) as collation,
        case when typsubscript = 'array_subscript_handler'::regproc then pg_temp.type(typelem) end as element,
        coalesce((select pg_temp.type(rngsubtype) from pg_range where rngtypid = t.oid),
          (select pg_temp.type(rngtypid) from pg_range where rngmultitypid = t.oid)) as subtype,
        pg_temp.extension(t.oid) as extension
      from kept_type t order by 2`,
    CASTS: `
      select pg_temp.type(castsource) as source, pg_temp.type(casttarget) as target, castcontext as context,
        castmethod as method, pg_temp.routine(castfunc) as function
      from pg_cast order by 2`,
  },
  routines: {
    ROUTINES: `
      select proname as name, pg_temp.id(p.oid) as oid,
        array_to_string(array(select pg_temp.type(a) from unnest(proargtypes) a), ' ') as arguments,
        pg_temp.type(prorettype) as returns,
        prokind::text || provolatile::text || proparallel::text
          || pg_temp.flag(proisstrict, 'S') || pg_temp.flag(proleakproof, 'L') as flags,
        (select min(oprname::text) from pg_operator where oprcode = p.oid) as operator,
        nullif(procost, 1) as cost, nullif(prorows, 0) as rows, pg_temp.proname(prosupport) as support,
        pg_temp.extension(p.oid) as extension, pg_temp.type(provariadic) as variadic,
        (select string_agg(coalesce(name, ''), ' ' order by position) from input_argument a
          where a.oid = p.oid having max(name) <> '') as names,
        (select string_agg(coalesce(n, '') || ':' || pg_temp.type(t), ' ' order by k)
          from unnest(proallargtypes, proargmodes, proargnames) with ordinality u(t, m, n, k)
          where m in ('o', 'b', 't')) as outputs,
        (select json_agg(d order by position)::text from input_argument a, pg_get_function_arg_default(a.oid, position) d
          where a.oid = p.oid and d is not null) as defaults,
        case when l.lanname = 'sql' and not proretset and p.oid < ${FIRST_USER_OID} and proname !~ 'description$' then
          regexp_replace(regexp_replace(coalesce(pg_get_function_sqlbody(p.oid), prosrc), '\\s+', ' ', 'g'),
            '^ ?(RETURN|BEGIN ATOMIC SELECT|select) (.*[^; ])(; END|;? ?)$', 'SELECT \\2', 'i') end as body
      from pg_proc p join pg_language l on l.oid = prolang
      where (pronamespace = 'pg_catalog'::regnamespace or pg_temp.extension(p.oid) is not null)
        and (proargtypes::oid[] || prorettype || proallargtypes) <@ array(select oid from kept_type)
        and (not (proargtypes::oid[] || prorettype) && '{internal,trigger}'::regtype[]::oid[]
          or p.oid in (select unnest(array[aggtransfn, aggfinalfn, aggcombinefn, aggserialfn, aggdeserialfn]) from pg_aggregate)
          or p.oid in (select oprcode from pg_operator))
      order by 2`,
    AGGREGATES: `
      select pg_temp.id(aggfnoid) as oid, aggkind as kind, aggnumdirectargs as direct, pg_temp.type(aggtranstype) as state,
        aggtransspace as space, aggfinalmodify as modifies, pg_temp.routine(aggtransfn) as transition,
        pg_temp.routine(aggfinalfn) as final, pg_temp.routine(aggcombinefn) as combine,
        pg_temp.routine(aggserialfn) as serialize, pg_temp.routine(aggdeserialfn) as deserialize,
        pg_temp.operator(aggsortop) as sort, agginitval as initial
      from pg_aggregate`,
  },
  operators: {
    OPERATORS: `
      select oprname as name, pg_temp.id(o.oid) as oid, pg_temp.type(oprleft) as left, pg_temp.type(oprright) as right,
        pg_temp.type(oprresult) as result, pg_temp.routine(oprcode) as function,
        pg_temp.operator(oprcom) as commutator, pg_temp.operator(oprnegate) as negator,
        pg_temp.proname(oprrest) as restrict, pg_temp.proname(oprjoin) as join,
        pg_temp.flag(oprcanmerge, 'm') || pg_temp.flag(oprcanhash, 'h') as flags,
        (select string_agg(pg_temp.id(amopfamily) || ':' || amopstrategy || pg_temp.flag(amoppurpose = 'o', ':order'), ' '
          order by amopfamily) from pg_amop where amopopr = o.oid) as memberships,
        pg_temp.extension(o.oid) as extension
      from pg_operator o order by 2`,
    FAMILIES: `
      select pg_temp.id(f.oid) as oid, opfname as name, amname as method,
        (select string_agg(distinct amopstrategy || ':' || oprname, ' ') from pg_amop join pg_operator o on o.oid = amopopr
          where amopfamily = f.oid) as strategies
      from pg_opfamily f join pg_am a on a.oid = opfmethod`,
    // GiST returns a value if it can fetch it or never compressed it. SP-GiST only loses polygons.
    CLASSES: `
      select amname as method, opcname as name, pg_temp.id(opcfamily) as family, pg_temp.type(opcintype) as input,
        pg_temp.flag(opcdefault, 'd') || pg_temp.flag(case amname
          when 'btree' then true
          when 'spgist' then opcname <> 'poly_ops'
          when 'gist' then (select bool_or(amprocnum = 9) or not bool_or(amprocnum = 3) from pg_amproc
            where amprocfamily = opcfamily and amproclefttype = opcintype) end, 'r') as flags,
        pg_temp.extension(c.oid) as extension
      from pg_opclass c join pg_am a on a.oid = opcmethod order by c.oid`,
  },
  'time-zones': {
    ZONE_ABBREVIATIONS: `select lower(abbrev) as name, extract(epoch from utc_offset)::int as seconds from pg_timezone_abbrevs`,
  },
};

/** Rows are sorted by key, so that a look-up can bisect the text without splitting it. */
function table(name, { fields, rows }) {
  const lines = rows.toSorted(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0)).map((row) => row.join('\t').trimEnd());
  const text = lines.join('\n').replace(/[\\`]|\$\{/g, '\\$&');
  return `/** ${fields.join(', ')} */\nexport const ${name}: string = \`\n${text}\n\`;\n`;
}

async function readTables(version) {
  const server = await startPostgres({ version });
  const client = await server.connect();
  try {
    for (const extension of EXTENSIONS) await client.query(`create extension "${extension}"`);
    await client.query(HELPERS);
    const tables = {};
    for (const [name, text] of Object.values(FILES).flatMap(Object.entries)) {
      const { fields, rows } = await client.query({ text, rowMode: 'array' });
      const texts = rows.map((row) => row.map((value) => String(value ?? '')));
      tables[name] = { fields: fields.map((field) => field.name), rows: texts };
    }
    return tables;
  } finally {
    await client.end();
    await server.stop();
  }
}

function write(file, names, tables) {
  const heading = '// Generated by scripts/generate-builtins.mjs. Fields are separated by tabs.\n';
  const parts = [heading, ...names.map((name) => table(name, tables[name]))];
  fs.writeFileSync(new URL(`../src/types/generated/${file}.ts`, import.meta.url), parts.join('\n'));
}

const standard = await readTables(STANDARD_VERSION);
const others = new Map();
for (const version of OTHER_VERSIONS) others.set(version, await readTables(version));
for (const [file, queries] of Object.entries(FILES)) write(file, Object.keys(queries), standard);
const differences = builtinDifferences(standard, others, FIRST_USER_OID);
write('other-versions', Object.keys(differences), differences);
