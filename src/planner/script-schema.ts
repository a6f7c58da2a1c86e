import { withPlace } from '../analyze/scope/places.js';
import type { Catalog } from '../catalog/catalog.js';
import { SchemaReader } from '../schema/reader.js';
import { usablePath } from '../schema/statements/environment.js';
import { Cursor } from '../sql/ddl/cursor.js';
import type { CommandStatement, QueryStatement } from '../sql/script.js';
import { LazyMap } from '../support/small-maps.js';
import { QUERY_ORACLE } from './query-oracle.js';

/** The catalog as a script's DDL changes it. A script without DDL pays nothing for this. */
export class ScriptSchema {
  private reader?: SchemaReader;
  private latest?: Catalog;
  /** The open transaction's commands so far, while there is no DDL for them to undo. */
  private waiting: Cursor[] = [];
  /** The tables that the script inserts into, and whether the server's planner would know of those rows. */
  private readonly filled = new LazyMap<string, boolean>();

  constructor(
    private readonly base: Catalog,
    private readonly adjust: (catalog: Catalog) => Catalog = (catalog) => catalog,
  ) {
    this.latest = base;
  }

  get catalog(): Catalog {
    return (this.latest ??= this.adjust(this.reader!.catalog()));
  }

  follow(script: string, { start, end, effect }: CommandStatement, searchPath: readonly string[]): void {
    const cursor = Cursor.over(script, start, end);
    if (effect === 'statistics') return this.filled.entries.forEach((_, name) => this.filled.set(name, true));
    if (effect === 'transaction' && !this.reader) {
      if (cursor.sees('begin') || cursor.sees('start')) this.waiting = [];
      return void this.waiting.push(cursor);
    }
    const reader = (this.reader ??= new SchemaReader(QUERY_ORACLE, this.base));
    const { offset } = cursor;
    if (reader.text !== script) reader.open(script);
    if (effect === 'schema' || cursor.sees('rollback') || cursor.sees('abort')) this.latest = undefined;
    withPlace(offset, () => {
      for (const earlier of this.waiting.splice(0)) reader.run(earlier);
      reader.db.searchPath = usablePath(searchPath);
      reader.follow(cursor);
    });
  }

  /** What the script so far means for this statement's plan. */
  warningsFor(script: string, { query, start, end }: QueryStatement): string[] {
    if (!this.reader) return [];
    const warnings = this.catalog.commonWarnings.filter((warning) => !this.base.warnings.includes(warning));
    const words = new Set(
      this.filled.size > 0
        ? script
            .slice(start, end)
            .toLowerCase()
            .split(/[^\p{L}\d_$]+/u)
        : [],
    );
    for (const [name, isKnown] of query.kind === 'insert' ? [] : this.filled.entries) {
      const isEmpty = this.catalog.tables.some((table) => table.name === name && table.reltuples < 0);
      if (isKnown && isEmpty && words.has(name.toLowerCase()))
        warnings.push(
          `table "${name}" is planned as new and empty, since no INSERT is run; give it a size with --rows`,
        );
    }
    // A few rows leave a new table below the ten pages that it is taken to have, until it is analyzed.
    if (query.kind === 'insert')
      this.filled.set(query.table.name, this.filled.get(query.table.name) || query.source?.kind === 'select');
    return warnings;
  }
}
