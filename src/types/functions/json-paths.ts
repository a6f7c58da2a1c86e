import { invalidSql } from '../../support/errors.js';
import { parseJsonPath } from '../json-path/parse.js';
import { runJsonPath } from '../json-path/run.js';
import type { Datum } from '../model.js';
import { isJsonObject, type Json, type Jsonb } from '../values/json.js';
import type { FunctionTable } from './call.js';

/** `items` is null after a silenced error. */
type Conclusion = (items: readonly Json[] | null, silent: boolean) => Datum | undefined;

function pathFunction(conclude: Conclusion) {
  return ({ root }: Jsonb, path: string, variables: Jsonb, silent: boolean): Datum | undefined => {
    if (!isJsonObject(variables.root)) throw invalidSql('"vars" argument is not an object');
    const items = runJsonPath(parseJsonPath(path), root, variables.root, silent);
    return items === undefined ? undefined : conclude(items, silent);
  };
}

const exists = pathFunction((items) => items && items.length > 0);

const matches = pathFunction((items, silent) => {
  const [first] = items ?? [];
  if (items?.length === 1 && (first === null || typeof first === 'boolean')) return first;
  if (silent) return null;
  throw invalidSql('single boolean result is expected');
});

const NO_VARIABLES: Jsonb = { root: new Map() };

export const JSON_PATHS: FunctionTable = {
  '@?(jsonb,jsonpath)': (json: Jsonb, path: string) => exists(json, path, NO_VARIABLES, true),
  '@@(jsonb,jsonpath)': (json: Jsonb, path: string) => matches(json, path, NO_VARIABLES, true),
  'jsonb_path_exists(jsonb,jsonpath,jsonb,bool)': exists,
  'jsonb_path_match(jsonb,jsonpath,jsonb,bool)': matches,
  // These two keep what was found before an error, which a run does not tell.
  'jsonb_path_query_array(jsonb,jsonpath,jsonb,bool)': pathFunction((items) => (items ? { root: items } : undefined)),
  'jsonb_path_query_first(jsonb,jsonpath,jsonb,bool)': pathFunction((items) =>
    items ? (items.length > 0 ? { root: items[0] } : null) : undefined,
  ),
};
