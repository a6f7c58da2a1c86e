import { checkCharacters } from '../sql/characters.js';
import { Cursor } from '../sql/ddl/cursor.js';
import { splitStatements } from '../sql/ddl/statements.js';
import { CatalogError, SqlError } from '../support/errors.js';
import { Catalog } from './catalog.js';
import { readDocument } from './format.js';
import type { SchemaDraft, TableDraft } from './sql/draft.js';
import { SchemaScript } from './sql/script.js';

function lineOf(sql: string, offset: number): string {
  return `line ${sql.slice(0, offset).split('\n').length}`;
}

function checkWord(word: string, at: number): void {
  try {
    checkCharacters(word);
  } catch (error) {
    throw error instanceof SqlError ? new SqlError('syntax', error.message, at, error.hint) : error;
  }
}

function readScript(sql: string): SchemaScript {
  const script = new SchemaScript();
  let start = 0;
  try {
    for (const tokens of splitStatements(sql)) {
      start = tokens[0].at;
      for (const { kind, text, at } of tokens) if (kind === 'word' || kind === 'punctuation') checkWord(text, at);
      script.apply(new Cursor(sql, tokens));
    }
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    throw new CatalogError(lineOf(sql, error.offset ?? start), error.message, error.hint);
  }
  return script;
}

function byName(a: { name: string }, b: { name: string }): number {
  return a.name < b.name ? -1 : 1;
}

/** The table as a statistics file would have it. PostgreSQL reads checks and keys in the order of their names. */
function tableEntry(table: TableDraft, draft: SchemaDraft): object {
  const { schema, name, parent } = table;
  return {
    schema,
    name,
    ...table.facts,
    partition_by: table.partitionBy,
    parent: parent && { schema: parent.schema, name: parent.name },
    partition_bound: table.partitionBound,
    columns: table.columns,
    indexes: table.indexes.map(({ sizes, ...index }) => ({ ...index, ...sizes })),
    // A dump of some tables can refer to the others.
    foreign_keys: table.foreignKeys
      .toSorted(byName)
      .map(({ key }) => key)
      .filter((key) => draft.findTable(key.references)),
    checks: table.checks.toSorted(byName).map(({ condition }) => condition),
  };
}

/**
 * Makes a catalog of the output of `pg_dump --schema-only`, with or without `--statistics`, or of typed `CREATE`
 * statements. Statements that do not bear on planning are passed over.
 *
 * @example
 * const catalog = loadSqlCatalog('CREATE TABLE orders (id bigint PRIMARY KEY, status text)');
 *
 * @throws {CatalogError} with the line in place of a path.
 */
export function loadSqlCatalog(text: string): Catalog {
  const sql = text.replace(/^\ufeff/, '');
  const { draft, views, types, functions, extensions, collations, locale, warnings } = readScript(sql);
  const tables = [...draft.tables.values()];
  if (tables.length === 0)
    throw new CatalogError('', 'the catalog is neither JSON nor SQL with a CREATE TABLE statement');
  const place = (path: string): string =>
    path.replace(/^tables\[(\d+)\](?:\.columns\[(\d+)\])?[^:]*/, (_, i: string, k?: string) => {
      const { offset, name, columns } = tables[Number(i)];
      return `${lineOf(sql, offset)}, table "${name}"${k ? `, column "${columns[Number(k)].name}"` : ''}`;
    });
  try {
    const { document } = readDocument({
      server: { version: /^-- Dumped from database version (\S+)/m.exec(sql)?.[1], ...locale },
      extensions,
      collations,
      types: [...types.values()],
      functions: [...functions.values()],
      views: [...views.values()],
      tables: tables.map((table) => tableEntry(table, draft)),
    });
    return new Catalog(document, warnings);
  } catch (error) {
    if (!(error instanceof CatalogError)) throw error;
    throw new CatalogError(place(error.path), error.message.slice(error.path.length).replace(/^: /, ''), error.hint);
  }
}
