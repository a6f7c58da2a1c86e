import type { Cursor } from '../sql/ddl/cursor.js';
import type { Database } from './database.js';

/** Undoes DDL at ROLLBACK and ROLLBACK TO, and ends SET LOCAL. */
export class Transaction {
  private savepoints: { readonly name: string; readonly undo: () => void }[] = [];
  private mayRollBack = true;
  /** The search path to return to when the transaction ends. */
  pathBeforeLocal?: readonly string[];

  constructor(private readonly db: Database) {}

  /** A savepoint copies every object, which a text without ROLLBACK is spared. */
  expect(sql: string): void {
    this.mayRollBack = /\b(rollback|abort)\b/i.test(sql);
    this.savepoints = [];
    this.pathBeforeLocal = undefined;
  }

  private save(name: string): void {
    if (this.mayRollBack) this.savepoints.push({ name, undo: this.db.checkpoint() });
  }

  /** Takes any statement, and says whether it was one that controls transactions. */
  follow(cursor: Cursor): boolean {
    const command = cursor.take(
      'begin',
      'start transaction',
      'savepoint',
      'release',
      'commit',
      'end',
      'rollback',
      'abort',
    );
    if (!command) return false;
    cursor.take('work', 'transaction');
    if (command === 'savepoint') this.save(cursor.name());
    else if (command === 'begin' || command === 'start transaction') {
      if (this.savepoints.length === 0) this.save('');
    } else if (command === 'release' || cursor.take('to')) {
      cursor.take('savepoint');
      const name = cursor.name();
      const position = this.savepoints.findLastIndex((savepoint) => savepoint.name === name);
      if (command !== 'release') this.savepoints[position]?.undo();
      if (position >= 0) this.savepoints.length = command === 'release' ? position : position + 1;
    } else {
      this.db.searchPath = this.pathBeforeLocal ?? this.db.searchPath;
      if (command === 'rollback' || command === 'abort') this.savepoints[0]?.undo();
      [this.savepoints, this.pathBeforeLocal] = [[], undefined];
      if (cursor.sees('and chain')) this.save('');
    }
    return true;
  }
}
