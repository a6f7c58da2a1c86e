import { analyzeStatement, emptyQuery, type Product } from '../analyze/analyze.js';
import { type Catalog, loadCatalog } from '../catalog/catalog.js';
import type { Table } from '../catalog/model.js';
import type { Guidance } from '../query/guidance.js';
import type { HintSet } from '../query/hints.js';
import type { Query } from '../query/query.js';
import { forEachLevel } from '../query/query-traverse.js';
import { IdSource, type Statement } from '../query/statement.js';
import { PARSER_NAMES, type ParserName, parseScript } from '../sql/parse.js';
import type { Binds } from '../sql/pasted/binds.js';
import { type PastedQuery, PastedScript } from '../sql/pasted/pasted-script.js';
import { PsqlVariables } from '../sql/pasted/psql.js';
import type { QueryStatement } from '../sql/script.js';
import { parsingFor, refuseNewerSyntax } from '../sql/version-syntax.js';
import { Budget } from '../support/budget.js';
import { PgplanError, SqlError } from '../support/errors.js';
import { EditedText } from '../support/edited-text.js';
import { chooseProfile, type Profile } from '../support/profile.js';
import type { SettingOverrides, Settings } from '../support/settings.js';
import type { Assignments } from './assignments.js';
import { type ExplainRequest, readExplainOptions } from './explain-options.js';
import { type ParameterOptions, valuesFor } from './parameters.js';
import type { Analyses } from './reuse.js';
import { ScriptSchema } from './script-schema.js';
import { SessionSettings } from './session-settings.js';
import { hintsOf, underHints } from './statement-hints.js';

/** A loaded catalog, or the parsed JSON of a statistics file. */
export type CatalogSource = Catalog | object;

export interface ScriptOptions extends ParameterOptions {
  /** The major version of PostgreSQL to plan as, 15 to 19. Unless given it is the catalog's, else 18. */
  readonly serverVersion?: number | string;
  /** By PostgreSQL's names, units and spellings. They override the catalog's, and a `SET` in the SQL overrides them. */
  readonly settings?: SettingOverrides;
  /** Whose row-security policies apply, until a `SET ROLE`. Unless given it is the role that took the snapshot. */
  readonly role?: string;
  /** The plan never depends on it. */
  readonly parser?: ParserName;
  /** Changes each catalog that the script's own DDL makes, as with `whatIf`. */
  readonly afterDdl?: (catalog: Catalog) => Catalog;
}

/** One statement of a script, parsed, with all that is in force at its place. */
export interface ScriptQuery {
  /** As PostgreSQL would get it, with `$n` for any placeholder. */
  readonly script: string;
  /** Leads from `script` back to the text that was given. */
  readonly origin: EditedText;
  readonly syntax: QueryStatement;
  readonly catalog: Catalog;
  readonly profile: Profile;
  readonly settings: Settings;
  readonly assignments: Assignments;
  readonly guidance?: Guidance;
  /** If set, these are followed instead of any in its comment or its settings, whatever extensions the server has. */
  readonly hints?: readonly HintSet[];
  readonly params: readonly (string | null)[] | undefined;
  readonly explain: Readonly<ExplainRequest>;
  readonly warnings: readonly string[];
  /** Without these, each planning analyzes the statement afresh. See `reusingAnalysis`. */
  readonly analyses?: Analyses;
}

export interface AnalyzedQuery {
  /** The first of the `products`; one that does nothing if there is none. */
  readonly query: Query;
  /** What the rules have made of the statement. */
  readonly products: readonly Product[];
  readonly statement: Statement;
  /** Grows with each `statement.warn`. */
  readonly warnings: ReadonlySet<string>;
}

function overridesOf({ settings = {}, role }: ScriptOptions): SettingOverrides {
  if (role === undefined) return settings;
  return { ...(settings instanceof Map ? Object.fromEntries(settings) : settings), role };
}

/** A script as it runs. It may be read in several pieces, each of which sees what those before it have set. */
export class ScriptSession {
  /** Those that hold for every statement. */
  readonly commonWarnings: string[];
  private readonly schema: ScriptSchema;
  readonly profile: Profile;
  readonly settings: SessionSettings;
  private readonly variables = new PsqlVariables();
  private readonly parser: ParserName;

  constructor(
    source: CatalogSource,
    private readonly options: ScriptOptions = {},
    /** Sessions that read the same text can share its syntax trees. */
    private readonly parse = parseScript,
  ) {
    const { parser = 'auto' } = options;
    if (!PARSER_NAMES.includes(parser)) {
      throw new PgplanError('input', `unknown parser "${parser}"`, `The parsers are ${PARSER_NAMES.join(', ')}.`);
    }
    this.parser = parser;
    this.schema = new ScriptSchema(loadCatalog(source), options.afterDdl);
    const common = (this.commonWarnings = [...this.catalog.commonWarnings]);
    this.profile = chooseProfile(options.serverVersion, this.catalog.majorVersion, (text) => common.unshift(text));
    this.settings = new SessionSettings(this.catalog, this.profile.version, overridesOf(options), common);
  }

  /** As the DDL so far has left it. */
  get catalog(): Catalog {
    return this.schema.catalog;
  }

  /** The statements to plan, each under what is in force at its place. `binds` go before the caller's values. */
  read(text: string, binds?: Binds): ScriptQuery[] {
    const script = new PastedScript(
      text,
      (sql) => parsingFor(this.profile.version, sql, () => this.parse(sql, this.parser)),
      this.variables,
    );
    const queries: ScriptQuery[] = [];
    script.sql.withLocatedErrors(() => {
      for (const syntax of script.statements) {
        if (syntax.kind === 'command') {
          this.schema.follow(script.sql.text, syntax, this.settings.current.search_path);
          continue;
        }
        if (syntax.kind !== 'query') {
          this.settings.follow(syntax);
          continue;
        }
        const pasted = script.query(syntax, (reading) => isAccepted(this.inForce(reading, {})));
        queries.push(this.inForce(pasted, binds ? { params: binds } : this.options));
      }
    });
    return queries;
  }

  private inForce(pasted: PastedQuery, values: ParameterOptions): ScriptQuery {
    const { sql, syntax } = pasted;
    const warnings = [...this.commonWarnings, ...this.schema.warningsFor(sql.text, syntax), ...pasted.warnings];
    return {
      script: sql.text,
      origin: sql,
      syntax,
      catalog: this.catalog.withBuiltinsOf(this.profile.version),
      profile: this.profile,
      settings: this.settings.current,
      assignments: this.settings.assignments.current,
      params: valuesFor(pasted, values, warnings),
      explain: readExplainOptions(syntax.explain ?? [], warnings),
      warnings,
    };
  }
}

/** A child's rows are read through its parent, and so are its warnings. */
function warnOfTables(query: Query, { catalog, warn }: Statement): void {
  const warnOf = ({ order, children }: Table): void => {
    for (const warning of catalog.document.tables[order]?.warnings ?? []) warn(warning);
    children.forEach(warnOf);
  };
  forEachLevel(query, ({ relations }) => {
    for (const entry of relations) if (entry.kind === 'table') warnOf(entry.table);
  });
}

function isAccepted(query: ScriptQuery): boolean {
  try {
    return withAnalyzed(query, () => true);
  } catch (error) {
    if (error instanceof SqlError) return false;
    throw error;
  }
}

/** The statements to plan, at least one, each under the settings that the script has made by then. */
export function readScript(script: string, source: CatalogSource, options: ScriptOptions = {}): ScriptQuery[] {
  if (typeof script !== 'string') throw new PgplanError('input', 'the SQL must be a string');
  const queries = new ScriptSession(source, options).read(script);
  if (queries.length === 0) throw new SqlError('invalid-sql', 'there is no statement to plan');
  return queries;
}

/** Like `readScript`, for a script that must have exactly one statement to plan. */
export function readQuery(script: string, source: CatalogSource, options?: ScriptOptions): ScriptQuery {
  const all = readScript(script, source, options);
  // Before the last statement, CREATE TABLE AS counts as DDL.
  const queries = all.filter(({ syntax }, i) => syntax.use !== 'new table' || syntax.explain || i === all.length - 1);
  if (queries.length === 1) return queries[0];
  return queries[1].origin.withLocatedErrors(() => {
    const hint = 'Pass one at a time. Only planScript and the commands plan and check take several.';
    throw new SqlError('unsupported', `expected one statement, found ${queries.length}`, queries[1].syntax.start, hint);
  });
}

function analyze({ script, syntax, params, explain }: ScriptQuery, statement: Statement): readonly Product[] {
  const { catalog, profile } = statement;
  refuseNewerSyntax(syntax.query, script, profile.version);
  if (explain.generic_plan) statement.cannotStart = true;
  const products = explain.generic_plan
    ? analyzeStatement({ ...syntax, arguments: [] }, statement)
    : analyzeStatement(syntax, statement, params);
  if (catalog.warnings.length > catalog.commonWarnings.length)
    for (const product of products) if (product !== 'NOTIFY') warnOfTables(product, statement);
  return products;
}

/** Hands `use` the analyzed statement, ready for one planning. Errors from either get their place in the script. */
export function withAnalyzed<T>(source: ScriptQuery, use: (analyzed: AnalyzedQuery) => T, budget = new Budget()): T {
  const { script, origin, syntax, catalog, profile, analyses } = source;
  const warnings = new Set(source.warnings);
  const warn = (message: string): void => void warnings.add(message);
  const { settings, hints } = underHints(source, hintsOf(source, warn));
  const statement: Statement = {
    catalog,
    profile,
    settings,
    guidance: hints.length > 0 ? { ...source.guidance, hints } : source.guidance,
    use: syntax.use,
    ids: new IdSource(),
    budget,
    warn,
  };
  return (origin.text === script ? origin : new EditedText(script)).withLocatedErrors(() => {
    const products = analyses ? analyses.productsOf(source, statement, analyze) : analyze(source, statement);
    const query = products.find((product) => product !== 'NOTIFY') ?? emptyQuery(statement);
    return use({ query, products, statement, warnings });
  });
}
