import { SqlError } from '../../support/errors.js';

/** Runs `work`, and gives a place to any error of its that lacks one. */
export function withPlace<T>(at: number | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof SqlError) || error.offset !== undefined) throw error;
    throw relocated(error, at);
  }
}

export function relocated(error: SqlError, at: number | undefined, prefix = ''): SqlError {
  const code = error.code as ConstructorParameters<typeof SqlError>[0];
  return new SqlError(code, prefix + error.message, at, error.hint);
}
