import type { WorkloadStatement } from '../workload/workload.js';
import type { PlanRecord } from './baseline.js';
import { shapeOf, tablesOf } from './plan-diff.js';

/** A statement, and its present plan unless it has none. */
export interface Checked {
  readonly statement: WorkloadStatement;
  readonly record?: PlanRecord;
}

/**
 * Finds each statement's record in a baseline: by its name, then by its text. A statement without a name that was
 * edited, and any in a baseline from before records had names, is known by its place or else by its plan.
 */
export function matchRecords(checked: readonly Checked[], saved: readonly PlanRecord[]): (PlanRecord | undefined)[] {
  const matches = new Map<Checked, PlanRecord>();
  const free = new Set(saved);
  const pair = (
    ofChecked: (item: Checked) => string | undefined,
    ofSaved: (record: PlanRecord) => string | undefined,
  ): void => {
    const byKey = new Map<string | undefined, PlanRecord[]>();
    for (const record of [...free].reverse()) {
      const key = ofSaved(record);
      if (key !== undefined && !byKey.get(key)?.push(record)) byKey.set(key, [record]);
    }
    for (const item of checked) {
      const record = matches.has(item) ? undefined : byKey.get(ofChecked(item))?.pop();
      if (record && free.delete(record)) matches.set(item, record);
    }
  };
  pair(
    ({ statement }) => (statement.origin === 'named' ? statement.name : undefined),
    ({ name }) => name,
  );
  pair(
    ({ statement }) => statement.fingerprint,
    ({ fingerprint }) => fingerprint,
  );

  const isNameless = saved.every(({ name }) => name === undefined);
  const mayGuess = ({ statement }: Checked): boolean => isNameless || statement.origin === 'unnamed';
  const guess = (key: (record?: PlanRecord) => string | undefined): void =>
    pair((item) => (mayGuess(item) ? key(item.record) : undefined), key);
  const byPlace = (): void => {
    if (checked.length - matches.size === free.size) guess(() => '');
  };
  byPlace();
  for (const key of [(plan: readonly string[]) => plan.join('\n'), shapeOf, tablesOf])
    guess((record) => record && key(record.plan));
  byPlace();
  return checked.map((item) => matches.get(item));
}
