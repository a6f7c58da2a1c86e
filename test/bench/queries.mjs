// Join queries of a given shape over the database of scripts/databases/graph.sql.

export const SHAPES = ['chain', 'cycle', 'star', 'snowflake', 'mesh'];

const TABLES = 60;
const FACT_KEYS = 99;
const DRAWS = 12;
const TARGET_ROWS = 50_000;

export function randomIntegers(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (least, most) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return least + Math.floor(((state >>> 0) / 2 ** 32) * (most - least + 1));
  };
}

/** Each table after the first hangs on an earlier one. */
function parentOf(shape, i, integer) {
  if (shape === 'star') return 0;
  return shape === 'chain' || shape === 'cycle' ? i - 1 : integer(Math.floor((i - 1) / 4), Math.floor((i - 1) / 2));
}

function distinctValues(table, column) {
  const { nDistinct } = table.column(column).stats;
  return nDistinct < 0 ? -nDistinct * table.reltuples : nDistinct;
}

/**
 * A count over `size` tables. Each join is the best of a few draws at keeping the estimate near `TARGET_ROWS`,
 * since estimates that sink below one row depend on the join order and make costs incomparable.
 */
export function joinQuery(catalog, shape, size, seed) {
  const integer = randomIntegers(seed * 1000 + size);
  const anyTable = () => catalog.findRelation(null, `t${integer(1, TABLES)}`);
  const tables = [shape === 'star' ? catalog.findRelation(null, 'facts') : anyTable()];
  const usedKeys = new Array(size).fill(0);
  const conditions = [];
  let drift = Math.log(tables[0].reltuples / TARGET_ROWS);
  for (let i = 1; i < size; i++) {
    const parent = parentOf(shape, i, integer);
    // A key is used once, so that no two conditions fall into one equivalence class.
    const key = `k${shape === 'star' ? 1 + ((i - 1) % FACT_KEYS) : 4 + (usedKeys[parent]++ % 8)}`;
    const draws = Array.from({ length: DRAWS }, () => {
      const table = anyTable();
      const column = integer(1, 3) === 1 && shape !== 'star' ? `k${integer(1, 3)}` : 'id';
      const bound = integer(1, 3) === 1 ? integer(200, 999) : 1000;
      const values = Math.max(distinctValues(tables[parent], key), distinctValues(table, column));
      return { table, column, bound, drift: drift + Math.log((table.reltuples / values) * (bound / 1000)) };
    });
    const chosen =
      draws.find((draw) => Math.abs(draw.drift) < 1.5) ??
      draws.reduce((a, b) => (Math.abs(b.drift) < Math.abs(a.drift) ? b : a));
    drift = chosen.drift;
    tables.push(chosen.table);
    conditions.push(
      `r${parent}.${key} = r${i}.${chosen.column}`,
      ...(chosen.bound < 1000 ? [`r${i}.f < ${chosen.bound}`] : []),
    );
  }
  // k12 has two values, so an extra edge halves the rows instead of emptying the result.
  if (shape === 'cycle') conditions.push(`r0.k12 = r${size - 1}.k12`);
  for (let i = 1; shape === 'mesh' && i < Math.min(size / 2, 10); i += 2)
    conditions.push(`r${i}.k12 = r${size - i}.k12`);
  return `select count(*) from ${tables.map(({ name }, i) => `${name} r${i}`).join(', ')} where ${conditions.join(' and ')}`;
}
