// Hints for a query: parts of another plan that the server has for it, which can be followed, and some drawn blindly.
import { explainOn } from './harness.mjs';

const OTHER_PLANS = [
  { enable_hashjoin: 'off' },
  { enable_nestloop: 'off' },
  { enable_hashjoin: 'off', enable_mergejoin: 'off' },
  { enable_hashjoin: 'off', enable_nestloop: 'off' },
  { enable_seqscan: 'off' },
  { enable_indexscan: 'off', random_page_cost: 1 },
  { join_collapse_limit: 1 },
  { parallel_setup_cost: 0, parallel_tuple_cost: 0, min_parallel_table_scan_size: 0 },
];

const JOIN_TAGS = ['HASH_JOIN', 'MERGE_JOIN_PLAIN', 'MERGE_JOIN_MATERIALIZE', 'NESTED_LOOP_PLAIN'];
const ONE_TARGET_TAGS = [
  ...[...JOIN_TAGS, 'NESTED_LOOP_MATERIALIZE', 'NESTED_LOOP_MEMOIZE', 'SEMIJOIN_UNIQUE', 'SEMIJOIN_NON_UNIQUE'],
  ...['SEQ_SCAN', 'BITMAP_HEAP_SCAN', 'TID_SCAN', 'GATHER', 'GATHER_MERGE', 'NO_GATHER', 'JOIN_ORDER'],
];
const SCAN_HINTS = ['SeqScan', 'IndexScan', 'IndexOnlyScan', 'BitmapScan', 'TidScan'];
const JOIN_HINTS = ['NestLoop', 'HashJoin', 'MergeJoin', 'Memoize'];

const otherPlan = (client, { sql, settings }, draw, options) =>
  explainOn(client, { sql, settings: { ...settings, ...draw.oneOf(OTHER_PLANS) } }, options);

/** The query with `pg_plan_advice.advice` among its settings. */
export async function withAdvice(client, query, draw) {
  const generated = (await otherPlan(client, query, draw, 'plan_advice,'))['Generated Plan Advice'];
  const items = generated.trim().split(/\n(?=[A-Z])/);
  const names = [...generated.matchAll(/^(?:SEQ_SCAN|NO_GATHER|BITMAP_HEAP_SCAN)\(([^)]*)\)/gm)].flatMap(([, list]) =>
    list.split(/\s+/),
  );
  const name = () => draw.oneOf([...names, ...names, 'nowhere']);
  const blind = draw.several(3, 25, () =>
    draw.oneOf([
      () => `${draw.oneOf(ONE_TARGET_TAGS)}(${name()})`,
      () => `${draw.oneOf([...JOIN_TAGS, 'GATHER'])}((${[...new Set([name(), name()])].join(' ')}))`,
      () => `JOIN_ORDER(${[...new Set([name(), name(), name()])].join(' ')})`,
    ])(),
  );
  const share = draw.oneOf([30, 60, 100]);
  const advice = [...items.filter(() => draw.below(100) < share), ...blind].join(' ').replace(/\s+/g, ' ');
  return { ...query, settings: { ...query.settings, 'pg_plan_advice.advice': advice } };
}

/** The query with a comment for pg_hint_plan. */
export async function withComment(client, query, draw, document) {
  const [scans, joins] = [[], []];
  const visit = (node) => {
    const [inputs, others] = [true, false].map((isInput) =>
      (node.Plans ?? []).filter((child) => ['Outer', 'Inner'].includes(child['Parent Relationship']) === isInput),
    );
    others.forEach(visit);
    const below = inputs.map(visit);
    if (node['Relation Name']) scans.push(node);
    if (node.Alias || below.length < 2) return node.Alias ?? below[0] ?? 'nowhere';
    joins.push(draw.below(8) === 0 ? below.reverse() : below);
    return below;
  };
  visit((await otherPlan(client, query, draw)).Plan);
  const pairs = (join) => (Array.isArray(join) ? `(${join.map(pairs).join(' ')})` : join);
  const words = (join) => join.flat(Infinity).join(' ');
  const maybeNot = (keywords) => draw.oneOf(['', '', 'No']) + draw.oneOf(keywords);
  const indexOf = (scan) =>
    draw.oneOf(document.tables.find(({ name }) => name === scan['Relation Name']).indexes ?? [])?.name ?? '';
  const forScan = (scan) =>
    draw.oneOf([
      `${maybeNot(SCAN_HINTS)}(${scan.Alias})`,
      `${maybeNot(SCAN_HINTS)}(${scan.Alias})`,
      `${draw.oneOf(['IndexScan', 'IndexOnlyScan', 'BitmapScan'])}(${scan.Alias} ${indexOf(scan)})`,
      draw.oneOf([
        `IndexScanRegexp(${scan.Alias} pkey$)`,
        `Parallel(${scan.Alias} ${draw.below(4)} ${draw.oneOf(['soft', 'hard'])})`,
      ]),
    ]);
  const forJoin = (join) =>
    draw.below(5) === 0
      ? `Rows(${words(join)} ${draw.oneOf(['#10', '*100', '+5000', '-3'])})`
      : `${maybeNot(JOIN_HINTS)}(${words(join)})`;
  const ordered = draw.below(3) === 0 ? draw.oneOf(joins) : joins.at(-1);
  const hints = [
    ordered && draw.maybe(60, () => `Leading(${draw.below(3) === 0 ? words(ordered) : pairs(ordered)})`),
    ...scans.map((scan) => draw.maybe(25, () => forScan(scan))),
    ...joins.map((join) => draw.maybe(35, () => forJoin(join))),
    draw.maybe(15, () =>
      draw.oneOf(['Set(random_page_cost 1.1)', 'Set(join_collapse_limit 3)', 'Set(enable_hashjoin off)']),
    ),
  ];
  return { ...query, sql: `/*+ ${hints.filter(Boolean).join(' ')} */ ${query.sql}` };
}
