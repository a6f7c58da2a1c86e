import type { Catalog } from '../catalog/catalog.js';
import type { Cursor } from '../sql/ddl/cursor.js';
import type { Database } from './database.js';
import type { Relation, SchemaObject } from './objects.js';

/** What only the planner can say of a query. Both throw a `PgplanError` if it cannot. */
export interface QueryOracle {
  columns(
    catalog: Catalog,
    sql: string,
  ): readonly { readonly name: string; readonly type: string; readonly collation?: string }[];
  rows(catalog: Catalog, sql: string): number;
}

/** What a statement is followed in. */
export interface Session {
  readonly db: Database;
  readonly oracle: QueryOracle;
  /** Says that the statement at hand changes plans in a way that the catalog does not show: those of `subjects`, or any. */
  cannotFollow(what: string, subjects?: readonly Relation[]): void;
  /** Says that a DROP without IF EXISTS names what the catalog lacks. */
  droppedNothing(what: string, table?: Relation): void;
  /** Says why a table is not in the catalog, if it still exists at the end. */
  leaveOut(table: Relation, reason: string): void;
}

/** What came between CREATE and the kind of object. */
export interface Creation {
  readonly orReplace: boolean;
  readonly temporary: boolean;
}

/** How one kind of object is made, found and changed. DROP, RENAME TO and SET SCHEMA need only `find`. */
export interface ObjectKind {
  /** From after the words that name the kind. */
  create?(session: Session, cursor: Cursor, creation: Creation): void;
  /** Reads the name that ALTER and DROP give. */
  find?(db: Database, cursor: Cursor): SchemaObject | undefined;
  /** From after that name. An action that has no bearing on plans is left unread. */
  alter?(session: Session, object: never, cursor: Cursor, only: boolean): void;
  /** Whether the catalog has all objects of this kind, so that naming another is a mistake. */
  readonly isComplete?: boolean;
}
