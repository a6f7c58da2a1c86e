import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readQuery } from '../../src/planner/script.js';
import type { JoinOrder } from '../../src/search/join-order.js';
import { relationsOf } from '../../src/search/join-order.js';
import { rewriteInOrder } from '../../src/tools/advise/rewrite/rewrite.js';
import { NO_COLLAPSE_LIMITS, runTrial } from '../../src/tools/compare/trial.js';
import { cases, comparable } from '../execution/cases.js';
import { Choices, draws } from '../execution/choices.js';
import { Oracle } from '../execution/oracle.js';

// For a long run: PGPLAN_CASES=20000 PGPLAN_SEED=7 npx vitest run test/advise/same-rows
const numRuns = Number(process.env.PGPLAN_CASES ?? 400);
const seed = Number(process.env.PGPLAN_SEED ?? 1);

/** Any tree over the same relations, legal or not: the rewrite must stay equivalent whatever it is asked for. */
function shuffled(order: JoinOrder, choices: Choices): JoinOrder {
  const parts: JoinOrder[] = relationsOf(order);
  const take = (): JoinOrder => parts.splice(choices.below(parts.length), 1)[0];
  while (parts.length > 1) parts.push([take(), take()]);
  return parts[0];
}

test('rewritten SQL returns the rows of the original', { timeout: Math.max(120_000, numRuns * 300) }, async () => {
  const oracle = await Oracle.start();
  const seen = { rewritten: 0, refused: 0, outerJoins: 0, semiJoins: 0 };
  const shuffles = draws(40).map((numbers) => new Choices(numbers));
  const property = fc.asyncProperty(cases, shuffles, async (example, choices) => {
    const expected = await oracle.rows(example);
    fc.pre(expected !== null);
    const source = readQuery(example.sql, example.catalog);
    const { planned } = runTrial(source, { search: 'dp', settings: NO_COLLAPSE_LIMITS });
    fc.pre(planned.joinOrders.length > 0);
    for (const joinOrders of [planned.joinOrders, planned.joinOrders.map((order) => shuffled(order, choices))]) {
      const outcome = rewriteInOrder(source, { ...planned, joinOrders });
      if ('refused' in outcome) {
        seen.refused++;
        continue;
      }
      const { script } = outcome.source;
      const rows = await oracle.rows({ ...example, sql: script });
      if (rows === null) continue;
      expect(comparable(rows, example), script).toEqual(comparable(expected, example));
      seen.rewritten++;
      if (/(LEFT|FULL) JOIN/.test(script)) seen.outerJoins++;
      if (/EXISTS|IN \(\s*SELECT/.test(script)) seen.semiJoins++;
    }
  });
  try {
    await fc.assert(property, { numRuns, seed });
  } finally {
    await oracle.stop();
  }
  expect(seen.refused).toBeLessThan(seen.rewritten / 100);
  expect(Math.min(seen.outerJoins, seen.semiJoins)).toBeGreaterThan(numRuns / 5);
});
