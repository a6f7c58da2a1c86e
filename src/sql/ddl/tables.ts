import { SERIAL_TYPES } from '../../types/type-names.js';
import type { Cursor, QualifiedName } from './cursor.js';

// The parts of CREATE TABLE and CREATE INDEX. Their fields are named as in the statistics file.

export interface KeyDefinition {
  column?: string;
  expression?: string;
  descending?: boolean;
  nulls?: 'first' | 'last';
  opclass?: string;
  collation?: string;
}

export interface IndexDefinition {
  name?: string;
  method?: string;
  unique?: boolean;
  primary?: boolean;
  deferrable?: boolean;
  columns: KeyDefinition[];
  include?: string[];
  where?: string;
  pages_per_range?: number;
  tablespace?: string;
  options?: Record<string, string>;
  nulls_not_distinct?: boolean;
}

export interface ColumnDefinition {
  name: string;
  type: string;
  not_null?: boolean;
  default?: string;
  generated?: 'identity' | 'stored' | 'virtual';
  identity_always?: boolean;
  collation?: string;
}

export interface ForeignKeyDefinition {
  readonly columns: readonly string[];
  readonly references: QualifiedName & { readonly columns?: readonly string[] };
}

interface Validity {
  readonly enforced: boolean;
  /** Whether the planner may rely on it. */
  readonly valid: boolean;
}

export type Constraint = { readonly name?: string } & (
  | { readonly kind: 'index'; readonly index: IndexDefinition; readonly label: 'pkey' | 'key' | 'excl' }
  | { readonly kind: 'adopt-index'; readonly index: string; readonly primary: boolean; readonly deferrable: boolean }
  | { readonly kind: 'foreign-key'; readonly key: ForeignKeyDefinition; readonly enforced: boolean }
  | ({ readonly kind: 'check'; readonly condition: string; readonly inheritable: boolean } & Validity)
  | ({ readonly kind: 'not-null'; readonly column: string } & Validity)
);

const TABLE_CONSTRAINTS = [
  'constraint',
  'primary key',
  'unique',
  'foreign key',
  'check',
  'exclude using',
  'exclude (',
  'not null',
];
// prettier-ignore
const COLUMN_CLAUSES = [
  'constraint', 'primary key', 'unique', 'references', 'check', 'not null', 'null', 'default', 'generated', 'collate', 'storage', 'compression', 'options (',
];

function readKey(cursor: Cursor): KeyDefinition {
  const key: KeyDefinition = {};
  if (cursor.sees('(')) key.expression = cursor.group().text();
  else if (cursor.peek(1)?.text === '(' || (cursor.peek(1)?.text === '.' && cursor.peek(3)?.text === '(')) {
    const callee = cursor.until('(').text();
    const args = cursor.group();
    key.expression = `${callee}(${args.done ? '' : args.text()})`;
  } else key.column = cursor.name();
  if (cursor.take('collate')) key.collation = cursor.qualifiedName().name;
  const opclass = cursor.until('asc', 'desc', 'nulls first', 'nulls last', 'with', 'without overlaps');
  if (!opclass.done) key.opclass = opclass.qualifiedName().name;
  if (cursor.take('asc', 'desc') === 'desc') key.descending = true;
  if (cursor.take('nulls')) key.nulls = cursor.expect('first', 'last');
  if (!cursor.take('with', 'without overlaps')) cursor.expectEnd('"," or ")"');
  return key;
}

/** From `USING method` on. What follows a constraint's index is left untaken. */
function readIndexBody(cursor: Cursor, index: IndexDefinition): IndexDefinition {
  if (cursor.take('using')) index.method = cursor.name();
  const keys = cursor.group();
  if (/without\s+overlaps$/i.test(keys.text('a column'))) index.method = 'gist';
  index.columns = keys.items().map(readKey);
  return readIndexParameters(cursor, index);
}

function readIndexParameters(cursor: Cursor, index: IndexDefinition): IndexDefinition {
  for (;;) {
    if (cursor.take('include')) index.include = cursor.names();
    else if (cursor.take('tablespace', 'using index tablespace')) index.tablespace = cursor.name();
    else if (cursor.take('with')) {
      const options = cursor.options();
      const pages = options.get('pages_per_range');
      if (pages) index.pages_per_range = Number(pages.literal());
      const costed = ['m', 'lists'].flatMap((name) =>
        options.has(name) ? [[name, options.get(name)!.literal()] as const] : [],
      );
      if (costed.length > 0) index.options = Object.fromEntries(costed);
    } else if (cursor.take('where')) index.where = cursor.until('deferrable', 'initially', 'not deferrable').text();
    else if (cursor.take('nulls not distinct')) index.nulls_not_distinct = true;
    else if (!cursor.take('nulls distinct')) return index;
  }
}

export interface CreateIndex {
  readonly table: QualifiedName;
  /** Whether it is not to be built on the table's partitions. */
  readonly only: boolean;
  readonly ifNotExists: boolean;
  readonly index: IndexDefinition;
}

/** From after `CREATE`. */
export function readCreateIndex(cursor: Cursor): CreateIndex {
  const unique = cursor.take('unique') !== undefined;
  cursor.expect('index');
  return readIndex(cursor, unique);
}

/** From after `CREATE INDEX` or `CREATE UNIQUE INDEX`. */
export function readIndex(cursor: Cursor, unique: boolean): CreateIndex {
  const index: IndexDefinition = unique ? { columns: [], unique } : { columns: [] };
  cursor.take('concurrently');
  const ifNotExists = Boolean(cursor.take('if not exists'));
  if (!cursor.sees('on')) index.name = cursor.name();
  cursor.expect('on');
  const only = Boolean(cursor.take('only'));
  const table = cursor.qualifiedName();
  readIndexBody(cursor, index);
  cursor.expectEnd('INCLUDE, WITH, WHERE or the end of the statement');
  return { table, only, ifNotExists, index };
}

const REFERENTIAL_ACTIONS = ['no action', 'restrict', 'cascade', 'set null', 'set default'];
// prettier-ignore
const ATTRIBUTES = [
  'deferrable', 'not deferrable', 'initially deferred', 'initially immediate', 'not valid', 'enforced', 'not enforced', 'no inherit',
  'match full', 'match simple', 'on delete', 'on update',
] as const;

function readAttributes(cursor: Cursor): Set<(typeof ATTRIBUTES)[number]> {
  const attributes = new Set<(typeof ATTRIBUTES)[number]>();
  for (let attribute; (attribute = cursor.take(...ATTRIBUTES));) {
    attributes.add(attribute);
    if (attribute.startsWith('on ') && cursor.expect(...REFERENTIAL_ACTIONS) && cursor.sees('(')) cursor.skip();
  }
  return attributes;
}

function keyColumns(cursor: Cursor): string[] {
  return cursor
    .group()
    .items()
    .map((item) => {
      if (item.peek(1)) item.take('period');
      return item.name();
    });
}

function readUnique(
  cursor: Cursor,
  kind: 'primary key' | 'unique' | 'exclude',
  name?: string,
  column?: string,
): Constraint {
  const primary = kind === 'primary key';
  const nulls_not_distinct = cursor.take('nulls distinct', 'nulls not distinct') === 'nulls not distinct' || undefined;
  const readDeferrable = (): boolean => {
    const attributes = readAttributes(cursor);
    return attributes.has('deferrable') || attributes.has('initially deferred');
  };
  if (column === undefined && cursor.take('using index'))
    return { kind: 'adopt-index', name, index: cursor.name(), primary, deferrable: readDeferrable() };
  const index: IndexDefinition = {
    name,
    primary,
    unique: kind !== 'exclude',
    nulls_not_distinct,
    columns: [{ column }],
  };
  (column === undefined ? readIndexBody : readIndexParameters)(cursor, index);
  index.deferrable = readDeferrable();
  return { kind: 'index', name, index, label: primary ? 'pkey' : kind === 'unique' ? 'key' : 'excl' };
}

/** A constraint of the table, or of `column`. */
function readConstraint(cursor: Cursor, name: string | undefined, column?: string): Constraint {
  const kind = cursor.expect(
    'primary key',
    'unique',
    'exclude',
    'check',
    'not null',
    column === undefined ? 'foreign key' : 'references',
  );
  if (kind === 'primary key' || kind === 'unique' || kind === 'exclude') return readUnique(cursor, kind, name, column);
  if (kind === 'references' || kind === 'foreign key') {
    const columns = column === undefined ? keyColumns(cursor) : [column];
    if (column === undefined) cursor.expect('references');
    const references = { ...cursor.qualifiedName(), columns: cursor.sees('(') ? keyColumns(cursor) : undefined };
    const enforced = !readAttributes(cursor).has('not enforced');
    return { kind: 'foreign-key', name, key: { columns, references }, enforced };
  }
  const subject = kind === 'check' ? cursor.group().text() : (column ?? cursor.name());
  const attributes = readAttributes(cursor);
  const enforced = !attributes.has('not enforced');
  const validity = { enforced, valid: enforced && !attributes.has('not valid') };
  if (kind === 'not null') return { kind: 'not-null', name, column: subject, ...validity };
  return { kind: 'check', name, condition: subject, inheritable: !attributes.has('no inherit'), ...validity };
}

export function readTableConstraint(cursor: Cursor): Constraint {
  const constraint = readConstraint(cursor, cursor.take('constraint') && cursor.name());
  cursor.expectEnd('the end of the constraint');
  return constraint;
}

export function startsConstraint(cursor: Cursor): boolean {
  return TABLE_CONSTRAINTS.some((phrase) => cursor.sees(phrase));
}

/** From after `GENERATED`. */
export function readGeneration(
  cursor: Cursor,
): Pick<ColumnDefinition, 'generated' | 'identity_always' | 'default' | 'not_null'> {
  const isAlways = cursor.expect('always as', 'by default as') === 'always as';
  if (!cursor.take('identity'))
    return { default: cursor.group().text(), generated: cursor.take('stored', 'virtual') ?? 'virtual' };
  if (cursor.sees('(')) cursor.skip();
  return { generated: 'identity', identity_always: isAlways || undefined, not_null: true };
}

export interface ColumnWithConstraints {
  /** Without a type if it only adds to a column that the table gets from elsewhere. */
  readonly column: ColumnDefinition;
  readonly isSerial: boolean;
  readonly constraints: readonly Constraint[];
}

export function readColumn(cursor: Cursor, hasType = true): ColumnWithConstraints {
  const name = cursor.name();
  cursor.take('with options');
  const written = hasType ? cursor.until(...COLUMN_CLAUSES).text('a type') : '';
  const serial = SERIAL_TYPES.get(written.toLowerCase());
  const column: ColumnDefinition = serial ? { name, type: serial, not_null: true } : { name, type: written };
  const constraints: Constraint[] = [];
  while (!cursor.done) {
    const constraintName = cursor.take('constraint') && cursor.name();
    if (cursor.take('null') || cursor.take('default null')) cursor.until(...COLUMN_CLAUSES);
    else if (cursor.take('default')) column.default = cursor.until(...COLUMN_CLAUSES).text();
    else if (cursor.take('generated')) Object.assign(column, readGeneration(cursor));
    else if (cursor.take('collate')) column.collation = cursor.qualifiedName().name;
    else if (cursor.take('storage', 'compression', 'options')) cursor.skip();
    else constraints.push(readConstraint(cursor, constraintName, name));
  }
  return { column, isSerial: serial !== undefined, constraints };
}
