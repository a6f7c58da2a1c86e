// What becomes of a write to a view that no rule replaces (rewriteTargetView and ApplyRetrieveRule).
//   UPDATE paid SET note = '' WHERE id = 7  =>  UPDATE orders SET note = '' WHERE id = 7 AND status = 'paid'
import { makeWholeRow } from '../../query/build.js';
import { type Expr, WHOLE_ROW } from '../../query/expr.js';
import type { Modification, Query, SubqueryEntry, ViewEntry } from '../../query/query.js';
import { mapModificationExprs, mapTargets, substituteDeep, substituteInQuery } from '../../query/query-traverse.js';
import { invalidSql, type SqlError } from '../../support/errors.js';
import type { Analysis } from '../scope/analysis.js';
import { untraceableBy } from '../select/locking.js';
import { asWritten, type WrittenEntry } from '../writes/target-table.js';
import { assigning, mapNewValues, subqueriesOf } from '../writes/new-values.js';
import { copyOf, movingColumns, replacingColumns } from './replace-columns.js';

const VERBS = { insert: 'insert into', update: 'update', delete: 'delete from', merge: 'merge into' } as const;

/** The commands that a write carries out: its own, or those of a MERGE's actions. */
function eventsOf({ command, merge }: Modification): ('insert' | 'update' | 'delete')[] {
  if (command !== 'merge') return [command];
  return merge!.actions.flatMap((action) => (action.command === 'nothing' ? [] : action.command));
}

export function hasTriggersFor({ view }: ViewEntry, modification: Modification): boolean {
  return eventsOf(modification).every((event) => view.insteadOfTriggers.includes(event));
}

export function notUpdatable({ view }: ViewEntry, { command }: Modification, reason: string, at: number): SqlError {
  const remedy =
    command === 'merge' ? 'INSTEAD OF triggers' : 'an INSTEAD OF trigger or an unconditional DO INSTEAD rule';
  return invalidSql(`cannot ${VERBS[command]} view "${view.name}", which ${reason}`, at, `It needs ${remedy}.`);
}

/** The one table or view that an updatable view selects from. */
function baseOf(entry: ViewEntry, modification: Modification, at: number): WrittenEntry {
  const { query, view } = entry;
  const clause =
    untraceableBy(query) ?? (query.ctes.length > 0 ? 'WITH' : (query.limit ?? query.offset) && 'LIMIT or OFFSET');
  if (clause) throw notUpdatable(entry, modification, `has ${clause}`, at);
  const written = query.relations.length === 1 ? asWritten(query.relations[0]) : null;
  if (!written || (written.kind === 'table' && written.sample))
    throw notUpdatable(entry, modification, 'does more than select from one table or view', at);
  if (eventsOf(modification).some((event) => view.insteadOfTriggers.includes(event)))
    throw notUpdatable(entry, modification, 'has INSTEAD OF triggers for only some of the actions', at);
  return written.kind === 'table' && modification.command === 'insert' ? { ...written, inherit: false } : written;
}

function onBaseColumns(query: Query, entry: ViewEntry, base: WrittenEntry, at: number): Query {
  return mapNewValues(query, (assignments, command) => {
    const values = new Map<number, Expr>();
    assignments.columns.forEach((number, i) => {
      const { expr, name } = entry.query.targets[number - 1];
      if (expr.kind !== 'column' || expr.column <= WHOLE_ROW)
        throw invalidSql(`cannot ${VERBS[command]} column "${name}", which view "${entry.view.name}" computes`, at);
      if (values.has(expr.column))
        throw invalidSql(`multiple assignments to same column "${base.columns[expr.column - 1].name}"`, at);
      values.set(expr.column, assignments.values[i]);
    });
    return assigning(values, subqueriesOf(assignments));
  });
}

/** `excluded` has the columns of the relation that is written, so it too moves from the view to its base. */
function withBaseExcluded(analysis: Analysis, query: Query, entry: ViewEntry, base: WrittenEntry): Query {
  const modification = query.modification!;
  const { onConflict } = modification;
  if (!onConflict?.excluded) return query;
  const excluded = { ...base, id: analysis.newRelationId(), alias: 'excluded', access: undefined };
  const replace = replacingColumns(
    { ...entry, id: onConflict.excluded },
    ({ column }) => substituteDeep(entry.query.targets[column - 1].expr, movingColumns(base.id, excluded.id)),
    analysis.statement.ids,
  );
  return {
    ...query,
    relations: [...query.relations, excluded],
    modification: mapModificationExprs(
      { ...modification, onConflict: { ...onConflict, excluded: excluded.id } },
      (expr) => substituteDeep(expr, replace),
    ),
  };
}

/** The same write to what the view selects from. With `checksRows`, new rows must meet the view's condition. */
export function throughView(
  analysis: Analysis,
  query: Query,
  entry: ViewEntry,
  checksRows: boolean,
  at: number,
): Query {
  const { ids } = analysis.statement;
  const base = baseOf(entry, query.modification!, at);
  const { targets, from: shown } = entry.query;
  const replaced = substituteInQuery(
    query,
    replacingColumns(entry, ({ column }) => targets[column - 1].expr, ids),
  );
  const modification = replaced.modification!;
  const { command, merge, checks } = modification;

  const filters = command !== 'insert' && shown.quals.length > 0;
  const isBarrier = filters && entry.view.securityBarrier;
  const outer = replaced.relations.find(({ id }) => id === entry.id)!.securityQuals ?? [];
  const securityQuals = isBarrier ? [shown.quals, ...outer] : outer;
  const adds = eventsOf(modification).some((event) => event !== 'delete');
  const check = checksRows && adds && shown.quals.length > 0 ? [shown.quals.map((qual) => copyOf(qual, ids))] : [];
  const moved: Query = {
    ...replaced,
    relations: [
      ...replaced.relations.map((each) => (each.id === entry.id ? { ...each, securityQuals: undefined } : each)),
      securityQuals.length > 0 ? { ...base, securityQuals } : base,
    ],
    from: {
      kind: 'list',
      items: replaced.from.items.map((item) =>
        item.kind === 'relation' && item.id === entry.id ? { ...item, id: base.id } : item,
      ),
      quals: filters && !isBarrier ? [...replaced.from.quals, ...shown.quals] : replaced.from.quals,
    },
    modification: {
      ...modification,
      rel: base.id,
      checks: [...check, ...checks],
      merge: merge && { ...merge, target: base.id },
    },
  };
  return withBaseExcluded(analysis, onBaseColumns(moved, entry, base, at), entry, base);
}

export function asScanned(entry: ViewEntry): SubqueryEntry {
  return { ...entry, kind: 'subquery' };
}

/** An INSTEAD OF trigger is handed each old row of the view, which is therefore read as in a SELECT. */
export function forTriggers(analysis: Analysis, query: Query, entry: ViewEntry): Query {
  const modification = query.modification!;
  if (modification.command === 'insert') return query;
  const written = { ...entry, id: analysis.newRelationId(), securityQuals: undefined };
  const toWritten = (expr: Expr): Expr => substituteDeep(expr, movingColumns(entry.id, written.id));
  return {
    ...query,
    relations: [...query.relations.map((each) => (each.id === entry.id ? asScanned(entry) : each)), written],
    targets: [...query.targets, { expr: makeWholeRow(entry), name: 'wholerow', ref: 0, junk: true }],
    modification: { ...modification, rel: written.id, returning: mapTargets(modification.returning, toWritten) },
  };
}
