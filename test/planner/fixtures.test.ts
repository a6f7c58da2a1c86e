import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readFixtures, REJECTED } from '../../scripts/fixtures.mjs';
import { explain, loadCatalog, planSql, SqlError } from '../../src/index.js';

const catalogs = new Map();

function catalogIn(file) {
  if (!catalogs.has(file)) catalogs.set(file, loadCatalog(JSON.parse(fs.readFileSync(file, 'utf8'))));
  return catalogs.get(file);
}

describe.each(readFixtures())('$topic', ({ cases, catalog }) => {
  test.each(cases)('$title', ({ sql, plan }) => {
    const print = () => explain(planSql(sql, catalogIn(catalog)));
    if (plan?.startsWith(REJECTED)) expect(print).toThrow(SqlError);
    else expect(print()).toBe(plan);
  });
});
