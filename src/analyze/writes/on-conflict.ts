import type { Index } from '../../catalog/model.js';
import { conjuncts } from '../../query/build.js';
import { includesExpr } from '../../query/equal.js';
import type { OnConflict, TableEntry } from '../../query/query.js';
import type * as Syntax from '../../sql/syntax.js';
import { invalidSql, unsupported } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { analyzeCondition, analyzeIn } from '../expressions/expressions.js';
import type { QueryLevel } from '../scope/level.js';
import { sourceOf, visible } from '../scope/sources.js';
import { indexDefinition } from '../stored/table-definitions.js';
import { analyzeAssignments } from './assignments.js';
import type { TargetTable } from './target-table.js';

/** A constraint has the name of its index. */
function namedArbiter({ table }: TableEntry, name: string, at: number): Index {
  const index = table.indexes.find((each) => each.name === name);
  if (index) return index;
  const hint = didYouMean(
    name,
    table.indexes.map((each) => each.name),
  );
  throw invalidSql(`constraint "${name}" for table "${table.name}" does not exist`, at, hint);
}

/** The unique indexes on exactly the listed keys, in any order, whose predicates follow from the WHERE. */
function inferredArbiters(
  level: QueryLevel,
  entry: TableEntry,
  { keys: written, keysWhere, at }: Syntax.OnConflict,
): Index[] {
  const { statement } = level.analysis;
  const keys = written.map((key) => analyzeIn(level, 'stored expressions', key));
  const known = analyzeCondition(level, 'WHERE', keysWhere);
  const onKeys = entry.table.indexes
    .filter(({ unique }) => unique)
    .map((index) => ({ index, ...indexDefinition(statement, index, entry.id) }))
    .filter((definition) => {
      const indexed = definition.keys.map(({ expr }) => expr);
      return indexed.every((expr) => includesExpr(keys, expr)) && keys.every((expr) => includesExpr(indexed, expr));
    });
  const proven = onKeys.filter(
    ({ predicate }) => !predicate || conjuncts(predicate).every((part) => includesExpr(known, part)),
  );
  if (proven.length > 0) return proven.map(({ index }) => index);
  if (onKeys.length === 0 || known.length === 0) {
    throw invalidSql('there is no unique or exclusion constraint matching the ON CONFLICT specification', at);
  }
  statement.warn(`the WHERE of ON CONFLICT is taken to imply the predicate of index ${onKeys[0].index.name}`);
  return [onKeys[0].index];
}

export function analyzeOnConflict(level: QueryLevel, target: TargetTable, syntax: Syntax.OnConflict): OnConflict {
  const { entry } = target;
  if (!target.source.entry) throw unsupported('ON CONFLICT on a view', syntax.at);
  const { constraint, keys, assignments, at } = syntax;
  const arbiters =
    constraint !== null
      ? [namedArbiter(entry, constraint, at)]
      : keys.length > 0
        ? inferredArbiters(level, entry, syntax)
        : [];
  if (!assignments) return { action: 'nothing', arbiters, excluded: 0, values: [], quals: [] };
  if (arbiters.length === 0) {
    throw invalidSql('ON CONFLICT DO UPDATE requires inference specification or constraint name', at);
  }
  const excluded = level.add({ ...entry, id: level.analysis.newRelationId(), alias: 'excluded' });
  level.namespace.push(visible(sourceOf(excluded)));
  const { values, subqueries } = analyzeAssignments(level, target, assignments);
  const quals = analyzeCondition(level, 'WHERE', syntax.where);
  level.namespace.pop();
  return { action: 'update', arbiters, excluded: excluded.id, values: [...values, ...subqueries], quals };
}
