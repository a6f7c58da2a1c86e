// The queries for the operators, casts and operator classes that a database adds to PostgreSQL's own.

/** Objects with lower oids come with the server. */
const FIRST_OWN_OID = 16_384;

/** An extension may put its objects in any schema, pg_catalog too. `n` is the object's schema. */
export function isOwnObject(oid: string): string {
  return `${oid} >= ${FIRST_OWN_OID} and n.nspname !~ '^pg_(toast_)?temp_' and n.nspname <> 'information_schema'`;
}

const OPERATORS = `
  select n.nspname as schema, oprname as name, format_type(nullif(oprleft, 0), null) as left,
    format_type(oprright, null) as right, oprcode::regprocedure::text as function,
    (select oprname from pg_operator c where c.oid = o.oprcom and c.oprcode <> 0) as commutator,
    (select oprname from pg_operator c where c.oid = o.oprnegate and c.oprcode <> 0) as negator,
    (select proname from pg_proc where oid = oprrest) as restrict, (select proname from pg_proc where oid = oprjoin) as join,
    nullif(oprcanmerge, false) as merges, nullif(oprcanhash, false) as hashes
  from pg_operator o join pg_namespace n on n.oid = oprnamespace
  where ${isOwnObject('o.oid')} and oprcode <> 0 and oprright <> 0 order by o.oid`;

const CASTS = `
  select format_type(castsource, null) as source, format_type(casttarget, null) as target,
    nullif(castfunc, 0)::regprocedure::text as function, nullif(castmethod = 'i', false) as inout,
    case castcontext when 'i' then 'implicit' when 'a' then 'assignment' end as context
  from pg_cast where oid >= ${FIRST_OWN_OID} order by oid`;

const FAMILIES = `
  select n.nspname as schema, opfname as name, amname as method, members as operators
  from pg_opfamily f join pg_namespace n on n.oid = opfnamespace join pg_am m on m.oid = opfmethod,
    lateral (select json_agg(json_build_object('strategy', amopstrategy, 'operator', amopopr::regoperator::text,
        'order_by', nullif(amoppurpose = 'o', false)) order by a.oid) as members
      from pg_amop a where amopfamily = f.oid and a.oid >= ${FIRST_OWN_OID}) own
  where members is not null order by f.oid`;

// GiST returns a value if it can fetch it or never compressed it. SP-GiST does unless it compresses.
const CLASSES = `
  select n.nspname as schema, opcname as name, amname as method, format_type(opcintype, null) as type,
    nullif(opfname, opcname) as family, nullif(opcdefault, false) as default,
    (select case amname when 'gist' then bool_or(amprocnum = 9) or not bool_or(amprocnum = 3)
        when 'spgist' then not bool_or(amprocnum = 6) end
      from pg_amproc where amprocfamily = opcfamily and amproclefttype = opcintype) as can_return
  from pg_opclass c join pg_namespace n on n.oid = opcnamespace join pg_am m on m.oid = opcmethod
    join pg_opfamily f on f.oid = opcfamily
  where ${isOwnObject('c.oid')} order by c.oid`;

/** By the field of the statistics file that each fills. */
export const OPERATOR_QUERIES = {
  operators: OPERATORS,
  casts: CASTS,
  operator_families: FAMILIES,
  operator_classes: CLASSES,
} as const;
