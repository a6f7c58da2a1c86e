// In PostgreSQL: gincost_pattern, in selfuncs.c.
import type { IndexKey } from '../jointree/index-info.js';
import type { Statement } from '../query/statement.js';
import type { Datum, Operator, OperatorClass } from '../types/model.js';
import { OwnFamily } from '../types/own-operators.js';
import { arrayElements } from '../types/values.js';
import type { Hstore } from '../types/values/hstore.js';
import { isJsonArray, isJsonObject } from '../types/values/json.js';
import type { Json, Jsonb } from '../types/values/json.js';
import { foldTextQuery } from '../types/values/text-query.js';
import { trigramsOf } from '../types/values/trigrams.js';
import { jsonPathEntries } from './index-gin-paths.js';

/** The entries that a GIN index looks up for one condition. */
export interface GinLookup {
  readonly exact: number;
  readonly prefixes: number;
  /** Whether rows with none of the entries can match too. */
  readonly readsAll: boolean;
}

export const SINGLE_ENTRY: GinLookup = { exact: 1, prefixes: 0, readsAll: false };
const ENTRY_RANGE: GinLookup = { exact: 0, prefixes: 1, readsAll: false };

/** For a condition that needs all of its entries. */
function allOf(count: number): GinLookup {
  return { exact: count, prefixes: 0, readsAll: count === 0 };
}

function anyOf(count: number): GinLookup | null {
  return count === 0 ? null : allOf(count);
}

/** What the key's operator class extracts from the value searched for; null if nothing can match. */
export function ginLookup(statement: Statement, { opclass }: IndexKey, op: Operator, value: Datum): GinLookup | null {
  const lookup = lookupIn(opclass, op, value);
  if (lookup !== undefined) return lookup;
  statement.warn(
    `the entries that ${opclass.name} looks up for ${op.name} are not known, so the cost of the index is approximate`,
  );
  return SINGLE_ENTRY;
}

function lookupIn(
  { name: opclass, family }: OperatorClass,
  { name }: Operator,
  value: Datum,
): GinLookup | null | undefined {
  switch (opclass) {
    case 'array_ops':
    case 'gin__int_ops': {
      if (name === '@@') return undefined;
      // Empty arrays have an entry of their own.
      const count = arrayElements(value).length;
      return name === '&&'
        ? anyOf(count)
        : allOf(name === '<@' ? count + 1 : name === '=' ? Math.max(count, 1) : count);
    }
    case 'jsonb_ops':
    case 'jsonb_path_ops':
      if (name === '@?' || name === '@@') return allOf(jsonPathEntries(value as string, name, opclass === 'jsonb_ops'));
      return name === '@>'
        ? allOf(jsonEntries((value as Jsonb).root, opclass === 'jsonb_ops'))
        : keyLookup(name, value);
    case 'gin_hstore_ops':
      return name === '@>' ? allOf(2 * (value as Hstore).size) : keyLookup(name, value);
    case 'tsvector_ops':
      return wordLookup(String(value));
    case 'gin_trgm_ops':
      return name === '~' || name === '~*' ? undefined : allOf(trigramsOf(String(value), name.startsWith('~~')).size);
    default:
      // The classes of btree_gin scan the entries from or up to a value.
      if (family instanceof OwnFamily) return undefined;
      return name === '=' ? SINGLE_ENTRY : /^[<>]=?$/.test(name) ? ENTRY_RANGE : undefined;
  }
}

function keyLookup(operator: string, value: Datum): GinLookup | null | undefined {
  if (operator === '?') return SINGLE_ENTRY;
  if (operator !== '?|' && operator !== '?&') return undefined;
  const count = arrayElements(value).filter((key) => key !== null).length;
  return operator === '?|' ? anyOf(count) : allOf(count);
}

function jsonEntries(json: Json, withKeys: boolean): number {
  const children = isJsonObject(json) ? [...json.values()] : isJsonArray(json) ? json : null;
  if (children === null) return 1;
  const keys = withKeys && isJsonObject(json) ? json.size : 0;
  return children.reduce((count: number, child) => count + jsonEntries(child, withKeys), keys);
}

function wordLookup(query: string): GinLookup | null {
  const join = (a: GinLookup, b: GinLookup, readsAll: boolean): GinLookup => ({
    exact: a.exact + b.exact,
    prefixes: a.prefixes + b.prefixes,
    readsAll,
  });
  return foldTextQuery<GinLookup>(query, {
    word: (_, isPrefix) => (isPrefix ? ENTRY_RANGE : SINGLE_ENTRY),
    not: (operand) => ({ ...operand, readsAll: true }),
    and: (a, b) => join(a, b, a.readsAll && b.readsAll),
    or: (a, b) => join(a, b, a.readsAll || b.readsAll),
  });
}
