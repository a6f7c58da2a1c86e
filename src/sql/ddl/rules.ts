import { tokenize } from '../tokens.js';
import { Cursor, type QualifiedName } from './cursor.js';

/** The fields of `rule` are named as in the statistics file. */
export interface RuleDefinition {
  readonly relation: QualifiedName;
  readonly rule: {
    name: string;
    event: 'select' | 'insert' | 'update' | 'delete';
    instead?: boolean;
    where?: string;
    actions: string[];
  };
}

function readActions(cursor: Cursor): string[] {
  if (cursor.take('nothing')) return [];
  const whole = cursor.text('a statement');
  if (!cursor.sees('(')) return [whole];
  const list = cursor.group();
  // The parentheses may belong to one action, as in `(SELECT 1) UNION SELECT 2`.
  if (!cursor.done && !cursor.sees(';')) return [whole];
  const actions: string[] = [];
  do {
    const action = list.until(';');
    if (!action.done) actions.push(action.text());
  } while (list.take(';'));
  return actions;
}

/** From after `CREATE RULE`. */
export function readRule(cursor: Cursor): RuleDefinition {
  const name = cursor.name();
  cursor.expect('as on');
  const event = cursor.expect('select', 'insert', 'update', 'delete');
  cursor.expect('to');
  const relation = cursor.qualifiedName();
  const where = cursor.take('where') && cursor.until('do').text();
  cursor.expect('do');
  const instead = cursor.take('instead', 'also') === 'instead' || undefined;
  return { relation, rule: { name, event, instead, where, actions: readActions(cursor) } };
}

/** Reads what `pg_get_ruledef` prints. */
export function parseRule(definition: string): RuleDefinition {
  const sql = definition.replace(/;\s*$/, '');
  const cursor = new Cursor(sql, [...tokenize(sql)]);
  cursor.expect('create rule');
  return readRule(cursor);
}
