import type {
  CastEntry,
  OperatorClassEntry,
  OperatorEntry,
  OperatorFamilyEntry,
} from '../../catalog/format-operators.js';
import type { OperatorEntries } from '../../catalog/operator-definitions.js';
import { readSignature } from '../../catalog/signatures.js';
import { Cursor } from '../../sql/ddl/cursor.js';
import { readCast, readMembers, readOperator, readOperatorName, readOperatorOptions } from '../../sql/ddl/operators.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { bindType, signatureOf } from '../binding/names.js';
import type { Database } from '../database.js';
import { Bound, type Facts, Named } from '../objects.js';
import type { ObjectKind } from '../session.js';
import { findRoutine } from './routines.js';

// Operators, casts, operator classes and their families (operatorcmds.c, functioncmds.c, opclasscmds.c).

function add(db: Database, list: keyof OperatorEntries, object: Named): Named {
  return Object.assign(db.add(object), { list });
}

function typeList(types: readonly Bound[]): string {
  return `(${types.map((type) => type.render()).join()})`;
}

/** A function that the schema does not have is built in, or an extension's, and keeps its text. */
export function bindFunction(db: Database, text: string, operands: readonly string[]): Bound | string {
  const routine = findRoutine(db, Cursor.over(text.endsWith(')') ? text : `${text}(${operands.join()})`));
  return routine ? new Bound(new Set([routine]), () => db.sqlName(routine) + typeList(routine.facts.arguments)) : text;
}

function hasTypes({ facts }: Named, fields: readonly string[], types: readonly Bound[]): boolean {
  return signatureOf(fields.flatMap((field) => (facts[field] as Bound | undefined) ?? [])) === signatureOf(types);
}

function findOperator(db: Database, text: string): Named | undefined {
  const { schema, name = '', types } = readSignature(text) ?? {};
  const operands = (types ?? []).filter((type) => !/^none$/i.test(type)).map((type) => bindType(db, type));
  const namesakes = db.candidates(['operator'], { schema: schema ?? undefined, name });
  return namesakes.find((op) => hasTypes(op, ['left', 'right'], operands));
}

/** `text` is such as `<(pair,pair)`. */
function bindOperator(db: Database, text: string): Bound | string {
  const op = findOperator(db, text);
  const operands = [op?.facts.left, op?.facts.right] as Bound[];
  return op ? new Bound(new Set([op]), () => `${quoteIdentifier(op.schema!)}.${op.name}${typeList(operands)}`) : text;
}

function addOperator(db: Database, { schema, name, left, right, ...entry }: OperatorEntry): void {
  const facts = {
    ...entry,
    left: left && bindType(db, left),
    right: bindType(db, right),
    function: bindFunction(db, entry.function, left ? [left, right] : [right]),
  };
  add(db, 'operators', new Named('operator', name, db.namespace(schema), facts));
}

function addCast(db: Database, { source, target, ...entry }: CastEntry): void {
  const facts = {
    ...entry,
    source: bindType(db, source),
    target: bindType(db, target),
    function: entry.function && bindFunction(db, entry.function, [source]),
  };
  add(db, 'casts', new Named('cast', `${source} as ${target}`, null, facts));
}

function findForMethod(db: Database, kind: string, cursor: Cursor): Named | undefined {
  const name = cursor.qualifiedName();
  cursor.expect('using');
  const method = cursor.name();
  return db.candidates([kind], name).find(({ facts }) => facts.method === method);
}

/** Makes the family if it is not there. */
function addMembers(db: Database, { schema, name, method, operators = [] }: OperatorFamilyEntry): Named {
  const family =
    db.named(name).find(({ kind, facts }) => kind === 'operator family' && facts.method === method) ??
    add(db, 'operator_families', new Named('operator family', name, db.namespace(schema), { method }));
  const members = operators.map((member) => ({ ...member, operator: bindOperator(db, member.operator) }));
  family.facts.operators = [...((family.facts.operators as Facts[] | undefined) ?? []), ...members];
  return family;
}

function addClass(db: Database, { schema, name, type, ...entry }: OperatorClassEntry): void {
  const family = addMembers(db, { schema, name: entry.family ?? name, method: entry.method });
  const facts = { ...entry, type: bindType(db, type), family };
  add(db, 'operator_classes', new Named('operator class', name, db.namespace(schema), facts));
}

/** Takes them from a statistics file. */
export function readOperatorEntries(db: Database, entries: OperatorEntries): void {
  for (const entry of entries.operators ?? []) addOperator(db, entry);
  for (const entry of entries.casts ?? []) addCast(db, entry);
  for (const entry of entries.operator_families ?? []) addMembers(db, entry);
  for (const entry of entries.operator_classes ?? []) addClass(db, entry);
}

export const OPERATOR: ObjectKind = {
  create: ({ db }, cursor) => addOperator(db, readOperator(cursor)),
  find: (db, cursor) => findOperator(db, `${readOperatorName(cursor)}(${cursor.group().text('a type')})`),
  alter(_, op: Named, cursor) {
    if (cursor.take('set')) Object.assign(op.facts, readOperatorOptions(cursor.options()));
  },
};

export const CAST: ObjectKind = {
  create: ({ db }, cursor) => addCast(db, readCast(cursor)),
  find(db, cursor) {
    const { source, target } = readCast(cursor.run(() => cursor.skip()));
    const types = [source, target].map((type) => bindType(db, type));
    return db.all(Named).find((cast) => cast.kind === 'cast' && hasTypes(cast, ['source', 'target'], types));
  },
};

export const OPERATOR_FAMILY: ObjectKind = {
  create({ db }, cursor) {
    const name = cursor.qualifiedName();
    cursor.expect('using');
    addMembers(db, { ...name, method: cursor.name() });
  },
  find: (db, cursor) => findForMethod(db, 'operator family', cursor),
  alter({ db }, { name, facts }: Named, cursor) {
    if (cursor.take('add')) addMembers(db, { name, method: facts.method as string, ...readMembers(cursor) });
  },
};

export const OPERATOR_CLASS: ObjectKind = {
  create({ db }, cursor) {
    const own = cursor.qualifiedName();
    const isDefault = cursor.take('default') !== undefined;
    cursor.expect('for type');
    const type = cursor.until('using').text('a type');
    cursor.expect('using');
    const method = cursor.name();
    const family = cursor.take('family') ? cursor.qualifiedName() : own;
    cursor.expect('as');
    addMembers(db, { ...family, method, ...readMembers(cursor, type) });
    addClass(db, { ...own, method, type, family: family.name, default: isDefault });
  },
  find: (db, cursor) => findForMethod(db, 'operator class', cursor),
};
