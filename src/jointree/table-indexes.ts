// In PostgreSQL: the index list of get_relation_info, in plancat.c.
import { StoredCache } from '../analyze/stored/stored-cache.js';
import { COMMON_RELATION_IDS, indexDefinition, withKeyExpr } from '../analyze/stored/table-definitions.js';
import type { Index } from '../catalog/model.js';
import { indexSize } from '../catalog/sizes.js';
import { NO_ARGS } from '../query/build.js';
import { callsRoutine } from '../query/properties.js';
import type { TableEntry } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { someNode } from '../query/traverse.js';
import { foldConstants, foldQual } from '../rewrite/folding/fold.js';
import { notNullColumnsOf } from '../rewrite/proofs/not-null.js';
import { internals } from '../support/internals.js';
import type { IndexInfo } from './index-info.js';

/** By relation id. Null stands for an index that calls a routine of the user's, which settings may bear on. */
const described = new StoredCache<readonly Index[], (IndexInfo | null)[][]>();

/** The indexes of a table of so many rows. The newest come first, and so win ties. */
export function indexesOf(entry: TableEntry, tuples: number, statement: Statement): readonly IndexInfo[] {
  const { id, table } = entry;
  const describe = (index: Index): IndexInfo => describeIndex(entry, index, tuples, statement);
  // Guidance marks indexes as forbidden, and so needs its own.
  if (statement.guidance || id > COMMON_RELATION_IDS || !internals.takesShortcuts)
    return (statement.guidance?.indexesOf?.(table) ?? table.indexes).map(describe).reverse();

  const { indexes } = table;
  const describeAll = (using: Statement): (IndexInfo | null)[] =>
    indexes.map((index) => (isBuiltIn(index, id, using) ? describeIndex(entry, index, tuples, using) : null)).reverse();
  const byRelation = described.get(statement, indexes, ({ analysis }) => {
    const first: (IndexInfo | null)[][] = [];
    first[id] = describeAll(analysis.statement);
    return first;
  });
  return (byRelation[id] ??= describeAll(statement)).map((known, i) => {
    if (known === null) return describe(indexes[indexes.length - 1 - i]);
    // Each query settles `predicateHolds` for itself.
    return known.predicate.length === 0 ? known : { ...known, predicateHolds: false };
  });
}

function isBuiltIn(index: Index, rel: number, statement: Statement): boolean {
  const { keys, predicate } = indexDefinition(statement, index, rel);
  const exprs = [...keys.map(({ expr }) => expr), ...(predicate ? [predicate] : [])];
  return !exprs.some((expr) => someNode(expr, (node) => callsRoutine(node, ({ origin }) => origin !== 'builtin')));
}

function describeIndex(entry: TableEntry, index: Index, tableTuples: number, statement: Statement): IndexInfo {
  const { keys, predicate } = indexDefinition(statement, index, entry.id);
  const isPlain = predicate === null && keys.every(({ column }) => column !== 0);
  const isNotNull = isPlain ? undefined : notNullColumnsOf([entry]);
  const { pages, tuples } = indexSize(index, tableTuples);
  return {
    index,
    rel: entry.id,
    keys: isNotNull
      ? keys.map((key) => (key.column === 0 ? withKeyExpr(key, foldConstants(key.expr, statement, isNotNull)) : key))
      : keys,
    predicate: predicate ? foldQual(predicate, statement, 'where', isNotNull) : NO_ARGS,
    pages,
    tuples,
    predicateHolds: false,
    isForbidden: false,
  };
}
