// What migrations take for granted: the tables of their tool, and the objects of a Supabase project.

const TOOL_TABLES =
  /\b(?:schema_migrations|_prisma_migrations|__drizzle_migrations|flyway_schema_history|goose_db_version|gorp_migrations|_sqlx_migrations|__diesel_schema_migrations)\b/;
const SUPABASE_SCHEMAS = /\b(?:auth|storage|realtime|vault|cron|net|pgsodium|supabase_\w+)"?\./i;

/** Whether a statement may be about an object that no migration makes. */
export function namesPlatformObject(sql: string): boolean {
  return TOOL_TABLES.test(sql) || SUPABASE_SCHEMAS.test(sql);
}

export const USES_SUPABASE_AUTH = /\bauth"?\."?(?:uid|role|email|jwt)"?\s*\(/i;

const setting = (name: string): string => `nullif(current_setting('request.jwt.${name}', true), '')`;
const claim = (name: string): string =>
  `coalesce(${setting(`claim.${name}`)}, (${setting('claims')}::jsonb ->> '${name}'))`;
const define = (name: string, type: string, value: string): string =>
  `CREATE FUNCTION auth.${name}() RETURNS ${type} LANGUAGE sql STABLE AS $$ SELECT ${value}::${type} $$`;

/** The functions that policies call, which the planner inlines, and the roles that they are for. */
export const SUPABASE_AUTH = [
  define('uid', 'uuid', claim('sub')),
  define('role', 'text', claim('role')),
  define('email', 'text', claim('email')),
  define('jwt', 'jsonb', `coalesce(${setting('claim')}, ${setting('claims')})`),
  ...['anon', 'authenticated', 'service_role BYPASSRLS'].map(
    (role) => `DO $$ BEGIN CREATE ROLE ${role}; EXCEPTION WHEN duplicate_object THEN END $$`,
  ),
].join(';\n');
