import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { explain, loadCatalog, planSql } from '../../src/index.js';

interface Case {
  readonly sql: string;
  /** The `enable_*` settings that are off, so that the estimate under test shows in the plan. */
  readonly off: readonly string[];
  readonly nodes: readonly string[];
}

const read = (name: string): string => fs.readFileSync(new URL(`recorded/${name}`, import.meta.url), 'utf8');
const catalog = loadCatalog(JSON.parse(read('catalog.json')));
const cases = read('cases.jsonl')
  .trim()
  .split('\n')
  .map((line): Case => JSON.parse(line));

describe('rows and costs, as a real PostgreSQL 18 gave them', () => {
  it.each(cases)('$sql', ({ sql, off, nodes }) => {
    const settings = {
      max_parallel_workers_per_gather: 0,
      ...Object.fromEntries(off.map((name) => [`enable_${name}`, false])),
    };
    const lines = explain(planSql(sql, catalog, { settings })).split('\n');
    expect(lines.filter((line) => line.includes('(cost='))).toEqual(nodes);
  });
});
