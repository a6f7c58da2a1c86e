import type { Catalog } from '../../catalog/catalog.js';
import type { ScriptOptions, ScriptQuery } from '../../planner/script.js';
import { ScriptSession } from '../../planner/script.js';
import { parseScript } from '../../sql/parse.js';
import type { ScriptStatement } from '../../sql/script.js';
import { PgplanError, SqlError } from '../../support/errors.js';
import { SetupError } from './failure.js';
import type { PlacedSql, SetupStep, WorkloadStatement } from './workload.js';

/** Parses a workload's statements when they are first asked for, each after the SET and DDL before it in its file. */
export class StatementReader {
  private readonly queries = new Map<WorkloadStatement, ScriptQuery>();
  private session: ScriptSession;
  private followed: PlacedSql[] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly options: ScriptOptions,
    private readonly trees = new Map<string, ScriptStatement[]>(),
  ) {
    this.session = this.newSession();
  }

  /** One in which nothing has been read. */
  newSession(): ScriptSession {
    const { catalog, options, trees } = this;
    return new ScriptSession(
      catalog,
      options,
      (sql, parser) => trees.get(sql) ?? trees.set(sql, parseScript(sql, parser)).get(sql)!,
    );
  }

  /** A reader of the same statements for another catalog or other options. It parses none of them again. */
  under(catalog: Catalog, options: ScriptOptions): StatementReader {
    return new StatementReader(catalog, { ...this.options, ...options }, this.trees);
  }

  read(statement: WorkloadStatement): ScriptQuery {
    let query = this.queries.get(statement);
    if (query) return query;
    this.follow(statement.setup);
    const { catalog } = this.session;
    [query] = this.session.read(statement.sql, statement.params);
    // What a statement leaves behind must reach only those that have it in their setup, whichever are read next.
    const fillsOwnTable = catalog.document !== this.catalog.document && query?.syntax.query.kind === 'insert';
    if (fillsOwnTable || this.session.catalog !== catalog) this.followed.push(statement);
    if (!query) throw new SqlError('invalid-sql', 'there is no statement to plan');
    this.queries.set(statement, query);
    return query;
  }

  /** Statements mostly come in their file's order, so the session goes on from where it is if it can. */
  private follow(setup: readonly SetupStep[]): void {
    const isSame = (a: PlacedSql, b?: PlacedSql): boolean => a === b || a.sql === b?.sql;
    if (!this.followed.every((done, i) => isSame(done, setup[i]))) {
      this.session = this.newSession();
      this.followed = [];
    }
    for (const step of setup.slice(this.followed.length)) {
      try {
        this.session.read(step.sql);
      } catch (error) {
        if (!(error instanceof PgplanError)) throw error;
        // A file of queries may repeat the definitions of its tables, for a generator such as sqlc.
        const isRepeat = /^duplicate |already exists/.test(error.message);
        if (!isRepeat && !step.isPlanned) throw new SetupError(error, step);
      }
      this.followed.push(step);
    }
  }
}
