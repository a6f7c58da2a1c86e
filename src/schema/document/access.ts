import type { TableEntry, ViewEntry } from '../../catalog/format.js';
import { PgplanError } from '../../support/errors.js';
import type { Database } from '../database.js';
import { Column, Relation, Routine, Type } from '../objects.js';
import type { QueryOracle } from '../session.js';
import { setDefault } from '../statements/columns.js';
import { addPolicy } from '../statements/policies.js';
import { roleNamed } from '../statements/roles.js';
import { addRule, addTrigger } from '../statements/rules.js';
import { partialCatalog } from './write.js';

/** Makes objects of a relation's owner, policies, rules and triggers, which until now are plain facts. */
export function readAccess(db: Database, relation: Relation, entry: TableEntry | ViewEntry): void {
  const owner = entry.owner && roleNamed(db, entry.owner).mention;
  Object.assign(relation.facts, { owner, policies: undefined, rules: undefined, instead_of_triggers: undefined });
  for (const rule of entry.rules ?? []) addRule(db, relation, rule);
  if (!('definition' in entry)) return entry.policies?.forEach((policy) => addPolicy(db, relation, policy));
  for (const trigger of entry.instead_of_triggers ?? []) addTrigger(db, relation, trigger);
  for (const column of relation.columns) setDefault(db, column, entry.defaults?.[column.name]);
}

/** Works out the row type of each view that a function, a column or another type uses as one. */
export function describeRowTypes(db: Database, oracle: QueryOracle): void {
  const typed = [
    ...db
      .all(Routine)
      .flatMap(({ facts }) => [...facts.arguments, facts.returns, ...(facts.outputs ?? []).map(({ type }) => type)]),
    ...db.all(Column).map(({ facts }) => facts.type),
    ...db.all(Type).flatMap(({ facts }) => [facts.base_type, ...(facts.fields ?? []).map(({ type }) => type)]),
  ];
  const used = new Set(typed.flatMap((type) => [...(type?.uses ?? [])]));
  for (const view of db.all(Relation).filter((relation) => relation.kind === 'view' && used.has(relation))) {
    try {
      view.facts.row_type = oracle.columns(partialCatalog(db, [view]), `SELECT * FROM ${db.sqlName(view)}`);
    } catch (error) {
      // The statement that reads the view reports what is wrong with it.
      if (!(error instanceof PgplanError)) throw error;
    }
  }
}
