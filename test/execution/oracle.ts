import { PGlite } from '@electric-sql/pglite';
import { TABLES } from './database.js';
import type { Contents, Row } from './database.js';

/** A real PostgreSQL. Its tables have no keys, indexes or partitions, so it takes none of the short cuts under test. */
export class Oracle {
  private constructor(private readonly server: PGlite) {}

  static async start(): Promise<Oracle> {
    const server = await PGlite.create();
    await server.exec(TABLES.map((table) => `CREATE TABLE ${table} (id int, a int, b int);`).join(''));
    return new Oracle(server);
  }

  /** Null if PostgreSQL itself cannot plan the query's full join. */
  async rows(sql: string, contents: Contents): Promise<Row[] | null> {
    const load = TABLES.map((table) => {
      const tuples = contents[table].map((row) => `(${row.map(String).join()})`);
      return `DELETE FROM ${table};${tuples.length > 0 ? `INSERT INTO ${table} VALUES ${tuples.join()};` : ''}`;
    });
    await this.server.exec(load.join(''));
    try {
      return (await this.server.query<Row>(sql, [], { rowMode: 'array' })).rows;
    } catch (error) {
      if (String(error).includes('FULL JOIN is only supported')) return null;
      throw error;
    }
  }

  stop(): Promise<void> {
    return this.server.close();
  }
}
