import { chooseName } from '../../catalog/names.js';
import type { Cursor } from '../../sql/ddl/cursor.js';
import { bindExpression } from '../binding/bind.js';
import { bindType } from '../binding/names.js';
import type { Database } from '../database.js';
import { duplicate, missing } from '../errors.js';
import { Bound, type Facts, Named, Routine, type RoutineFacts, Type, type TypeFacts } from '../objects.js';
import type { ObjectKind } from '../session.js';
import { renameLabel } from './enum-labels.js';

// Enums, ranges, composite types and domains (typecmds.c).

/** Stands for a domain's NOT NULL among the names of its constraints. */
const NOT_NULL = 'NOT NULL';

export function newLabel(name: string): Named {
  return new Named('label', name, null, {});
}

function readField(db: Database, cursor: Cursor): NonNullable<TypeFacts['fields']>[number] {
  return { name: cursor.name(), type: bindType(db, cursor.until('collate', 'cascade', 'restrict').text('a type')) };
}

/** A range comes with a multirange, and each with functions that make its values. */
function addMultirange(db: Database, range: Type, option: Cursor | undefined): void {
  const usual = range.name.includes('range') ? range.name.replace('range', 'multirange') : `${range.name}_multirange`;
  const { schema = range.schema, name } = option?.qualifiedName() ?? { name: usual };
  const subtype = new Bound(new Set([range]), () => db.sqlName(range));
  const multirange = db.add(new Type('type', name, db.namespace(schema), { subtype }));
  multirange.range = range;
  const [bound, text] = [range.facts.subtype!, bindType(db, 'text')];
  const ranges = new Bound(subtype.uses, () => `${subtype.render()}[]`);
  for (const args of [
    [bound, bound],
    [bound, bound, text],
  ])
    addConstructor(db, range, { arguments: args });
  for (const args of [[], [subtype]]) addConstructor(db, multirange, { arguments: args, strict: true });
  addConstructor(db, multirange, { arguments: [ranges], strict: true, variadic: true });
}

function addConstructor(db: Database, type: Type, facts: RoutineFacts): void {
  const returns = new Bound(new Set([type]), () => db.sqlName(type));
  const traits = { returns, language: 'internal', volatility: 'immutable', parallel: 'safe' };
  db.add(new Routine('function', type.name, type.home, { ...facts, ...traits }));
}

function findType(db: Database, cursor: Cursor): Type | undefined {
  const type = db.findType(cursor.qualifiedName());
  return type instanceof Type ? type : undefined;
}

function addLabel(type: Type, cursor: Cursor): void {
  const { labels = [] } = type.facts;
  const ifNotExists = cursor.take('if not exists');
  const name = cursor.string();
  if (labels.some((label) => label.name === name)) {
    if (ifNotExists) return;
    throw duplicate(`enum label "${name}" already exists`);
  }
  const side = cursor.take('before', 'after');
  const position = side ? labels.indexOf(labelOf(type, cursor.string())) + Number(side === 'after') : labels.length;
  type.facts.labels = labels.toSpliced(position, 0, newLabel(name));
}

function labelOf({ facts: { labels = [] } }: Type, name: string): Named {
  const label = labels.find((candidate) => candidate.name === name);
  if (label) return label;
  throw missing(`"${name}" is not an existing enum label`, name, labels);
}

function alterFields(db: Database, type: Type, cursor: Cursor): void {
  const { fields = [] } = type.facts;
  const action = cursor.take(
    'add attribute',
    'drop attribute if exists',
    'drop attribute',
    'alter attribute',
    'rename attribute',
  );
  if (action === 'add attribute') type.facts.fields = [...fields, readField(db, cursor)];
  if (!action || action === 'add attribute') return;
  const name = cursor.name();
  type.facts.fields = fields.flatMap((field) => {
    if (field.name !== name) return field;
    if (cursor.take('to')) return { ...field, name: cursor.name() };
    if (!cursor.take('set data type', 'type')) return [];
    return { name, type: bindType(db, cursor.until('collate', 'cascade', 'restrict').text('a type')) };
  });
}

function baseTypeFacts(options: ReadonlyMap<string, Cursor>): Facts {
  const isSet = (name: string): true | undefined =>
    (options.has(name) && !options.get(name)!.sees('false')) || undefined;
  return {
    length: Number(options.get('internallength')?.literal()) || undefined,
    by_value: isSet('passedbyvalue'),
    category: options.get('category')?.literal(),
    preferred: isSet('preferred'),
    collation: isSet('collatable') && 'default',
  };
}

export const TYPE: ObjectKind = {
  find: findType,
  create({ db }, cursor) {
    const { schema, name } = cursor.qualifiedName();
    const form = cursor.take('as enum', 'as range', 'as');
    const options = form === 'as range' ? cursor.options() : undefined;
    const facts: TypeFacts = {};
    if (options) facts.subtype = bindType(db, options.get('subtype')?.text() ?? cursor.fail('SUBTYPE'));
    else if (form === 'as enum')
      facts.labels = cursor
        .group()
        .items()
        .map((item) => newLabel(item.string()));
    else if (form)
      facts.fields = cursor
        .group()
        .items()
        .map((item) => readField(db, item));
    else if (cursor.sees('(')) Object.assign(facts, baseTypeFacts(cursor.options()));
    const home = db.namespace(schema);
    // A base type is declared once before its functions, and again after them.
    const shell = db.find(['type'], { schema: home.name, name });
    const type =
      shell instanceof Type && Object.keys(shell.facts).length === 0 ? shell : db.add(new Type('type', name, home, {}));
    type.facts = facts;
    if (options) addMultirange(db, type, options.get('multirange_type_name'));
  },
  alter({ db }, type: Type, cursor) {
    if (cursor.take('add value')) addLabel(type, cursor);
    else if (cursor.take('rename value')) {
      const label = labelOf(type, cursor.string());
      cursor.expect('to');
      renameLabel(db, type, label, cursor.string());
    } else for (const action of cursor.items()) alterFields(db, type, action);
  },
};

function constraintsOf({ facts }: Type): readonly string[] {
  return facts.constraint_names ?? [];
}

function setConstraints(domain: Type, constraints: string[]): void {
  domain.facts.constraint_names = constraints.toSorted();
  domain.facts.constrained = constraints.length > 0;
}

function addConstraints(domain: Type, cursor: Cursor): void {
  while (!cursor.until('constraint', 'not null', 'check').done || !cursor.done) {
    const name = cursor.take('constraint') && cursor.name();
    const kind = cursor.take('not null', 'check');
    const chosen = name ?? chooseName(domain.name, [], 'check', (taken) => constraintsOf(domain).includes(taken));
    if (kind) setConstraints(domain, [...constraintsOf(domain), kind === 'check' ? chosen : NOT_NULL]);
  }
}

function readDefault(db: Database, cursor: Cursor | undefined): Bound | undefined {
  if (!cursor || cursor.sees('null')) return undefined;
  return bindExpression(db, cursor.until('collate', 'constraint', 'not null', 'null', 'check').text());
}

export const DOMAIN: ObjectKind = {
  find: findType,
  create({ db }, cursor) {
    const { schema, name } = cursor.qualifiedName();
    cursor.take('as');
    const base_type = bindType(
      db,
      cursor.until('collate', 'default', 'constraint', 'not null', 'null', 'check').text('a type'),
    );
    const clause = (word: string): Cursor | undefined => {
      const ahead = cursor.copy();
      ahead.until(word);
      return ahead.take(word) ? ahead : undefined;
    };
    const collation = clause('collate')?.qualifiedName().name;
    const facts = { base_type, constrained: false, collation, default: readDefault(db, clause('default')) };
    addConstraints(db.add(new Type('type', name, db.namespace(schema), facts)), cursor);
  },
  alter({ db }, domain: Type, cursor) {
    const without = (name: string): string[] => constraintsOf(domain).filter((other) => other !== name);
    if (cursor.take('add') || (cursor.sees('set not null') && cursor.take('set'))) addConstraints(domain, cursor);
    else if (cursor.take('set default')) domain.facts.default = readDefault(db, cursor);
    else if (cursor.take('drop default')) domain.facts.default = undefined;
    else if (cursor.take('drop not null')) setConstraints(domain, without(NOT_NULL));
    else if (cursor.take('drop constraint if exists', 'drop constraint'))
      setConstraints(domain, without(cursor.name()));
    else if (cursor.take('rename constraint')) {
      const others = without(cursor.name());
      cursor.expect('to');
      setConstraints(domain, [...others, cursor.name()]);
    }
  },
};
