import type { Cursor } from '../../sql/ddl/cursor.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { readBoolean } from '../../support/settings-values.js';
import { bindQuery } from '../binding/bind.js';
import { type Database, TEMPORARY } from '../database.js';
import { Bound, Relation } from '../objects.js';
import type { Creation, Session } from '../session.js';
import { addColumn } from './columns.js';

// CREATE VIEW (view.c).

/** `names` are those of its first columns, if they are not the query's. A view that is replaced keeps its columns. */
export function defineView(db: Database, view: Relation, text: string, names: readonly string[] = []): void {
  const { sql, outputs } = view.facts.definition ? bindQuery(db, text) : db.before(view, () => bindQuery(db, text));
  const written = outputs?.map(({ name }) => name) ?? [];
  for (let i = 0; i < Math.max(written.length, names.length); i++) {
    const name = names[i] ?? written[i];
    // The server refuses two columns of one name, and the planner does when the view is used.
    const column = view.columns[i] ?? (view.column(name) ? undefined : addColumn(db, view, name, {}));
    if (column) column.origin = outputs?.[i]?.origin;
  }
  view.hasUnknownColumns = outputs === undefined;
  view.facts.definition = sql;
  view.facts.defaults = new Bound(new Set(), () => {
    const given = view.columns.flatMap(({ name, facts }) => (facts.default ? [[name, facts.default.render()]] : []));
    return given.length > 0 ? Object.fromEntries(given) : undefined;
  });
  view.facts.columns = new Bound(new Set(), () => {
    const current = view.columns.map(({ name }) => name);
    return current.some((name, i) => name !== written[i]) ? current : undefined;
  });
}

/** From before the `(name = value, ...)` of WITH, SET or RESET. */
export function setViewOptions(view: Relation, cursor: Cursor, isSet = true): void {
  for (const [name, value] of cursor.options()) {
    const text = !isSet ? undefined : value.done ? 'on' : value.literal().toLowerCase();
    if (name === 'check_option') view.facts[name] = text;
    else if (name === 'security_barrier' || name === 'security_invoker')
      view.facts[name] = (text && readBoolean(text)) || undefined;
  }
}

export function createView(
  { db }: Session,
  cursor: Cursor,
  { orReplace, temporary }: Creation,
  recursive = false,
): void {
  const { schema, name } = cursor.qualifiedName();
  const names = cursor.sees('(') ? cursor.names() : [];
  const options = cursor.take('with') && cursor.run(() => cursor.skip());
  cursor.expect('as');
  let text = cursor.until('with check option', 'with local check option', 'with cascaded check option').text('a query');
  if (recursive) {
    const [self, list] = [quoteIdentifier(name), names.map(quoteIdentifier).join(', ')];
    text = `WITH RECURSIVE ${self} (${list}) AS (${text}) SELECT ${list} FROM ${self}`;
  }
  const home = db.namespace(temporary ? TEMPORARY : schema);
  const existing = orReplace ? db.findRelation({ schema: home.name, name }) : undefined;
  const view = existing?.kind === 'view' ? existing : db.add(new Relation('view', name, home, {}));
  defineView(db, view, text, names);
  // A view that is replaced loses the options that are not given again.
  const check_option = cursor.done ? undefined : cursor.sees('with local') ? 'local' : 'cascaded';
  Object.assign(view.facts, {
    security_barrier: undefined,
    security_invoker: undefined,
    check_option,
    row_type: undefined,
  });
  if (options) setViewOptions(view, options);
}
