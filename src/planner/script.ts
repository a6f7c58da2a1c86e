import { analyzeStatement } from '../analyze/analyze.js';
import { type Catalog, loadCatalog } from '../catalog/catalog.js';
import type { Guidance } from '../query/guidance.js';
import type { Query } from '../query/query.js';
import { IdSource, type Statement } from '../query/statement.js';
import { PARSER_NAMES, type ParserName, parseScript } from '../sql/parse.js';
import type { QueryStatement } from '../sql/script.js';
import { PgplanError, SqlError } from '../support/errors.js';
import { withLocatedErrors } from '../support/locate.js';
import { chooseProfile, type Profile } from '../support/profile.js';
import type { SettingOverrides, Settings } from '../support/settings.js';
import type { Assignments } from './assignments.js';
import { type ExplainRequest, readExplainOptions } from './explain-options.js';
import { parameterText, type ParameterValue } from './parameters.js';
import { SessionSettings } from './session-settings.js';

/** A loaded catalog, or the parsed JSON of a statistics file. */
export type CatalogSource = Catalog | object;

export interface ScriptOptions {
  /** The major version of PostgreSQL to plan as, 15 to 19. Unless given it is the catalog's, else 18. */
  readonly serverVersion?: number | string;
  /** By PostgreSQL's names, units and spellings. They override the catalog's, and a `SET` in the SQL overrides them. */
  readonly settings?: SettingOverrides;
  /** Values for `$1`, `$2` and so on. With them the plan is a custom plan, without them the generic one. */
  readonly params?: readonly ParameterValue[];
  /** The plan never depends on it. */
  readonly parser?: ParserName;
}

/** One statement of a script, parsed, with all that is in force at its place. */
export interface ScriptQuery {
  readonly script: string;
  readonly syntax: QueryStatement;
  readonly catalog: Catalog;
  readonly profile: Profile;
  readonly settings: Settings;
  readonly assignments: Assignments;
  readonly guidance?: Guidance;
  readonly params: readonly (string | null)[] | undefined;
  readonly explain: Readonly<ExplainRequest>;
  readonly warnings: readonly string[];
}

export interface AnalyzedQuery {
  readonly query: Query;
  readonly statement: Statement;
  /** Grows with each `statement.warn`. */
  readonly warnings: ReadonlySet<string>;
}

/** The statements to plan, at least one, each under the settings that the script has made by then. */
export function readScript(script: string, source: CatalogSource, options: ScriptOptions = {}): ScriptQuery[] {
  const { parser = 'auto' } = options;
  if (typeof script !== 'string') throw new PgplanError('input', 'the SQL must be a string');
  if (!PARSER_NAMES.includes(parser)) {
    throw new PgplanError('input', `unknown parser "${parser}"`, `The parsers are ${PARSER_NAMES.join(', ')}.`);
  }
  const catalog = loadCatalog(source);
  const common = [...catalog.warnings];
  const profile = chooseProfile(options.serverVersion, catalog.serverVersion, (text) => common.unshift(text));
  const session = new SessionSettings(catalog, options.settings, common);
  const params = options.params?.length ? options.params.map(parameterText) : undefined;

  const queries: ScriptQuery[] = [];
  withLocatedErrors(script, () => {
    for (const syntax of parseScript(script, parser)) {
      if (syntax.kind !== 'query') {
        session.follow(syntax);
        continue;
      }
      const warnings = [...common];
      const explain = readExplainOptions(syntax.explain ?? [], warnings);
      queries.push({
        script,
        syntax,
        catalog,
        profile,
        settings: session.current,
        assignments: session.assignments.current,
        params,
        explain,
        warnings,
      });
    }
  });
  if (queries.length === 0) throw new SqlError('invalid-sql', 'there is no statement to plan');
  return queries;
}

/** Like `readScript`, for a script that must have exactly one statement to plan. */
export function readQuery(script: string, source: CatalogSource, options?: ScriptOptions): ScriptQuery {
  const queries = readScript(script, source, options);
  if (queries.length === 1) return queries[0];
  return withLocatedErrors(script, () => {
    const hint = 'Pass one at a time. Only planScript and the commands plan and check take several.';
    throw new SqlError('unsupported', `expected one statement, found ${queries.length}`, queries[1].syntax.start, hint);
  });
}

/** Analyzes the statement afresh and hands it to `use`. Errors from either get their place in the script. */
export function withAnalyzed<T>(source: ScriptQuery, use: (analyzed: AnalyzedQuery) => T): T {
  const { script, syntax, catalog, profile, settings } = source;
  const warnings = new Set(source.warnings);
  const statement: Statement = {
    catalog,
    profile,
    settings,
    guidance: source.guidance,
    ids: new IdSource(),
    warn: (message) => void warnings.add(message),
  };
  const generic = source.explain.generic_plan || settings.plan_cache_mode === 'force_generic_plan';
  return withLocatedErrors(script, () => {
    const query = generic
      ? analyzeStatement({ ...syntax, arguments: [] }, statement)
      : analyzeStatement(syntax, statement, source.params);
    return use({ query, statement, warnings });
  });
}
