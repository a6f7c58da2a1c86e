// For tools that plan one statement many times. What is kept here lives no longer than one call of such a tool.
import type { Product } from '../analyze/analyze.js';
import type { Catalog } from '../catalog/catalog.js';
import { IdSource, type Statement } from '../query/statement.js';
import type { QueryStatement } from '../sql/script.js';
import { internals } from '../support/internals.js';
import type { Profile } from '../support/profile.js';
import type { Settings } from '../support/settings.js';
import type { ScriptQuery } from './script.js';

/**
 * Notes which fields of a record some work reads. The same work on a record that agrees in those must take the same
 * course, and no list of what it depends on has to be kept true.
 */
export class FieldsRead<T extends object> {
  /** To be handed to the work in place of the record. */
  readonly watched: T;
  private readonly names = new Set<keyof T>();
  private wasListed = false;

  constructor(private readonly record: T) {
    this.watched = new Proxy(record, {
      get: (_, name) => {
        this.names.add(name as keyof T);
        return record[name as keyof T];
      },
      ownKeys: () => {
        this.wasListed = true;
        return Reflect.ownKeys(record);
      },
    });
  }

  areSameIn(other: T): boolean {
    if (other === this.record) return true;
    return !this.wasListed && [...this.names].every((name) => other[name] === this.record[name]);
  }
}

interface KeptAnalysis {
  readonly catalog: Catalog;
  readonly params: ScriptQuery['params'];
  readonly isGeneric: boolean | undefined;
  readonly settings: FieldsRead<Settings>;
  readonly profile: FieldsRead<Profile>;
  readonly products: readonly Product[];
  /** What the analysis left in its statement. */
  readonly ids: IdSource;
  readonly cannotStart: boolean | undefined;
  readonly warnings: ReadonlySet<string>;
}

type Analyze = (source: ScriptQuery, statement: Statement) => readonly Product[];

function holdsFor(kept: KeptAnalysis, { params, explain }: ScriptQuery, statement: Statement): boolean {
  return (
    kept.catalog === statement.catalog &&
    kept.params === params &&
    kept.isGeneric === explain.generic_plan &&
    kept.settings.areSameIn(statement.settings) &&
    kept.profile.areSameIn(statement.profile)
  );
}

function record(source: ScriptQuery, given: Statement, analyze: Analyze): KeptAnalysis {
  const [settings, profile] = [new FieldsRead(given.settings), new FieldsRead(given.profile)];
  const warnings = new Set<string>();
  const statement: Statement = {
    ...given,
    settings: settings.watched,
    profile: profile.watched,
    // Guidance is for the planner. What the analysis is not shown, it cannot depend on.
    guidance: undefined,
    ids: new IdSource(),
    warn: (message) => void warnings.add(message),
  };
  const products = analyze(source, statement);
  const { catalog, ids, cannotStart } = statement;
  const { params, explain } = source;
  return { catalog, params, isGeneric: explain.generic_plan, settings, profile, products, ids, cannotStart, warnings };
}

/** The latest analysis of each statement. A typed query is immutable, so any number of plans can be made from one. */
export class Analyses {
  private readonly latest = new WeakMap<QueryStatement, KeptAnalysis>();

  /** Gives what `analyze` would, and leaves `statement` as that would. It is called only if what it read has changed. */
  productsOf(source: ScriptQuery, statement: Statement, analyze: Analyze): readonly Product[] {
    if (!internals.takesShortcuts) return analyze(source, statement);
    let kept = this.latest.get(source.syntax);
    if (!kept || !holdsFor(kept, source, statement))
      this.latest.set(source.syntax, (kept = record(source, statement, analyze)));
    statement.ids.continueFrom(kept.ids);
    statement.cannotStart = kept.cannotStart;
    for (const warning of kept.warnings) statement.warn(warning);
    return kept.products;
  }
}

/** The same statement, of which all copies share an analysis: those under other settings, guidance or hints too. */
export function reusingAnalysis(source: ScriptQuery): ScriptQuery {
  return source.analyses ? source : { ...source, analyses: new Analyses() };
}
