import { describe, expect, test } from 'vitest';
import { casesOf, catalogOf, isRecorded, RECORDING_ORDER } from '../../scripts/fixture-versions.mjs';
import { readFixtures, REJECTED, UNEXPLAINED } from '../../scripts/fixtures.mjs';
import { explain, loadCatalog, PgplanError, planSql, SqlError } from '../../src/index.js';

const catalogs = new Map();

function catalogFor(version, topic) {
  const key = `${version} ${topic.catalog}`;
  if (!catalogs.has(key)) catalogs.set(key, loadCatalog(catalogOf(version, topic)));
  return catalogs.get(key);
}

const topics = readFixtures();

describe.each(topics)('$topic', (topic) => {
  test.each(topic.cases)('$title', ({ sql, plan }) => {
    const print = () => explain(planSql(sql, catalogFor(18, topic)));
    if (plan?.startsWith(REJECTED)) expect(print).toThrow(SqlError);
    else expect(print()).toBe(plan);
  });
});

describe.each(RECORDING_ORDER)('PostgreSQL %i', (version) => {
  describe.each(topics.filter((topic) => isRecorded(version, topic)))('$topic', (topic) => {
    // A plan that is the same in the next version is tested there, except in the topic that is about their differences.
    const cases = casesOf(version, topic).filter(
      ({ differs, plan }) => (differs || topic.topic === 'versions') && plan !== UNEXPLAINED,
    );
    test.each(cases)('$title', ({ sql, plan }) => {
      const print = () => explain(planSql(sql, catalogFor(version, topic)));
      if (plan.startsWith(REJECTED)) expect(print).toThrow(PgplanError);
      else expect(print()).toBe(plan);
    });
    if (cases.length === 0) test.skip('no plan differs');
  });
});
