export type ErrorCode = 'syntax' | 'invalid-sql' | 'unsupported' | 'catalog' | 'setting' | 'limit' | 'input';

/** Every error that bad input can cause. Anything else thrown by pgplan is a bug. */
export class PgplanError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
    this.name = new.target.name;
  }
}

/** SQL that is malformed, that does not fit the catalog, or that pgplan cannot plan. */
export class SqlError extends PgplanError {
  /** Counted from 1; set once the error has been matched with its SQL text. */
  line?: number;
  column?: number;
  /** The offending line with a caret under it. */
  excerpt?: string;

  constructor(
    code: 'syntax' | 'invalid-sql' | 'unsupported' | 'limit' | 'setting',
    message: string,
    /** Index into the SQL string, if the error has a place. */
    readonly offset?: number,
    hint?: string,
  ) {
    super(code, message, hint);
  }
}

export class CatalogError extends PgplanError {
  constructor(
    /** Where in the file, such as `tables[2].columns[0].type`. */
    readonly path: string,
    problem: string,
    hint?: string,
  ) {
    super('catalog', path ? `${path}: ${problem}` : problem, hint);
  }
}

/** SQL that PostgreSQL would reject too. */
export function invalidSql(message: string, offset?: number, hint?: string): SqlError {
  return new SqlError('invalid-sql', message, offset, hint);
}

/** Valid SQL that pgplan cannot plan; `construct` names it as the user wrote it. */
export function unsupported(construct: string, offset?: number): SqlError {
  return new SqlError('unsupported', `${construct} is not supported`, offset);
}
