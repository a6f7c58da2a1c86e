// In PostgreSQL: the index list of get_relation_info, in plancat.c.
import { StoredCache } from '../analyze/stored/stored-cache.js';
import { COMMON_RELATION_IDS, indexDefinition, withKeyExpr } from '../analyze/stored/table-definitions.js';
import type { Index } from '../catalog/model.js';
import { indexSize } from '../catalog/sizes.js';
import { NO_ARGS } from '../query/build.js';
import type { TableEntry } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { foldConstants, foldQual } from '../rewrite/folding/fold.js';
import { notNullColumnsOf } from '../rewrite/proofs/not-null.js';
import type { IndexInfo } from './index-info.js';

/** By relation id. An index that has expressions to fold is left as it is. */
const described = new StoredCache<readonly Index[], (IndexInfo | Index)[][]>();

/** The indexes of a table of so many rows. The newest come first, and so win ties. */
export function indexesOf(entry: TableEntry, tuples: number, statement: Statement): readonly IndexInfo[] {
  const { id, table } = entry;
  const describe = (index: Index): IndexInfo => describeIndex(entry, index, tuples, statement);
  // Guidance marks indexes as forbidden, and so needs its own.
  if (statement.guidance || id > COMMON_RELATION_IDS)
    return (statement.guidance?.indexesOf?.(table) ?? table.indexes).map(describe).reverse();
  const byRelation = described.get(statement, table.indexes, (level) => {
    // The cache repeats the warnings that this raises.
    for (const index of table.indexes) indexDefinition(level.analysis.statement, index, id);
    return [];
  });
  const known = (byRelation[id] ??= table.indexes.map((index) => (isPlain(index) ? describe(index) : index)).reverse());
  return known.map((index) => ('rel' in index ? index : describe(index)));
}

function isPlain({ where, columns }: Index): boolean {
  return where === null && columns.every(({ column }) => column);
}

function describeIndex(entry: TableEntry, index: Index, tableTuples: number, statement: Statement): IndexInfo {
  const { keys, predicate } = indexDefinition(statement, index, entry.id);
  const isNotNull = isPlain(index) ? undefined : notNullColumnsOf([entry]);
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
