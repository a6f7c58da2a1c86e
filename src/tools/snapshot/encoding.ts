import type pg from 'pg';

// Text that has no form in UTF-8. The server refuses to send it, which would end the whole snapshot.

const NOT_CONVERTIBLE = new Set(['22021', '22P05']);
const REPLACEMENT_CHARACTER = '\ufffd';

/** The server then sends its bytes as they are, and the driver replaces those that are not UTF-8. */
const WITHOUT_CONVERSION = `select pg_catalog.set_config('client_encoding', 'SQL_ASCII', true)`;

/** Such a database may hold any bytes anywhere, and has nothing to convert. */
export const UNCONVERTED_IF_SQL_ASCII = `${WITHOUT_CONVERSION} where pg_catalog.getdatabaseencoding() = 'SQL_ASCII'`;

/** Reads about some relations. Halving finds any whose text cannot be converted, and only that one goes without. */
export async function readConverted<Row>(
  client: pg.Client,
  names: readonly string[],
  read: (names: readonly string[]) => Promise<Row[]>,
): Promise<Row[]> {
  const undo = 'rollback to converted; release converted';
  await client.query('savepoint converted');
  try {
    const rows = await read(names);
    await client.query('release converted');
    return rows;
  } catch (error) {
    if (!NOT_CONVERTIBLE.has((error as pg.DatabaseError).code ?? '')) throw error;
  }
  if (names.length === 1) {
    await client.query(`rollback to converted; ${WITHOUT_CONVERSION}`);
    return read(names).finally(() => client.query(undo));
  }
  await client.query(undo);
  const half = Math.ceil(names.length / 2);
  const first = await readConverted(client, names.slice(0, half), read);
  return [...first, ...(await readConverted(client, names.slice(half), read))];
}

export function hasReplacedBytes(facts: object): boolean {
  return JSON.stringify(facts).includes(REPLACEMENT_CHARACTER);
}
