// Finds the unique indexes that an ON CONFLICT means (infer_arbiter_indexes in plancat.c).
import { type AnalyzedIndex, indexDefinition } from '../analyze/stored/table-definitions.js';
import type { Index } from '../catalog/model.js';
import { makeAnd } from '../query/build.js';
import { sameExpr } from '../query/equal.js';
import type { ConflictKey, Inference, Query, TableEntry } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { invalidSql } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import { foldConstants, foldQual } from './folding/fold.js';
import { implies } from './proofs/proof.js';

/** A constraint has the name of its index. */
function namedArbiter({ table }: TableEntry, name: string, at: number): Index {
  const index = table.indexes.find((each) => each.name === name);
  if (index) return index;
  const names = table.indexes.map((each) => each.name);
  throw invalidSql(`constraint "${name}" for table "${table.name}" does not exist`, at, didYouMean(name, names));
}

/** Those on exactly the listed keys, in any order, whose predicates follow from the WHERE. */
function inferredArbiters({ table, id }: TableEntry, { keys, where }: Inference, statement: Statement): Index[] {
  const isOn = ({ expr }: ConflictKey, key: AnalyzedIndex['keys'][number]): boolean =>
    sameExpr(foldConstants(expr, statement), foldConstants(key.expr, statement));
  const comparesAs = ({ collation, opclass }: ConflictKey, key: AnalyzedIndex['keys'][number]): boolean =>
    (collation === null || collation === key.collation) && (opclass === null || opclass === key.opclass);
  const known = foldQual(makeAnd(where), statement);
  return table.indexes.filter((index) => {
    if (!index.unique || index.method !== 'btree') return false;
    const { keys: indexed, predicate } = indexDefinition(statement, index, id);
    return (
      indexed.every((key) => keys.some((wanted) => isOn(wanted, key))) &&
      keys.every((wanted) => indexed.some((key) => isOn(wanted, key) && comparesAs(wanted, key))) &&
      (!predicate || implies(known, foldQual(predicate, statement), statement))
    );
  });
}

export function findArbiters(query: Query, statement: Statement): Query {
  const { modification } = query;
  const inference = modification?.onConflict?.inference;
  if (!inference) return query;
  const target = query.relations.find(({ id }) => id === modification.rel)!;
  const { constraint, at } = inference;
  let arbiters: Index[] = [];
  if (target.kind === 'table')
    arbiters =
      constraint === null ? inferredArbiters(target, inference, statement) : [namedArbiter(target, constraint, at)];
  if (arbiters.length === 0)
    throw invalidSql('there is no unique or exclusion constraint matching the ON CONFLICT specification', at);
  const onConflict = { ...modification.onConflict!, inference: null, arbiters };
  return { ...query, modification: { ...modification, onConflict } };
}
