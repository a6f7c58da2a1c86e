import type { Catalog } from '../catalog/catalog.js';
import { checkCharacters } from '../sql/characters.js';
import { Cursor } from '../sql/ddl/cursor.js';
import { splitStatements } from '../sql/ddl/statements.js';
import type { Token } from '../sql/tokens.js';
import { CatalogError, SqlError } from '../support/errors.js';
import { findBuiltinType } from '../types/builtin.js';
import { readTypeName } from '../types/type-names.js';
import { qualified } from './binding/names.js';
import { Database, TEMPORARY } from './database.js';
import { describeRowTypes } from './document/access.js';
import { sizeNewIndexes } from './document/index-sizes.js';
import { readDatabase } from './document/read.js';
import { writeCatalog } from './document/write.js';
import { Doubts, tablesNamedIn } from './doubts.js';
import { StateError } from './errors.js';
import { namesPlatformObject, SUPABASE_AUTH, USES_SUPABASE_AUTH } from './migrations/platforms.js';
import { Column, ForeignKey, Relation, Type } from './objects.js';
import type { ProceduralSession } from './procedural/interpreter.js';
import type { QueryOracle } from './session.js';
import { runCommand } from './statements/commands.js';
import { resolveForeignKey } from './statements/constraints.js';
import { Transaction } from './transaction.js';

/** Steps of loops and calls for one statement, which bounds a block that would never end. */
const MAX_STEPS = 20_000;
const MAX_DEPTH = 20;
const INCLUDE = /^\\(?:ir?|include\w*)\s/gm;
const DUMP_HEADER = /^-- PostgreSQL database dump\s*$/m;

function checkWords(tokens: readonly Token[]): void {
  for (const { kind, text, at } of tokens) {
    try {
      if (kind === 'word' || kind === 'punctuation') checkCharacters(text);
    } catch (error) {
      throw error instanceof SqlError ? new SqlError('syntax', error.message, at, error.hint) : error;
    }
  }
}

function lineFinder(sql: string): (offset: number) => number {
  let [at, line] = [0, 1];
  return (offset) => {
    if (offset < at) [at, line] = [0, 1];
    for (let next; (next = sql.indexOf('\n', at)) >= 0 && next < offset; at = next + 1) line++;
    return line;
  };
}

/** Follows DDL, from nothing or from a catalog, and gives the catalog that results. */
export class SchemaReader implements ProceduralSession {
  readonly db: Database;
  readonly transaction: Transaction;
  text = '';
  private readonly warnings: readonly string[];
  private readonly leftOut = new Map<Relation, string>();
  private readonly doubts: Doubts;
  /** A dump drops what is not there yet, and one of some tables speaks of the others. */
  private isDump = false;
  private mayRepeat = false;
  private steps = 0;
  private depth = 0;
  private placeOf: (offset: number) => string = () => '';

  constructor(
    readonly oracle: QueryOracle,
    base?: Catalog,
  ) {
    this.db = base ? readDatabase(base) : new Database();
    this.db.namespace();
    this.transaction = new Transaction(this.db);
    this.doubts = new Doubts(this.db);
    this.warnings = base?.commonWarnings ?? [];
  }

  cannotFollow(what: string, subjects: readonly Relation[] = []): void {
    this.doubts.exist = true;
    this.db.facts.complete = undefined;
    this.doubts.warn(what, subjects);
  }

  droppedNothing(what: string, table?: Relation): void {
    if (this.isDump || this.mayRepeat || !this.hasTables) return;
    if (table) this.doubts.warn(`${what} is not in the catalog, so nothing is dropped`, [table]);
    else this.doubts.passOver(`${what} does not exist`, []);
  }

  leaveOut(table: Relation, reason: string): void {
    this.leftOut.set(table, reason);
  }

  moveTo(offset: number): void {
    this.db.place = this.placeOf(offset);
  }

  spend(): boolean {
    return ++this.steps <= MAX_STEPS;
  }

  get hasTables(): boolean {
    for (const object of this.db.objects) if (object.kind === 'table') return true;
    return false;
  }

  run(cursor: Cursor): void {
    try {
      if (++this.depth > MAX_DEPTH) throw new SqlError('limit', 'blocks and calls are nested too deeply');
      runCommand(this, cursor);
    } finally {
      this.depth--;
    }
  }

  /** Makes `sql` the text that offsets are in. */
  open(sql: string, file?: string): void {
    this.text = sql;
    const lineOf = lineFinder(sql);
    this.placeOf = (offset) => (!file ? `line ${lineOf(offset)}` : `${file}:${lineOf(offset)}`);
  }

  /** One statement of the open text. */
  follow(cursor: Cursor): void {
    this.steps = 0;
    this.moveTo(cursor.offset);
    const text = cursor.text();
    try {
      this.run(cursor);
    } catch (error) {
      if (!(error instanceof StateError)) throw error;
      const cleansUp = !this.hasTables && /^alter\b[^]{0,300}\bdrop\b/i.test(text);
      if (this.mayRepeat || (error.problem === 'missing' && (this.isDump || cleansUp || namesPlatformObject(text))))
        return;
      if (!this.doubts.exist) throw error;
      this.doubts.passOver(error.message, tablesNamedIn(this.db, text));
    }
  }

  /** A migration in another language. One that only moves data has none of these words. */
  passOver(code: string, file: string): void {
    this.db.place = file;
    if (/create|alter|drop|rename|add_?(column|index|constraint)/i.test(code.replace(/(created|updated)_?at/gi, '')))
      this.cannotFollow('a migration that is not SQL is not followed', tablesNamedIn(this.db, code));
  }

  /** A whole file, as one session runs it. If it `mayRepeat` what has been done, that is no error. */
  read(text: string, file?: string, mayRepeat = false): void {
    const { db } = this;
    const sql = text.replace(/^\ufeff/, '').replaceAll('\r\n', '\n');
    if (
      USES_SUPABASE_AUTH.test(sql) &&
      db.findRoutines({ schema: 'auth', name: 'uid' }).length === 0 &&
      text !== SUPABASE_AUTH
    )
      this.read(SUPABASE_AUTH);
    const temporary = db.find(['schema'], { name: TEMPORARY });
    if (temporary) db.drop([temporary]);
    db.searchPath = db.defaultPath;
    db.defaultTablespace = undefined;
    db.actingRole = undefined;
    this.open(sql, file);
    this.isDump = DUMP_HEADER.test(sql.slice(0, 1000));
    this.mayRepeat = mayRepeat;
    this.transaction.expect(sql);
    const version = /^-- Dumped from database version (\S+)/m.exec(sql)?.[1];
    if (version) db.facts.server = { version, ...(db.facts.server as object) };
    for (const { index } of sql.matchAll(INCLUDE)) {
      this.moveTo(index);
      this.cannotFollow('the file that psql would include is not read; give it as a --catalog of its own');
    }
    try {
      for (const tokens of splitStatements(sql)) {
        checkWords(tokens);
        this.follow(new Cursor(sql, tokens));
      }
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      throw new CatalogError(
        error.offset === undefined ? (db.place ?? '') : this.placeOf(error.offset),
        error.message,
        error.hint,
      );
    }
  }

  private resolveForeignKeys(): void {
    for (const key of this.db.all(ForeignKey)) {
      try {
        resolveForeignKey(this.db, key);
      } catch (error) {
        if (!(error instanceof StateError)) throw error;
        if (!this.doubts.exist) throw new CatalogError(key.place ?? '', error.message, error.hint);
      }
    }
  }

  /** What was not followed may have made a type, whose name must then not pass for a misspelling. */
  private assumeUnknownTypes(): void {
    const { db } = this;
    for (const { facts, table, place } of db.all(Column)) {
      const written = facts.type?.uses.size === 0 ? readTypeName(facts.type.render()) : undefined;
      if (!written || findBuiltinType(written.name) || db.findType(qualified(written), db.defaultPath)) continue;
      db.place = place;
      db.add(new Type('type', written.name, db.namespace(written.schema ?? db.defaultPath[0]), {}));
      this.doubts.warn(`type "${written.name}" is unknown, and is taken for an extension's type`, [table]);
    }
  }

  catalog(): Catalog {
    const { db } = this;
    const omissions = db
      .all(Relation)
      .filter(({ isOpaque }) => isOpaque)
      .map((table) => {
        const reason = this.leftOut.get(table) ?? 'the columns of the table or view that it is made from are not known';
        return `${table.place}: ${table.kind} "${table.name}" is left out: ${reason}`;
      });
    this.resolveForeignKeys();
    if (this.doubts.exist) this.assumeUnknownTypes();
    describeRowTypes(db, this.oracle);
    sizeNewIndexes(db, this.oracle);
    return writeCatalog(db, [...this.warnings, ...this.doubts.warnings, ...omissions]);
  }
}
