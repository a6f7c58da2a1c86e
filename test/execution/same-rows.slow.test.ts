import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { PhysicalNode } from '../../src/plan/nodes.js';
import { cases, checkSameRows, planOf } from './cases.js';

// For a long run: PGPLAN_CASES=20000 PGPLAN_SEED=7 npx vitest run --mode slow test/execution
const numRuns = Number(process.env.PGPLAN_CASES ?? 600);
const seed = Number(process.env.PGPLAN_SEED ?? 2);

test('many more plans return the rows that PostgreSQL returns', { timeout: numRuns * 500 }, () =>
  checkSameRows({ numRuns, seed }),
);

const scansPartition = (node: PhysicalNode, isPartition: (rel: number) => boolean): boolean =>
  'rel' in node
    ? isPartition(node.rel)
    : node.kind !== 'append' && node.children.every((child) => scansPartition(child, isPartition));

test('the cases reach the kinds of plan that they are meant to', () => {
  const seen = new Set<string>();
  for (const example of fc.sample(cases, { numRuns: 600, seed })) {
    let plan;
    try {
      plan = planOf(example);
    } catch (error) {
      expect(String(error)).toContain('FULL JOIN is only supported');
      continue;
    }
    const visit = (node: PhysicalNode): void => {
      seen.add(node.parallelAware ? `parallel ${node.kind}` : node.kind);
      if (node.kind === 'aggregate') seen.add(node.rollups ? `${node.strategy} sets` : `${node.split} aggregate`);
      if (node.kind === 'merge-join') seen.add(`merge join of ${example.type}`);
      for (const child of node.children) {
        const isOfPartitions = node.kind === 'append' && scansPartition(child, (rel) => plan.parents.has(rel));
        if (isOfPartitions) seen.add(`partitionwise ${child.kind}`);
        visit(child);
      }
    };
    visit(plan.root);
  }
  expect([...seen]).toEqual(
    expect.arrayContaining([
      'gather',
      'gather-merge',
      'parallel append',
      'parallel hash-join',
      'final aggregate',
      'sorted sets',
      'mixed sets',
      'merge join of text',
      'partitionwise hash-join',
      'partitionwise nested-loop',
      'partitionwise aggregate',
    ]),
  );
});
