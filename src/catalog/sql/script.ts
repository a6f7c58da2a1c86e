import type { Cursor, QualifiedName } from '../../sql/ddl/cursor.js';
import { type FunctionDefinition, readAggregate, readFunction } from '../../sql/ddl/routines.js';
import { readCreateIndex } from '../../sql/ddl/tables.js';
import { invalidSql, SqlError } from '../../support/errors.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { readBoolean } from '../../support/settings-values.js';
import { didYouMean } from '../../support/suggest.js';
import { readTypeName } from '../../types/type-names.js';
import type { CatalogDocument, CollationEntry, FunctionEntry, TypeEntry, ViewEntry } from '../format.js';
import { SchemaDraft, keyOf, type TableDraft } from './draft.js';
import { restoreStatistics } from './restored-statistics.js';
import { alterTable, createTable } from './table-statements.js';

const COMMANDS =
  `abort alter analyze begin call checkpoint close cluster comment commit copy create deallocate declare delete
  discard do drop end execute explain fetch grant import insert listen load lock merge move notify prepare reassign refresh
  reindex release reset revoke rollback savepoint security select set show start table truncate unlisten update vacuum values
  with (`.split(/\s+/);

const CREATABLE = `access aggregate cast collation constraint conversion database default domain event extension foreign
  function group index language materialized operator policy procedural procedure publication recursive role routine rule
  schema sequence server statistics subscription table tablespace text transform trigger trusted type unique user
  view`.split(/\s+/);

function requireKnown(cursor: Cursor, words: readonly string[]): void {
  const word = cursor.peek()?.text ?? '';
  if (words.includes(word)) return;
  throw new SqlError(
    'syntax',
    `syntax error at or near "${word.slice(0, 40)}"`,
    cursor.offset,
    didYouMean(word, words),
  );
}

/** Follows a script's statements, keeping what bears on planning. */
export class SchemaScript {
  readonly draft = new SchemaDraft();
  readonly views = new Map<string, ViewEntry>();
  readonly types = new Map<string, TypeEntry>();
  readonly functions = new Map<string, FunctionEntry>();
  readonly extensions: string[] = [];
  readonly collations: CollationEntry[] = [];
  readonly warnings: string[] = [];
  locale: CatalogDocument['server'];

  apply(cursor: Cursor): void {
    requireKnown(cursor, COMMANDS);
    if (cursor.take('create or replace', 'create')) this.create(cursor);
    else if (cursor.take('alter table')) alterTable(this.draft, cursor);
    else if (cursor.take('alter type')) this.alterType(cursor);
    else if (cursor.take('alter domain')) this.alterDomain(cursor);
    else if (cursor.take('drop')) this.drop(cursor);
    else if (cursor.take('set search_path to', 'set search_path =')) {
      const schemas = cursor.items().map((item) => item.literal());
      const real = schemas.filter((schema) => !['', '$user', 'pg_catalog', 'default'].includes(schema));
      this.draft.searchPath = real.length > 0 ? real : ['public'];
    } else if (cursor.take('select * from', 'select')) {
      cursor.take('pg_catalog .');
      if (cursor.take('pg_restore_relation_stats')) restoreStatistics(this.draft, cursor, 'relation');
      else if (cursor.take('pg_restore_attribute_stats')) restoreStatistics(this.draft, cursor, 'attribute');
    }
  }

  private create(cursor: Cursor): void {
    cursor.take('global', 'local');
    cursor.take('temporary', 'temp', 'unlogged');
    requireKnown(cursor, CREATABLE);
    if (cursor.sees('index') || cursor.sees('unique')) return this.createIndex(cursor);
    // prettier-ignore
    const kind = cursor.take(
      'table', 'foreign table', 'materialized view', 'view', 'recursive view', 'type', 'domain', 'function', 'aggregate', 'extension', 'collation', 'database',
    );
    const ifNotExists = Boolean(cursor.take('if not exists'));
    switch (kind) {
      case 'table':
        return this.createTable(cursor, ifNotExists);
      case 'foreign table':
      case 'materialized view':
        return this.omit(kind, cursor.qualifiedName());
      case 'view':
      case 'recursive view':
        return this.createView(cursor, kind === 'recursive view');
      case 'type':
      case 'domain':
        return this.createType(cursor, kind === 'domain');
      case 'function':
        return this.addFunction(readFunction(cursor));
      case 'aggregate':
        return this.createAggregate(cursor);
      case 'extension':
        this.extensions.push(cursor.name());
        return;
      case 'collation':
        return this.createCollation(cursor);
      case 'database':
        return this.readLocale(cursor);
    }
  }

  private omit(what: string, written: QualifiedName): void {
    const { schema, name } = this.draft.placed(written);
    this.draft.omitted.add(keyOf(schema, name));
    const reason =
      what === 'foreign table' ? 'pgplan cannot plan those' : 'only a snapshot knows the types of its columns';
    this.warnings.push(`${what} "${name}" is left out: ${reason}`);
  }

  private createTable(cursor: Cursor, ifNotExists: boolean): void {
    const { draft } = this;
    const { offset } = cursor;
    const { schema, name } = draft.placed(cursor.qualifiedName());
    if (draft.tables.has(keyOf(schema, name))) {
      if (ifNotExists) return;
      throw invalidSql(`duplicate table "${schema}.${name}"`, offset);
    }
    const definition = cursor.until('as');
    if (!cursor.done) return this.omit('table', { schema, name });
    const table: TableDraft = {
      schema,
      name,
      offset,
      columns: [],
      indexes: [],
      foreignKeys: [],
      checks: [],
      children: [],
      facts: {},
    };
    const typed = Boolean(definition.take('of'));
    if (typed) {
      const fields = this.types.get(draft.resolve(this.types, definition.qualifiedName()) ?? '')?.fields;
      table.columns = (fields ?? definition.fail('a composite type')).map((field) => ({ ...field }));
    }
    createTable(draft, table, definition, typed);
  }

  private createIndex(cursor: Cursor): void {
    const { draft } = this;
    const { table: name, index, only, ifNotExists } = readCreateIndex(cursor);
    if (draft.resolve(draft.omitted, name) && !draft.findTable(name)) return;
    const table = draft.table(name);
    if (!ifNotExists || !draft.indexes.has(keyOf(table.schema, index.name ?? '')))
      draft.addIndex(table, index, 'idx', only);
  }

  private createView(cursor: Cursor, recursive: boolean): void {
    const { schema, name } = this.draft.placed(cursor.qualifiedName());
    const columns = cursor.sees('(') ? `${quoteIdentifier(name)} (${cursor.group().text('a column')})` : undefined;
    if (cursor.take('with')) cursor.skip();
    cursor.expect('as');
    let definition = cursor
      .until('with check option', 'with local check option', 'with cascaded check option')
      .text('a query');
    if (recursive) definition = `WITH RECURSIVE ${columns} AS (${definition}) SELECT * FROM ${quoteIdentifier(name)}`;
    else if (columns) definition = `SELECT * FROM (${definition}) ${columns}`;
    this.views.set(keyOf(schema, name), { schema, name, definition });
    this.draft.omitted.add(keyOf(schema, name));
  }

  private createType(cursor: Cursor, isDomain: boolean): void {
    const placed = this.draft.placed(cursor.qualifiedName());
    const define = (entry: TypeEntry): unknown => this.types.set(keyOf(placed.schema, entry.name), entry);
    if (isDomain) {
      cursor.take('as');
      const base_type = cursor.until('collate', 'default', 'constraint', 'not null', 'null', 'check').text('a type');
      cursor.until('not null', 'check');
      define({ ...placed, base_type, constrained: !cursor.done });
    } else if (cursor.take('as enum'))
      define({
        ...placed,
        labels: cursor
          .group()
          .items()
          .map((item) => item.string()),
      });
    else if (cursor.take('as range')) {
      const options = cursor.options();
      define({ ...placed, subtype: options.get('subtype')?.text() ?? cursor.fail('SUBTYPE') });
      const usual = placed.name.includes('range')
        ? placed.name.replace('range', 'multirange')
        : `${placed.name}_multirange`;
      const subtype = `${quoteIdentifier(placed.schema)}.${quoteIdentifier(placed.name)}`;
      define({ ...placed, name: options.get('multirange_type_name')?.qualifiedName().name ?? usual, subtype });
    } else if (cursor.take('as')) {
      define({
        ...placed,
        fields: cursor
          .group()
          .items()
          .map((item) => ({ name: item.name(), type: item.until('collate').text('a type') })),
      });
    } else define(placed);
  }

  private alterDomain(cursor: Cursor): void {
    const key = this.draft.resolve(this.types, cursor.qualifiedName()) ?? '';
    const domain = this.types.get(key);
    if (domain && cursor.take('add', 'set not null')) this.types.set(key, { ...domain, constrained: true });
  }

  private alterType(cursor: Cursor): void {
    const key = this.draft.resolve(this.types, cursor.qualifiedName()) ?? '';
    const type = this.types.get(key);
    if (!type?.labels || !cursor.take('add value if not exists', 'add value')) return;
    const label = cursor.string();
    const side = cursor.take('before', 'after');
    const position = side ? type.labels.indexOf(cursor.string()) + Number(side === 'after') : type.labels.length;
    if (!type.labels.includes(label))
      this.types.set(key, { ...type, labels: type.labels.toSpliced(position, 0, label) });
  }

  /** One that is declared with `%TYPE` is passed over. */
  private addFunction(fn: FunctionDefinition & Pick<FunctionEntry, 'aggregate'>): void {
    const types = [...fn.arguments, ...fn.outputs.map(({ type }) => type)];
    if (!types.every(readTypeName) || /%\s*(row)?type/i.test(fn.returns ?? '')) return;
    const { schema, name } = this.draft.placed(fn);
    const signature = JSON.stringify(fn.arguments.map((type) => ({ ...readTypeName(type), modifiers: undefined })));
    this.functions.set(keyOf(schema, name) + signature, { ...fn, schema });
  }

  private createAggregate(cursor: Cursor): void {
    const definition = readAggregate(cursor);
    if (!definition) return;
    const { fn, stateType, stateSpace, steps } = definition;
    const find = (step?: QualifiedName): FunctionEntry | undefined =>
      [...this.functions.values()].find(({ name }) => name === step?.name);
    // A step that the script does not define is built in, and cheap.
    const cost = (step?: QualifiedName): number | undefined => step && (find(step) ? (find(step)?.procost ?? 100) : 1);
    const aggregate = {
      state_type: stateType,
      state_space: stateSpace,
      transition_cost: cost(steps.transition),
      final_cost: cost(steps.final),
      combine_cost: cost(steps.combine),
    };
    this.addFunction({ ...fn, returns: find(steps.final)?.returns ?? stateType, aggregate });
  }

  private createCollation(cursor: Cursor): void {
    const { name } = cursor.qualifiedName();
    if (cursor.take('from')) {
      this.collations.push({ name, locale: cursor.qualifiedName().name });
      return;
    }
    const options = new Map([...cursor.options()].map(([option, value]) => [option, value.literal()]));
    this.collations.push({
      name,
      locale: (options.get('locale') ?? options.get('lc_collate')) || 'und',
      provider: (['icu', 'builtin'] as const).find((provider) => provider === options.get('provider')),
      deterministic: readBoolean(options.get('deterministic') ?? 'true'),
    });
  }

  private readLocale(cursor: Cursor): void {
    const found = new Map<string, string>();
    while (!cursor.done) {
      const option = cursor.take('locale_provider', 'icu_locale', 'builtin_locale', 'lc_collate', 'locale');
      if (!option) cursor.skip();
      else {
        cursor.take('=');
        found.set(option, cursor.literal());
      }
    }
    const provider = (['icu', 'builtin'] as const).find((name) => name === found.get('locale_provider'));
    const collation = found.get(provider ? `${provider}_locale` : 'lc_collate') ?? found.get('locale');
    this.locale = { collation, collation_provider: provider };
  }

  /** What does not exist is passed over, since `pg_dump --clean` drops everything first. */
  private drop(cursor: Cursor): void {
    const { draft } = this;
    const kind = cursor.take('table', 'index', 'view', 'type', 'domain');
    if (!kind) return;
    cursor.take('concurrently');
    cursor.take('if exists');
    for (const name of cursor.items().map((item) => item.qualifiedName())) {
      const table = kind === 'table' && draft.findTable(name);
      const owned = kind === 'index' && draft.indexes.get(draft.resolve(draft.indexes, name) ?? '');
      if (table) draft.dropTable(table);
      else if (owned) draft.dropIndex(owned.table, owned.index);
      else if (kind === 'view') this.views.delete(draft.resolve(this.views, name) ?? '');
      else if (kind === 'type' || kind === 'domain') this.types.delete(draft.resolve(this.types, name) ?? '');
    }
  }
}
