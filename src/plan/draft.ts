import type { Path } from '../paths/path.js';
import type { Expr } from '../query/expr.js';
import type { Estimates, PhysicalNode } from './nodes.js';

/**
 * A plan node whose expressions still name the query's columns, whatever node produces them. Binding turns it into its
 * final form, where each node reads its inputs by position.
 */
export type DraftNode = PhysicalNode;

/**
 * What a node's parent asks of its target list. Left free, a scan returns the table's row as it is stored, which is
 * cheapest. `keys` needs the planned expressions, `narrow` nothing beyond them, and `replaced` will overwrite the list.
 */
export type TargetDemand = 'free' | 'keys' | 'narrow' | 'replaced';

type Common = Pick<PhysicalNode, keyof Estimates | 'parallelAware' | 'targets' | 'filter' | 'children' | 'initPlans'>;

/** The fields that all nodes have. */
export function common(
  { startup, total, rows, width, disabled }: Estimates,
  targets: readonly Expr[],
  children: readonly DraftNode[] = [],
  filter: readonly Expr[] = [],
  parallelAware = false,
): Common {
  return { startup, total, rows, width, disabled, parallelAware, targets, filter, children, initPlans: [] };
}

/** Adds what is special about a node to a new object with its common fields, which spares copying those. */
export function withFields<Base extends Common, const Fields extends { readonly kind: PhysicalNode['kind'] }>(
  base: Base,
  fields: Fields,
): Base & Fields {
  return Object.assign(base, fields);
}

/** The fields of a node that hands on its input's rows unchanged. */
export function passing(estimates: Estimates | Path, input: DraftNode): Common {
  return common(estimates, input.targets, [input]);
}

const PASSES_ROWS_ON: ReadonlySet<PhysicalNode['kind']> = new Set([
  'hash',
  'materialize',
  'memoize',
  'sort',
  'incremental-sort',
  'unique',
  'set-op',
  'lock-rows',
  'limit',
  'append',
  'merge-append',
  'recursive-union',
]);

export function passesRowsOn({ kind }: DraftNode): boolean {
  return PASSES_ROWS_ON.has(kind);
}

export function resultOver(input: DraftNode, targets: readonly Expr[], estimates: Estimates = input): DraftNode {
  return withFields(common(estimates, targets, [input]), { kind: 'result', oneTimeFilter: [] });
}

/** The node with other targets, under a Result if it cannot compute them itself. */
export function withTargets(node: DraftNode, targets: readonly Expr[]): DraftNode {
  return passesRowsOn(node) || node.kind === 'project-set' ? resultOver(node, targets) : { ...node, targets };
}
