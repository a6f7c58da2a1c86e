import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FIXTURE_CATALOG, readFixtures } from '../../scripts/fixtures.mjs';
import { explain, loadCatalog, planSql } from '../../src/index.js';

const catalog = loadCatalog(JSON.parse(fs.readFileSync(FIXTURE_CATALOG, 'utf8')));

describe.each(readFixtures())('$topic', ({ cases }) => {
  test.each(cases)('$title', ({ sql, plan }) => {
    expect(explain(planSql(sql, catalog))).toBe(plan);
  });
});
