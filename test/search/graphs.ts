import fc from 'fast-check';
import { loadCatalog, planSql } from '../../src/index.js';

const KEYS = 12;

/** Tables `t0`, `t1`, ... of the given sizes, each with a primary key and columns `k0` to `k11` of many values. */
export function catalogOf(sizes) {
  const keys = (rows) =>
    Array.from({ length: KEYS }, (_, k) => ({ name: `k${k}`, type: 'int', stats: { n_distinct: Math.min(rows, 90) } }));
  return loadCatalog({
    settings: { max_parallel_workers_per_gather: 0 },
    tables: sizes.map((rows, i) => ({
      name: `t${i}`,
      reltuples: rows,
      columns: [{ name: 'id', type: 'int' }, ...keys(rows)],
      indexes: [{ columns: ['id'], primary: true }, { columns: ['k0'] }],
    })),
  });
}

/** Each edge has columns of its own, so that the join graph is just these edges. */
export function queryOf(tableCount, edges) {
  const used = Array.from({ length: tableCount }, () => 0);
  const conditions = edges.map(([a, b]) => `t${a}.k${used[a]++} = t${b}.k${used[b]++}`);
  const tables = used.map((_, i) => `t${i}`);
  return `select count(*) from ${tables.join(', ')}${edges.length > 0 ? ` where ${conditions.join(' and ')}` : ''}`;
}

const range = (length) => Array.from({ length }, (_, i) => i);

export const EDGES = {
  chain: (n) => range(n - 1).map((i) => [i, i + 1]),
  cycle: (n) => range(n).map((i) => [i, (i + 1) % n]),
  star: (n) => range(n - 1).map((i) => [0, i + 1]),
  clique: (n) => range(n).flatMap((i) => range(i).map((j) => [j, i])),
};

export function planShape(shape, tableCount, options) {
  const catalog = catalogOf(range(tableCount).map((i) => 100 * (1 + ((i * 7) % 11)) ** 2));
  return planSql(queryOf(tableCount, EDGES[shape](tableCount)), catalog, options);
}

/** A tree of joins whose estimates are large enough for rounding not to matter. */
export function joinTrees(minTables, maxTables) {
  const table = fc.record({ rows: fc.integer({ min: 1000, max: 200_000 }), parent: fc.nat() });
  return fc.array(table, { minLength: minTables, maxLength: maxTables }).map((tables) => ({
    catalog: catalogOf(tables.map(({ rows }) => rows)),
    sql: queryOf(
      tables.length,
      tables.slice(1).map(({ parent }, i) => [Math.max(0, i - (parent % 4)), i + 1]),
    ),
  }));
}
