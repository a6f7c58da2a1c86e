import type { Expr } from '../../query/expr.js';
import type { NewValues, Query, Target } from '../../query/query.js';

type Change = (assignments: NewValues, command: 'insert' | 'update') => NewValues;

/** Changes each list of new values in a write: its own, that of ON CONFLICT DO UPDATE, and those of MERGE's actions. */
export function mapNewValues(query: Query, change: Change): Query {
  const modification = query.modification!;
  const { command, onConflict, merge } = modification;
  if (merge) {
    const actions = merge.actions.map((action) =>
      action.command === 'insert' || action.command === 'update'
        ? { ...action, ...change(action, action.command) }
        : action,
    );
    return { ...query, modification: { ...modification, merge: { ...merge, actions } } };
  }
  if (command !== 'insert' && command !== 'update') return query;
  const own = change({ columns: modification.columns, values: query.targets.map(({ expr }) => expr) }, command);
  return {
    ...query,
    targets: targetsFor(query.relations.find(({ id }) => id === modification.rel)!.columns, own),
    modification: {
      ...modification,
      columns: own.columns,
      onConflict: onConflict?.action === 'update' ? { ...onConflict, ...change(onConflict, 'update') } : onConflict,
    },
  };
}

export function targetsFor(all: readonly { readonly name: string }[], { columns, values }: NewValues): Target[] {
  return values.map((expr, i) => {
    const junk = i >= columns.length;
    return { expr, name: junk ? '?column?' : all[columns[i] - 1].name, ref: 0, junk };
  });
}

export function byColumn({ columns, values }: NewValues): Map<number, Expr> {
  return new Map(columns.map((column, i) => [column, values[i]]));
}

export function subqueriesOf({ columns, values }: NewValues): readonly Expr[] {
  return values.slice(columns.length);
}

export function assigning(values: ReadonlyMap<number, Expr>, subqueries: readonly Expr[] = []): NewValues {
  const columns = [...values.keys()].sort((a, b) => a - b);
  return { columns, values: [...columns.map((column) => values.get(column)!), ...subqueries] };
}
