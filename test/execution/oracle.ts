import { PGlite } from '@electric-sql/pglite';
import { BARRIER_VIEW, POLICIES, READER, COLUMNS, TABLES, typeOfColumn } from './database.js';
import type { Contents, Row, ValueType } from './database.js';

/** A real PostgreSQL. Its tables have no keys, indexes or partitions, so it takes none of the short cuts under test. */
export class Oracle {
  private constructor(private readonly server: PGlite) {}

  static async start(): Promise<Oracle> {
    const server = await PGlite.create();
    await server.exec(`CREATE ROLE ${READER} IN ROLE pg_read_all_data`);
    for (const type of ['int', 'text'] as const) {
      const columns = COLUMNS.map((column) => `${column} ${typeOfColumn(column, type)}`).join();
      const tables = TABLES.map((table) => `CREATE TABLE ${table} (${columns});`);
      const policies = POLICIES.map(
        ({ name, restrictive, using }) =>
          `CREATE POLICY ${name} ON guarded AS ${restrictive ? 'RESTRICTIVE' : 'PERMISSIVE'} USING (${using});`,
      );
      await server.exec(`
        CREATE SCHEMA of_${type}; SET search_path = of_${type}; ${tables.join('')}
        ALTER TABLE guarded ENABLE ROW LEVEL SECURITY; ${policies.join('')}
        CREATE VIEW ${BARRIER_VIEW.name} WITH (security_barrier, security_invoker) AS ${BARRIER_VIEW.definition}`);
    }
    return new Oracle(server);
  }

  /** Null if PostgreSQL itself cannot plan the query's full join. */
  async rows({ sql, contents, type }: { sql: string; contents: Contents; type: ValueType }): Promise<Row[] | null> {
    const isGuarded = /guarded|shielded/.test(sql);
    const load = TABLES.filter((table) => isGuarded || sql.includes(table)).map((table) => {
      const tuples = contents[table].map((row) => `(${row.map(String).join()})`);
      return `DELETE FROM ${table};${tuples.length > 0 ? `INSERT INTO ${table} VALUES ${tuples.join()};` : ''}`;
    });
    await this.server.exec(`RESET ROLE; SET search_path = of_${type}; ${load.join('')} SET ROLE ${READER}`);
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
