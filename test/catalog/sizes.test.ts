import { describe, expect, it } from 'vitest';
import { loadCatalog } from '../../src/catalog/catalog.js';
import { indexSize, rowWidth, tableSize } from '../../src/catalog/sizes.js';

function table(facts: object) {
  const columns = [
    { name: 'id', type: 'int' },
    { name: 'note', type: 'text', stats: { avg_width: 8 } },
  ];
  return loadCatalog({ tables: [{ name: 't', columns, ...facts }] }).tables[0];
}

describe('tableSize', () => {
  it('scales the analyzed rows to the pages on disk', () => {
    const grown = table({ reltuples: 1000, relpages: 10, relallvisible: 10, current_pages: 40 });
    expect(tableSize(grown)).toEqual({ pages: 40, tuples: 4000, allVisibleFraction: 0.25 });
  });

  it('gives a table that was never analyzed ten full pages', () => {
    const fresh = table({ reltuples: -1, relpages: 0, current_pages: 0 });
    expect(rowWidth(fresh)).toBe(12);
    expect(tableSize(fresh)).toMatchObject({ pages: 10, tuples: 2040 });
  });

  it('believes that an analyzed table is empty', () => {
    expect(tableSize(table({ reltuples: 0, relpages: 0, current_pages: 0 }))).toMatchObject({ pages: 0, tuples: 0 });
  });
});

describe('indexSize', () => {
  const sizes = { columns: ['id'], reltuples: 100, relpages: 3, current_pages: 5 };
  const [whole, partial] = table({ reltuples: 1000, indexes: [sizes, { ...sizes, where: 'id > 5' }] }).indexes;

  it('gives a whole index the rows of its table', () => {
    expect(indexSize(whole, 1000)).toEqual({ pages: 5, tuples: 1000 });
  });

  it('scales a partial index without its metapage, up to the rows of its table', () => {
    expect([1000, 150].map((rows) => indexSize(partial, rows).tuples)).toEqual([200, 150]);
  });
});
