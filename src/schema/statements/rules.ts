import type { RuleEntry, TriggerEntry } from '../../catalog/access-format.js';
import type { Cursor } from '../../sql/ddl/cursor.js';
import { readRule } from '../../sql/ddl/rules.js';
import { bindExpression, bindStatement } from '../binding/bind.js';
import type { Database } from '../database.js';
import { Bound, type Facts, Part, type Relation } from '../objects.js';
import type { ObjectKind } from '../session.js';
import { findOnRelation } from './policies.js';
import { defineView } from './views.js';

// Rules and INSTEAD OF triggers (rewriteDefine.c and trigger.c). No other trigger shows in a plan.

function define(db: Database, part: Part, list: string, orReplace: boolean): void {
  const earlier = orReplace && part.table.parts.find(({ kind, name }) => kind === part.kind && name === part.name);
  if (earlier) Object.assign(earlier.facts, part.facts);
  else db.add(part).list = list;
}

/** Also from a statistics file. */
export function addRule(
  db: Database,
  table: Relation,
  { name, where, actions, ...others }: RuleEntry,
  orReplace = false,
): void {
  const facts: Facts = {
    ...others,
    where: where && bindExpression(db, where, { table, inRule: true }),
    actions: actions?.map((action) => bindStatement(db, action, { table })),
  };
  define(db, new Part('rule', name, table, facts), 'rules', orReplace);
}

export const RULE: ObjectKind = {
  create({ db }, cursor, { orReplace }) {
    const { relation, rule } = readRule(cursor);
    const { event, actions } = rule;
    const table = db.relation(relation);
    // An old pg_dump gives a view its query this way, where views depend on each other.
    if (event === 'select') defineView(db, table, actions[0]);
    else addRule(db, table, { ...rule, event }, orReplace);
  },
  find: findOnRelation('rule'),
};

/** From after `ENABLE RULE` and its like. */
export function switchRule(table: Relation, cursor: Cursor, fires: boolean): void {
  const name = cursor.name();
  const rule = table.parts.find((part) => part.kind === 'rule' && part.name === name);
  if (rule) rule.facts.disabled = !fires || undefined;
}

/** From a statistics file. */
export function addTrigger(db: Database, view: Relation, { events, name = events.join() }: TriggerEntry): void {
  define(db, new Part('trigger', name, view, { events }), 'instead_of_triggers', true);
}

export const TRIGGER: ObjectKind = {
  create({ db }, cursor, { orReplace }) {
    const name = cursor.name();
    if (!cursor.take('instead of')) return;
    const events: string[] = [];
    do events.push(cursor.expect('insert', 'update', 'delete'));
    while (cursor.take('or'));
    cursor.expect('on');
    const view = db.relation(cursor.qualifiedName());
    cursor.until('execute');
    cursor.expect('execute function', 'execute procedure');
    // It goes with its function, which the catalog does not name.
    const routine = new Bound(new Set(db.findRoutines(cursor.qualifiedName()).slice(0, 1)), () => undefined);
    define(db, new Part('trigger', name, view, { events, routine }), 'instead_of_triggers', orReplace);
  },
  find: findOnRelation('trigger'),
};
