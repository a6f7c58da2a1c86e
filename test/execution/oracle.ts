import { PGlite } from '@electric-sql/pglite';
import { COLUMNS, TABLES, typeOfColumn } from './database.js';
import type { Contents, Row, ValueType } from './database.js';

/** A real PostgreSQL. Its tables have no keys, indexes or partitions, so it takes none of the short cuts under test. */
export class Oracle {
  private constructor(private readonly server: PGlite) {}

  static async start(): Promise<Oracle> {
    const server = await PGlite.create();
    for (const type of ['int', 'text'] as const) {
      const columns = COLUMNS.map((column) => `${column} ${typeOfColumn(column, type)}`).join();
      const tables = TABLES.map((table) => `CREATE TABLE ${table} (${columns});`);
      await server.exec(`CREATE SCHEMA of_${type}; SET search_path = of_${type}; ${tables.join('')}`);
    }
    return new Oracle(server);
  }

  /** Null if PostgreSQL itself cannot plan the query's full join. */
  async rows({ sql, contents, type }: { sql: string; contents: Contents; type: ValueType }): Promise<Row[] | null> {
    const load = TABLES.filter((table) => sql.includes(table)).map((table) => {
      const tuples = contents[table].map((row) => `(${row.map(String).join()})`);
      return `DELETE FROM ${table};${tuples.length > 0 ? `INSERT INTO ${table} VALUES ${tuples.join()};` : ''}`;
    });
    await this.server.exec(`SET search_path = of_${type}; ${load.join('')}`);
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
