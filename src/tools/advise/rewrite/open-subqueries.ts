// SELECT s.x FROM a, (SELECT b.x FROM b, c WHERE b.y = c.y) s  =>  SELECT b.x FROM a, (b, c WHERE b.y = c.y)
//
// The tables of an opened subquery can be joined with those around it, one by one.

import type { SimpleSelect } from '../../../sql/syntax.js';
import { isReference, type Leaf, leavesOf, type Reference, type BoundRelationFacts } from './bound.js';
import { forEachSyntax, mapParts } from '../../../sql/walk.js';

export interface Opened {
  /** Its references to opened subqueries now name the columns behind them. */
  readonly select: SimpleSelect;
  readonly opened: ReadonlySet<number>;
  /** The FROM items that remain, those of the opened subqueries included. */
  readonly leaves: readonly Leaf[];
}

/** The column behind each output. An expression would not turn NULL as the subquery's row does in an outer join. */
function plainOutputs({ outputs, from, locking }: SimpleSelect): Reference[] | null {
  const own = new Set(from.flatMap(leavesOf).map(({ rel }) => rel));
  const columns = outputs.map(({ value }) => value).filter(isReference);
  const arePlain =
    columns.length === outputs.length && columns.every(({ rel, names }) => own.has(rel) && names.length === 2);
  return arePlain && own.size > 0 && locking.length === 0 ? columns : null;
}

/** Opens the subqueries in FROM that `isWanted` picks, where that is safe. */
export function openSubqueries(
  select: SimpleSelect,
  facts: ReadonlyMap<number, BoundRelationFacts>,
  isWanted: (leaf: Leaf) => boolean,
): Opened {
  const usedWhole = new Set<number>();
  // Grouping sets tell two outputs apart even if they show the same column, and FOR UPDATE names FROM items.
  let mayOpen = select.locking.length === 0;
  forEachSyntax(select, (node) => {
    if (isReference(node) && node.names.length === 1) usedWhole.add(node.rel);
    if (node.kind === 'rollup' || node.kind === 'cube' || node.kind === 'sets') mayOpen = false;
  });

  const behind = new Map<number, Map<string, Reference>>();
  const remaining = (leaf: Leaf): Leaf[] => {
    const { kind, columns } = facts.get(leaf.rel) as BoundRelationFacts;
    if (!mayOpen || kind !== 'plain subquery' || leaf.kind !== 'derived' || leaf.query.kind !== 'select') return [leaf];
    const outputs = plainOutputs(leaf.query);
    if (!outputs || usedWhole.has(leaf.rel) || new Set(columns).size < columns.length || !isWanted(leaf)) return [leaf];
    behind.set(leaf.rel, new Map(columns.map((name, i) => [name, outputs[i]])));
    return leaf.query.from.flatMap(leavesOf).flatMap(remaining);
  };
  const leaves = select.from.flatMap(leavesOf).flatMap(remaining);

  const follow = (reference: Reference): Reference => {
    const column = behind.get(reference.rel)?.get(reference.names[1]);
    return column ? follow({ ...column, rejectsNull: reference.rejectsNull }) : reference;
  };
  return {
    select: behind.size === 0 ? select : mapParts(select, (node) => (isReference(node) ? follow(node) : undefined)),
    opened: new Set(behind.keys()),
    leaves,
  };
}
