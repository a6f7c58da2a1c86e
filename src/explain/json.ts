import type { CacheEstimates } from '../plan/nodes.js';
import { DETAILS, type Display, ESTIMATED, type JsonDisplay } from './details.js';
import { formatCost, formatRows } from './numbers.js';
import type { GroupingSets, NodeType, PlanNode, PlanTarget } from './plan-tree.js';

// JSON.stringify would not do: the server keeps a cost's trailing zeros and a list of keys on one line.

/** A key and its value as JSON text. Those without a value are left out. */
type Member = readonly [key: string, json: string | undefined];

type Scalar = string | number | boolean | readonly string[] | undefined;

function inline(value: Scalar): string | undefined {
  return typeof value === 'object'
    ? `[${value.map((item) => JSON.stringify(item)).join(', ')}]`
    : JSON.stringify(value);
}

function block(open: string, items: readonly (string | undefined)[], close: string, margin: string): string {
  return `${open}${items.map((item) => `\n${margin}  ${item}`).join(',')}\n${margin}${close}`;
}

function object(members: readonly Member[], margin: string): string {
  const items = members.filter(([, json]) => json !== undefined).map(([key, json]) => `"${key}": ${json}`);
  return block('{', items, '}', margin);
}

/** The value of a member that stands at `margin`: a list of objects. */
function objects<T>(items: readonly T[], members: (item: T, margin: string) => Member[], margin: string): string {
  const texts = items.map((item) => object(members(item, `${margin}    `), `${margin}  `));
  return block('[', texts, ']', margin);
}

function targetMembers(target: PlanTarget & { readonly type?: NodeType }, { verbose }: Display): Member[] {
  return [
    ['Relation Name', inline(target.relation)],
    ['CTE Name', inline(target.cteName)],
    [target.type === 'Table Function Scan' ? 'Table Function Name' : 'Function Name', inline(target.functionName)],
    ['Schema', verbose ? inline(target.schema) : undefined],
    ['Alias', inline(target.alias)],
  ];
}

function groupingSetMembers({ hashed, sortKey, sets }: GroupingSets, margin: string): Member[] {
  return [
    ['Sort Key', inline(sortKey)],
    [hashed ? 'Hash Keys' : 'Group Keys', block('[', sets.map(inline), ']', margin)],
  ];
}

function costMembers(node: PlanNode): Member[] {
  return [
    ['Startup Cost', formatCost(node.startupCost)],
    ['Total Cost', formatCost(node.totalCost)],
    ['Plan Rows', formatRows(node.rows)],
    ['Plan Width', inline(node.width)],
  ];
}

function cacheMembers({ capacity, distinctKeys, lookups, hitRatio }: CacheEstimates): Member[] {
  return [
    ['Estimated Capacity', inline(capacity)],
    ['Estimated Distinct Lookup Keys', formatRows(distinctKeys)],
    ['Estimated Lookups', formatRows(lookups)],
    ['Estimated Hit Percent', formatCost(hitRatio * 100)],
  ];
}

function detailMembers(node: PlanNode, display: Display, margin: string): Member[] {
  return DETAILS.flatMap(([field, label]): Member[] => {
    if (node[field] === undefined || (!display.costs && ESTIMATED.has(field))) return [];
    if (field === 'groupingSets') return [[label, objects(node[field], groupingSetMembers, margin)]];
    if (field === 'targetTables')
      return [[label, objects(node[field], (item) => targetMembers(item, display), margin)]];
    if (field === 'cacheEstimates') return cacheMembers(node[field]);
    if (field !== 'sampling') return [[label, inline(node[field])]];
    return [
      ['Sampling Method', inline(node[field].method)],
      ['Sampling Parameters', inline(node[field].parameters)],
      ['Repeatable Seed', inline(node[field].seed)],
    ];
  });
}

function nodeMembers(node: PlanNode, display: JsonDisplay, margin: string): Member[] {
  const childMembers = (child: PlanNode, at: string): Member[] => nodeMembers(child, display, at);
  return [
    ['Node Type', inline(node.type)],
    ['Strategy', inline(node.strategy)],
    ['Partial Mode', inline(node.partialMode)],
    ['Operation', inline(node.type === 'Foreign Scan' ? 'Select' : node.operation)],
    ['Parent Relationship', inline(node.relationship)],
    ['Subplan Name', inline(node.subplanName)],
    ['Parallel Aware', inline(node.parallelAware)],
    ['Async Capable', 'false'],
    ['Scan Direction', inline(node.scanDirection)],
    ['Index Name', inline(node.index)],
    ...targetMembers(node, display),
    ['Join Type', inline(node.joinType)],
    ['Command', inline(node.command)],
    ...(display.costs ? costMembers(node) : []),
    ['Disabled', display.marksDisabled ? inline(node.disabled) : undefined],
    ...detailMembers(node, display, margin),
    [
      'Plans',
      node.children.length || node.subplansRemoved || node.repeatsSubplan
        ? objects(node.children, childMembers, margin)
        : undefined,
    ],
  ];
}

function jitFields({ jit }: PlanNode, { costs }: Display): object {
  if (!jit || !costs) return {};
  const { functions, inlining, optimization, deforming } = jit;
  const options = { Inlining: inlining, Optimization: optimization, Expressions: true, Deforming: deforming };
  return { JIT: { Functions: functions, Options: options } };
}

export interface JsonEntry {
  readonly plan: PlanNode | 'NOTIFY';
  readonly display: JsonDisplay;
  /** Keys to put beside `Plan`. */
  readonly extra?: Readonly<Record<string, unknown>>;
}

export function plansToJson(entries: readonly JsonEntry[]): string {
  const members = (plan: PlanNode, { display, extra = {} }: JsonEntry, margin: string): Member[] => [
    ['Plan', object(nodeMembers(plan, display, `${margin}  `), margin)],
    ...Object.entries({ ...jitFields(plan, display), ...extra }).map(([key, value]): Member => [
      key,
      JSON.stringify(value, null, 2).replaceAll('\n', `\n${margin}`),
    ]),
  ];
  const texts = entries.map((entry) =>
    entry.plan === 'NOTIFY' ? '"Notify"' : object(members(entry.plan, entry, '    '), '  '),
  );
  return block('[', texts, ']', '');
}
