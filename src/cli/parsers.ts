import { createRequire } from 'node:module';
import { type LoadOptions, loadParsers } from '../sql/parse.js';

/** Loads the SQL parsers the quickest way that Node has. */
export function prepareParsers(only: Omit<LoadOptions, 'require'> = {}): Promise<void> {
  return loadParsers({ ...only, require: createRequire(import.meta.url) });
}
