import { quoteIdentifier } from '../support/identifiers.js';
import { type DetailField, detailsOf, type Display, ESTIMATED } from './details.js';
import { formatCost, formatRows } from './numbers.js';
import type { GroupingSets, PlanNode, PlanTarget } from './plan-tree.js';

const AGGREGATE_NAMES = {
  Plain: 'Aggregate',
  Sorted: 'GroupAggregate',
  Hashed: 'HashAggregate',
  Mixed: 'MixedAggregate',
};

function operationName(node: PlanNode): string {
  const { type, joinType } = node;
  if (joinType) return joinType === 'Inner' ? type : `${type.replace(' Join', '')} ${joinType} Join`;
  const { strategy } = node;
  if (!strategy) return node.operation ?? type;
  if (node.command) return `${strategy === 'Hashed' ? 'HashSetOp' : 'SetOp'} ${node.command}`;
  return `${node.partialMode === 'Simple' ? '' : `${node.partialMode} `}${AGGREGATE_NAMES[strategy]}`;
}

function targetText(target: PlanTarget, verbose: boolean): string {
  const { alias } = target;
  if (alias === undefined) return '';
  const name = target.relation ?? target.cteName ?? target.functionName;
  if (name === undefined) return ` on ${quoteIdentifier(alias)}`;
  const prefix = verbose && target.schema ? `${quoteIdentifier(target.schema)}.` : '';
  return ` on ${prefix}${quoteIdentifier(name)}${alias === name ? '' : ` ${quoteIdentifier(alias)}`}`;
}

/** A node's first line without its costs, such as `Index Scan using orders_pkey on orders o`. */
function nodeHeading(node: PlanNode, verbose: boolean): string {
  const name = `${node.parallelAware ? 'Parallel ' : ''}${operationName(node)}`;
  if (node.index === undefined) return name + targetText(node, verbose);
  if (node.type === 'Bitmap Index Scan') return `${name} on ${quoteIdentifier(node.index)}`;
  const direction = node.scanDirection === 'Backward' ? ' Backward' : '';
  return `${name}${direction} using ${quoteIdentifier(node.index)}${targetText(node, verbose)}`;
}

function groupingSetLines({ hashed, sortKey, sets }: GroupingSets): string[] {
  const lines = sets.map((set) => `${hashed ? 'Hash' : 'Group'} Key: ${set.length ? set.join(', ') : '()'}`);
  return sortKey ? [`Sort Key: ${sortKey.join(', ')}`, ...lines.map((line) => `  ${line}`)] : lines;
}

/** The lines of a detail that is more than a label and a value; null for any other. */
function compoundLines(node: PlanNode, field: DetailField, label: string, verbose: boolean): string[] | null {
  if (field === 'groupingSets') return node[field]!.flatMap(groupingSetLines);
  if (field === 'targetTables') return node[field]!.map((table) => node.operation + targetText(table, verbose));
  if (field === 'cacheEstimates') {
    const { capacity, distinctKeys, lookups, hitRatio } = node[field]!;
    const counts = `capacity=${capacity} distinct keys=${formatRows(distinctKeys)} lookups=${formatRows(lookups)}`;
    return [`${label}: ${counts} hit percent=${formatCost(hitRatio * 100)}%`];
  }
  if (field !== 'sampling') return null;
  const { method, parameters, seed } = node[field]!;
  return [`${label}: ${method} (${parameters.join(', ')})${seed ? ` REPEATABLE (${seed})` : ''}`];
}

function costText({ startupCost, totalCost, rows, width }: PlanNode): string {
  return `  (cost=${formatCost(startupCost)}..${formatCost(totalCost)} rows=${formatRows(rows)} width=${width})`;
}

type LineSink = (line: string) => void;

/** The lines under a node's heading, such as `Filter: (id > 5)`. */
function writeDetails(node: PlanNode, margin: string, { costs, verbose }: Display, write: LineSink): void {
  if (node.disabled) write(`${margin}Disabled: true`);
  for (const [field, label] of detailsOf(node)) {
    const value = node[field];
    if (!value || (field === 'innerUnique' && !verbose) || (!costs && ESTIMATED.has(field))) continue;
    const lines = typeof value === 'object' ? compoundLines(node, field, label, verbose) : null;
    if (lines) for (const line of lines) write(margin + line);
    else write(`${margin}${label}: ${Array.isArray(value) ? value.join(', ') : value}`);
  }
}

function writeNode(node: PlanNode, margin: string, arrow: string, display: Display, write: LineSink): void {
  if (node.subplanName) {
    write(margin + node.subplanName);
    margin += '  ';
  }
  write(margin + arrow + nodeHeading(node, display.verbose) + (display.costs ? costText(node) : ''));
  const inner = margin + (arrow === '' ? '  ' : '      ');
  writeDetails(node, inner, display, write);
  for (const child of node.children) writeNode(child, inner, '->  ', display, write);
}

/** EXPLAIN's lines. A literal with a line break in it stays within one of them. */
export function planToLines(root: PlanNode, display: Display): string[] {
  const lines: string[] = [];
  writeNode(root, '', '', display, (line) => lines.push(line));
  return lines;
}

/** The same as one text. */
export function planToText(root: PlanNode, display: Display): string {
  let text = '';
  writeNode(root, '', '', display, (line) => (text = text === '' ? line : `${text}\n${line}`));
  return text;
}

/** What follows the plan. */
export function jitLines({ jit }: PlanNode, { costs }: Display): string[] {
  if (!jit || !costs) return [];
  const options = `Inlining ${jit.inlining}, Optimization ${jit.optimization}, Expressions true, Deforming ${jit.deforming}`;
  return ['JIT:', `  Functions: ${jit.functions}`, `  Options: ${options}`];
}
