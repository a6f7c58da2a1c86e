// Join queries of a given shape over the database of scripts/databases/graph.sql.

export const SHAPES = ['chain', 'cycle', 'star', 'snowflake', 'mesh'];

const TABLES = 60;
const FACT_KEYS = 99;

function randomIntegers(seed) {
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

/** A count over `size` tables. Each parent key is used once, so that no two conditions fall into one equivalence class. */
export function joinQuery(shape, size, seed) {
  const integer = randomIntegers(seed * 1000 + size);
  const tables = Array.from({ length: size }, (_, i) =>
    shape === 'star' && i === 0 ? 'facts' : `t${integer(1, TABLES)}`,
  );
  const usedKeys = tables.map(() => 0);
  const conditions = [];
  for (let i = 1; i < size; i++) {
    const parent = parentOf(shape, i, integer);
    const key = shape === 'star' ? 1 + ((i - 1) % FACT_KEYS) : 4 + (usedKeys[parent]++ % 8);
    conditions.push(
      `r${parent}.k${key} = r${i}.${integer(1, 3) === 1 && shape !== 'star' ? `k${integer(1, 3)}` : 'id'}`,
    );
    if (integer(1, 3) === 1) conditions.push(`r${i}.f < ${integer(200, 999)}`);
  }
  // k12 has two values, so an extra edge halves the rows instead of emptying the result.
  if (shape === 'cycle') conditions.push(`r0.k12 = r${size - 1}.k12`);
  for (let i = 1; shape === 'mesh' && i < size / 2; i += 2) conditions.push(`r${i}.k12 = r${size - i}.k12`);
  return `select count(*) from ${tables.map((table, i) => `${table} r${i}`).join(', ')} where ${conditions.join(' and ')}`;
}
