import type { Step } from './plan-shape.js';

/** A node of EXPLAIN ANALYZE. */
export interface RunNode extends Step {
  /** Absent under COSTS OFF. */
  readonly plannedRows?: number;
  /** Like `removedRows`, the mean over its loops. */
  readonly rows: number;
  readonly removedRows: number;
  /** 0 if it never ran. */
  readonly loops: number;
}

/** One execution of a statement on a server. */
export interface Run {
  readonly plan: RunNode;
  readonly planningMs?: number;
  readonly executionMs?: number;
}

/** EXPLAIN's labels for a node's conditions, which are the same in text and JSON. */
export const CONDITION_LABELS = {
  'Index Cond': 'indexCondition',
  'Recheck Cond': 'recheckCondition',
  'TID Cond': 'tidCondition',
  'Join Filter': 'joinFilter',
  Filter: 'filter',
} as const;

export const REMOVED_LABEL = 'Rows Removed by Filter';

/** A count or a time; undefined for anything else. */
export function amountOf(value: unknown): number | undefined {
  const amount = typeof value === 'string' ? parseFloat(value) : value;
  return typeof amount === 'number' && Number.isFinite(amount) && amount >= 0 ? amount : undefined;
}

/** The time that auto_explain puts before a plan, if `text` ends with such a heading. */
export function loggedDuration(text: string): number | undefined {
  return amountOf(/duration: ([\d.]+) ms +plan:\s*$/.exec(text)?.[1]);
}
