import type { Catalog } from '../catalog/catalog.js';
import { checkCharacters } from '../sql/characters.js';
import { Cursor } from '../sql/ddl/cursor.js';
import { splitStatements } from '../sql/ddl/statements.js';
import type { Token } from '../sql/tokens.js';
import { CatalogError, SqlError } from '../support/errors.js';
import { Database, TEMPORARY } from './database.js';
import { sizeNewIndexes } from './document/index-sizes.js';
import { readDatabase } from './document/read.js';
import { writeCatalog } from './document/write.js';
import { StateError } from './errors.js';
import { Relation } from './objects.js';
import type { ProceduralSession } from './procedural/interpreter.js';
import type { QueryOracle } from './session.js';
import { runCommand } from './statements/commands.js';
import { resolveForeignKeys } from './statements/constraints.js';
import { Transaction } from './transaction.js';

/** Steps of loops and calls for one statement, which bounds a block that would never end. */
const MAX_STEPS = 20_000;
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
  private readonly warnings: string[];
  private readonly leftOut = new Map<Relation, string>();
  /** Whether there may be objects that we do not know of, or no longer some that we do. */
  private isInDoubt = false;
  /** A dump drops what is not there yet, and one of some tables speaks of the others. */
  private isDump = false;
  private mayRepeat = false;
  private steps = 0;
  private placeOf: (offset: number) => string = () => '';

  constructor(
    readonly oracle: QueryOracle,
    base?: Catalog,
  ) {
    this.db = base ? readDatabase(base) : new Database();
    this.db.namespace();
    this.transaction = new Transaction(this.db);
    this.warnings = [...(base?.warnings ?? [])];
  }

  warn(message: string): void {
    this.warnings.push(`${this.db.place}: ${message}`);
  }

  cannotFollow(what: string): void {
    this.isInDoubt = true;
    this.db.facts.complete = undefined;
    this.warn(what);
  }

  droppedNothing(what: string): void {
    if (!this.isDump && !this.mayRepeat && this.hasTables)
      this.warn(`${what} is not in the catalog, so nothing is dropped`);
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
    runCommand(this, cursor);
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
    const undoes = /^alter\b[^]*\bdrop\b/i.test(cursor.text().slice(0, 300)) && !this.hasTables;
    try {
      this.run(cursor);
    } catch (error) {
      if (!(error instanceof StateError)) throw error;
      if (this.mayRepeat || (error.problem === 'missing' && (this.isDump || undoes))) return;
      if (!this.isInDoubt) throw error;
      this.warn(`this statement is passed over: ${error.message}`);
    }
  }

  /** A migration in another language. */
  passOver(file: string): void {
    this.db.place = file;
    this.cannotFollow('a migration that is not SQL is not followed');
  }

  /** A whole file, as one session runs it. If it `mayRepeat` what has been done, that is no error. */
  read(text: string, file?: string, mayRepeat = false): void {
    const { db } = this;
    const sql = text.replace(/^\ufeff/, '').replaceAll('\r\n', '\n');
    const temporary = db.find(['schema'], { name: TEMPORARY });
    if (temporary) db.drop([temporary]);
    db.searchPath = db.defaultPath;
    this.open(sql, file);
    this.isDump = DUMP_HEADER.test(sql.slice(0, 1000));
    this.mayRepeat = mayRepeat;
    this.transaction.expect(sql);
    const version = /^-- Dumped from database version (\S+)/m.exec(sql)?.[1];
    if (version) db.facts.server = { version, ...(db.facts.server as object) };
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

  catalog(): Catalog {
    const { db } = this;
    const omissions = db
      .all(Relation)
      .filter(({ isOpaque }) => isOpaque)
      .map((table) => {
        const reason = this.leftOut.get(table) ?? 'the columns of the table or view that it is made from are not known';
        return `${table.place}: ${table.kind} "${table.name}" is left out: ${reason}`;
      });
    resolveForeignKeys(db);
    sizeNewIndexes(db, this.oracle);
    return writeCatalog(db, [...this.warnings, ...omissions]);
  }
}
