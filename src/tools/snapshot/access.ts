import type { RoleEntry, RuleEntry } from '../../catalog/access-format.js';
import type { TableEntry, ViewEntry } from '../../catalog/format.js';
import { parseRule } from '../../sql/ddl/rules.js';

// Reads roles, owners, policies, rules and the options of views.

/** From 16 on each grant says whether it is inherited; before that, the member does. */
const ROLES = `
  select rolname as name, nullif(rolsuper, false) as superuser, nullif(rolbypassrls, false) as bypass_rls,
    array(select pg_get_userbyid(roleid)::text from pg_auth_members m
        where member = r.oid and coalesce((to_jsonb(m) ->> 'inherit_option')::bool, rolinherit)
      union select rolname::text from pg_roles, pg_database
        where rolname = 'pg_database_owner' and datname = current_database() and datdba = r.oid
      order by 1) as member_of
  from pg_roles r order by rolname`;

function viewOption(name: string): string {
  return `(select option_value from pg_options_to_table(reloptions) where relkind = 'v' and option_name = '${name}')`;
}

const RELATION_ACCESS = `
  select n.nspname as schema, relname as name, pg_get_userbyid(relowner) as owner,
    nullif(relrowsecurity, false) as row_security, nullif(relforcerowsecurity, false) as force_row_security,
    case when relkind <> 'v' and exists (select from pg_attribute where attrelid = c.oid and attacl is not null) then
      array(select rolname::text from pg_roles r where has_any_column_privilege(r.oid, c.oid, 'select') and exists (
        select from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped
          and not has_column_privilege(r.oid, c.oid, attnum, 'select')) order by 1) end as partial_readers,
    (select json_agg(json_build_object('name', polname,
        'command', case polcmd when 'r' then 'select' when 'a' then 'insert' when 'w' then 'update' when 'd' then 'delete' end,
        'restrictive', nullif(not polpermissive, false),
        'roles', array(select pg_get_userbyid(role) from unnest(polroles) role where 0 <> all(polroles)),
        'using', pg_get_expr(polqual, polrelid), 'with_check', pg_get_expr(polwithcheck, polrelid)) order by polname)
      from pg_policy where polrelid = c.oid) as policies,
    (select json_agg(json_build_object('definition', pg_get_ruledef(r.oid), 'disabled', nullif(ev_enabled in ('D', 'R'), false))
        order by rulename)
      from pg_rewrite r where ev_class = c.oid and ev_type <> '1') as rules,
    nullif(${viewOption('security_barrier')}::bool, false) as security_barrier,
    nullif(${viewOption('security_invoker')}::bool, false) as security_invoker,
    lower(${viewOption('check_option')}) as check_option,
    (select json_object_agg(attname, pg_get_expr(adbin, adrelid) order by attnum)
      from pg_attrdef join pg_attribute on attrelid = adrelid and attnum = adnum where adrelid = c.oid and relkind = 'v') as defaults,
    (select json_agg(json_build_object('name', tgname, 'events',
        array(select event from (values (4, 'insert'), (16, 'update'), (8, 'delete')) e(flag, event) where tgtype & flag <> 0))
        order by tgname)
      from pg_trigger where tgrelid = c.oid and tgtype & 64 <> 0) as instead_of_triggers
  from pg_class c join pg_namespace n on n.oid = relnamespace where c.oid = any($1)`;

interface AccessRow {
  readonly schema: string;
  readonly name: string;
  readonly rules?: readonly { readonly definition: string; readonly disabled?: boolean }[];
}

export interface Access {
  readonly roles: readonly RoleEntry[];
  /** A relation's entry with these facts added. */
  addTo<Entry extends TableEntry | ViewEntry>(entry: Entry): Entry;
}

export async function readAccess(
  select: <Row>(text: string, ...values: unknown[]) => Promise<Row[]>,
  oids: readonly number[],
): Promise<Access> {
  const place = ({ schema, name }: { schema?: string; name: string }): string => `${schema}\0${name}`;
  const roles = await select<RoleEntry>(ROLES);
  const rows = new Map((await select<AccessRow>(RELATION_ACCESS, oids)).map((row) => [place(row), row]));
  return {
    roles,
    addTo(entry) {
      const row = rows.get(place(entry));
      const rules = row?.rules?.map(
        ({ definition, disabled }) => ({ ...parseRule(definition).rule, disabled }) as RuleEntry,
      );
      // The row comes first, so that these few facts stand before the long lists of columns.
      return { ...row, ...entry, rules };
    },
  };
}
