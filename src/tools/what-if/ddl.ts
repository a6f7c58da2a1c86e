import type { Catalog } from '../../catalog/catalog.js';
import type { Index, Table } from '../../catalog/model.js';
import { chooseName, expressionName } from '../../catalog/names.js';
import { PAGE_BYTES } from '../../support/arithmetic.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { type Candidate, shapeText, tableText } from './candidate.js';

/** One statement, which must run outside a transaction. */
export interface Creation {
  readonly sql: string;
  readonly bytes: number;
}

/** Writes CREATE INDEX statements, under names that are free in the catalog and among each other. */
export class IndexWriter {
  private readonly taken: Set<string>;

  constructor(private readonly catalog: Catalog) {
    const names = catalog.tables.flatMap(({ schema, indexes }) =>
      indexes.map(({ name }) => tableText({ schema, name })),
    );
    this.taken = new Set(names);
  }

  /**
   * `built` has the index of the table at the top first, then those of its partitions. A partitioned table refuses
   * CONCURRENTLY, so its partitions are indexed first, and its own statement then only attaches what it finds.
   */
  write(candidate: Candidate, built: readonly Index[]): { name: string; statements: Creation[] } {
    const [top] = built;
    const name = this.nameOn(top.table, candidate);
    const stored = built.filter(({ table }) => table.partitionBy === null);
    const statements = (stored.includes(top) ? stored : [...stored, top]).map((index) => {
      const { table, currentPages } = index;
      const own = quoteIdentifier(index === top ? name : this.nameOn(table, candidate));
      const command = table.partitionBy === null ? 'CREATE INDEX CONCURRENTLY' : 'CREATE INDEX';
      return {
        sql: `${command} ${own} ON ${tableText(table)} ${shapeText(candidate)};`,
        bytes: currentPages * PAGE_BYTES,
      };
    });
    return { name: tableText({ schema: top.table.schema, name }), statements };
  }

  private nameOn({ schema, name: table }: Table, { keys, include }: Candidate): string {
    const parts = [...keys.map(({ column, expression = '' }) => column ?? expressionName(expression)), ...include];
    const isTaken = (name: string): boolean =>
      this.taken.has(tableText({ schema, name })) || this.catalog.findRelation(schema, name) !== undefined;
    const name = chooseName(table, parts, 'idx', isTaken);
    this.taken.add(tableText({ schema, name }));
    return name;
  }
}
