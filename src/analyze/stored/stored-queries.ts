import type { Definer } from '../../query/query.js';
import { SqlError } from '../../support/errors.js';
import type { Analysis } from '../scope/analysis.js';
import { relocated } from '../scope/places.js';

/** A view, a rule or a policy, whose SQL becomes part of a statement. */
export interface StoredQuery {
  /** As an error names it. */
  readonly what: string;
  readonly definer: Definer | undefined;
  /** The place in the statement that brings it in. */
  readonly at: number | undefined;
}

/** Runs `analyze` under the catalog's search path, whatever the statement's is. */
export function readStored<T>(analysis: Analysis, { what, definer, at }: StoredQuery, analyze: () => T): T {
  const outer = { searchPath: analysis.searchPath, definer: analysis.definer, routine: analysis.routine };
  analysis.searchPath = analysis.statement.catalog.searchPath;
  analysis.definer = definer;
  analysis.routine = null;
  try {
    return analyze();
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    // The error's own place is in text that the user has not written here.
    throw relocated(error, at, /^in (view|rule|policy) "/.test(error.message) ? '' : `in ${what}: `);
  } finally {
    Object.assign(analysis, outer);
  }
}
