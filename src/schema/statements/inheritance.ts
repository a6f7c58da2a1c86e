import { bindPartitionBound } from '../binding/bind.js';
import type { Database } from '../database.js';
import { duplicate } from '../errors.js';
import { Check, type Column, ForeignKey, Index, type Relation } from '../objects.js';
import { spreadCheck, spreadForeignKey } from './constraints.js';
import { spreadIndex } from './indexes.js';

// Parents and children, of partitioning and of plain inheritance.

/** Makes `child` a partition of `parent`, or without a bound its heir. */
export function link(db: Database, child: Relation, parent: Relation, bound?: string): void {
  if (child.family().includes(parent)) throw duplicate('circular inheritance not allowed');
  child.parents.push(parent);
  parent.children.push(child);
  parent.facts.had_children = true;
  if (bound === undefined) return;
  child.facts.partition_bound = bindPartitionBound(db, bound, parent);
  for (const column of child.columns) column.isLocal = false;
}

/** Like `link`, and the child gets what it inherits beside columns. */
export function attach(db: Database, child: Relation, parent: Relation, bound?: string): void {
  link(db, child, parent, bound);
  for (const check of parent.partsOf(Check)) spreadCheck(db, check, child);
  if (bound === undefined) return;
  for (const { name, facts } of parent.columns.filter((column) => column.facts.generated === 'identity'))
    for (const member of child.family())
      Object.assign(member.column(name)?.facts ?? {}, { generated: facts.generated });
  for (const index of parent.partsOf(Index)) spreadIndex(db, index, child);
  for (const key of parent.partsOf(ForeignKey)) spreadForeignKey(db, key, child);
}

/** The parents' columns or checks of the same name. */
function sourcesOf(object: Column | Check): (Column | Check)[] {
  return object.table.parents.flatMap((parent) => membersLike(object, parent));
}

function membersLike(object: Column | Check, table: Relation): (Column | Check)[] {
  const members = object instanceof Check ? table.partsOf(Check).filter((check) => check.isInheritable) : table.columns;
  return members.filter(({ name }) => name === object.name);
}

export function detach(child: Relation, parent: Relation): void {
  parent.children = parent.children.filter((other) => other !== child);
  child.parents = child.parents.filter((other) => other !== parent);
  for (const { facts } of child.isPartition ? child.family().flatMap(({ columns }) => columns) : [])
    if (facts.generated === 'identity') facts.generated = undefined;
  child.facts.partition_bound = undefined;
  for (const part of child.parts) if (part.parent?.table === parent) part.parent = undefined;
  for (const member of [...child.columns, ...child.partsOf(Check)]) member.isLocal ||= sourcesOf(member).length === 0;
}

/** What goes when a column or a check is dropped: it, and each copy that a descendant has for no other reason. */
export function withInheritedCopies(object: Column | Check, only: boolean): (Column | Check)[] {
  const going = new Set([object]);
  for (const gone of going) {
    for (const copy of gone.table.children.flatMap((child) => membersLike(gone, child))) {
      if (only) copy.isLocal = true;
      else if (!copy.isLocal && sourcesOf(copy).every((source) => going.has(source))) going.add(copy);
    }
  }
  return [...going];
}
