// In PostgreSQL: transformFromClause, in parse_clause.c.
import type { JoinTree, RangeEntry, SubqueryEntry } from '../../query/query.js';
import type { DerivedTable, FromItem } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { analyzeSubquery } from '../query.js';
import { renameColumns } from '../scope/aliases.js';
import type { QueryLevel } from '../scope/level.js';
import { type Source, sourceOf, type Visible } from '../scope/sources.js';
import { outputColumns } from '../targets/output-columns.js';
import { documentTableEntry, functionEntry } from './function-tables.js';
import { analyzeJoin } from './joins.js';
import { namedEntry } from './tables.js';

export interface FromResult {
  readonly tree: JoinTree;
  /** The names that the item brings into the query. */
  readonly namespace: readonly Visible[];
}

function derivedEntry(level: QueryLevel, { query: syntax, lateral, alias }: DerivedTable): SubqueryEntry {
  level.inLateral = lateral;
  const query = analyzeSubquery(level, syntax);
  level.inLateral = false;
  return {
    kind: 'subquery',
    id: level.analysis.newRelationId(),
    alias: alias?.name ?? 'unnamed_subquery',
    columns: renameColumns(outputColumns(query), alias),
    lateral,
    query,
    view: null,
  };
}

function relationItem(level: QueryLevel, entry: RangeEntry, byName = true): FromResult {
  level.add(entry);
  return {
    tree: { kind: 'relation', id: entry.id },
    namespace: [{ source: sourceOf(entry), byName, byColumn: true, lateral: 'no' }],
  };
}

export function analyzeFromItem(level: QueryLevel, item: FromItem): FromResult {
  switch (item.kind) {
    case 'table':
      return relationItem(level, namedEntry(level, item));
    case 'derived':
      return relationItem(level, derivedEntry(level, item), item.alias !== null);
    case 'functions':
      return relationItem(level, functionEntry(level, item));
    case 'json-table':
    case 'xml-table':
      return relationItem(level, documentTableEntry(level, item));
    case 'join':
      return analyzeJoin(level, item);
  }
}

/** A place for errors about a whole item, where it has one. */
export function placeOfItem(item: FromItem): number | undefined {
  if (item.kind === 'join') return placeOfItem(item.left);
  return 'at' in item ? item.at : item.kind === 'functions' ? item.calls[0].call.at : undefined;
}

/** Tables of one name from two schemas may stand together if neither has an alias. */
function areTwoTables({ entry: a }: Source, { entry: b }: Source): boolean {
  return (
    a?.kind === 'table' &&
    b?.kind === 'table' &&
    a.table !== b.table &&
    [a, b].every(({ alias, table }) => alias === table.name)
  );
}

export function checkNameClashes(earlier: readonly Visible[], added: readonly Visible[], item: FromItem): void {
  for (const { source, byName } of added) {
    if (
      byName &&
      earlier.some((other) => other.byName && other.source.name === source.name && !areTwoTables(source, other.source))
    ) {
      throw invalidSql(`table name "${source.name}" specified more than once`, placeOfItem(item), 'Give one an alias.');
    }
  }
}

export function withLateral(namespace: readonly Visible[], lateral: Visible['lateral']): Visible[] {
  return namespace.map(({ source, byName, byColumn }) => ({ source, byName, byColumn, lateral }));
}

/** Adds the items' names to the level's namespace. */
export function analyzeFromList(level: QueryLevel, items: readonly FromItem[]): JoinTree[] {
  const trees = items.map((item) => {
    const { tree, namespace } = analyzeFromItem(level, item);
    checkNameClashes(level.namespace, namespace, item);
    level.namespace.push(...withLateral(namespace, 'only'));
    return tree;
  });
  level.namespace = withLateral(level.namespace, 'no');
  return trees;
}
