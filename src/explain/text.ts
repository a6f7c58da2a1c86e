import { quoteIdentifier } from '../support/identifiers.js';
import { detailsOf, type Display, ESTIMATED } from './details.js';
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

/** The lines under a node's heading, such as `Filter: (id > 5)`. */
function detailLines(node: PlanNode, { costs, verbose }: Display): string[] {
  const lines = node.disabled ? ['Disabled: true'] : [];
  for (const [field, label] of detailsOf(node)) {
    if ((field === 'innerUnique' && !verbose) || !node[field] || (!costs && ESTIMATED.has(field))) continue;
    if (field === 'groupingSets') {
      lines.push(...node[field].flatMap(groupingSetLines));
    } else if (field === 'targetTables') {
      for (const table of node[field]) lines.push(node.operation + targetText(table, verbose));
    } else if (field === 'cacheEstimates') {
      const { capacity, distinctKeys, lookups, hitRatio } = node[field];
      const counts = `capacity=${capacity} distinct keys=${formatRows(distinctKeys)} lookups=${formatRows(lookups)}`;
      lines.push(`${label}: ${counts} hit percent=${formatCost(hitRatio * 100)}%`);
    } else if (field === 'sampling') {
      const { method, parameters, seed } = node[field];
      lines.push(`${label}: ${method} (${parameters.join(', ')})${seed ? ` REPEATABLE (${seed})` : ''}`);
    } else {
      const value = node[field];
      lines.push(`${label}: ${typeof value === 'object' ? value.join(', ') : value}`);
    }
  }
  return lines;
}

function costText({ startupCost, totalCost, rows, width }: PlanNode): string {
  return `  (cost=${formatCost(startupCost)}..${formatCost(totalCost)} rows=${formatRows(rows)} width=${width})`;
}

/** EXPLAIN's lines. A literal with a line break in it stays within one of them. */
export function planToLines(root: PlanNode, display: Display): string[] {
  const lines: string[] = [];
  const write = (node: PlanNode, margin: string): void => {
    if (node.subplanName) {
      lines.push(margin + node.subplanName);
      margin += '  ';
    }
    const arrow = node === root ? '' : '->  ';
    lines.push(margin + arrow + nodeHeading(node, display.verbose) + (display.costs ? costText(node) : ''));
    const inner = margin + (node === root ? '  ' : '      ');
    for (const line of detailLines(node, display)) lines.push(inner + line);
    for (const child of node.children) write(child, inner);
  };
  write(root, '');
  return lines;
}

/** What follows the plan. */
export function jitLines({ jit }: PlanNode, { costs }: Display): string[] {
  if (!jit || !costs) return [];
  const options = `Inlining ${jit.inlining}, Optimization ${jit.optimization}, Expressions true, Deforming ${jit.deforming}`;
  return ['JIT:', `  Functions: ${jit.functions}`, `  Options: ${options}`];
}
