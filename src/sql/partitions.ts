import type * as Pg from 'libpg-query';
import { SqlError } from '../support/errors.js';
import { columnName } from './build.js';
import { readExpression, readExpressions } from './libpg/expressions.js';
import { parseRaw } from './libpg/raw.js';
import { bareName, newReader, type Reader, unwrapAll } from './libpg/reader.js';
import { is } from './libpg/tree.js';
import type { Expression } from './syntax.js';

export interface PartitionKeySyntax {
  readonly strategy: 'range' | 'list' | 'hash';
  readonly keys: readonly {
    readonly value: Expression;
    readonly opclass: string | null;
    readonly collation: string | null;
  }[];
}

export type RangeLimit<Value> = Value | 'minvalue' | 'maxvalue';

export type PartitionBound<Value> =
  | { readonly kind: 'default' }
  | { readonly kind: 'list'; readonly values: readonly Value[] }
  | {
      readonly kind: 'range';
      readonly lower: readonly RangeLimit<Value>[];
      readonly upper: readonly RangeLimit<Value>[];
    }
  | { readonly kind: 'hash'; readonly modulus: number; readonly remainder: number };

function parseCreateTable(clauses: string): [Reader, Pg.CreateStmt] {
  const raw = parseRaw(`CREATE TABLE t ${clauses}`);
  const [{ node }, other] = raw.statements;
  if (other || !is(node, 'CreateStmt')) throw new SqlError('syntax', 'expected one partitioning clause');
  return [newReader(raw), node.CreateStmt];
}

const STRATEGIES = {
  PARTITION_STRATEGY_RANGE: 'range',
  PARTITION_STRATEGY_LIST: 'list',
  PARTITION_STRATEGY_HASH: 'hash',
} as const;

/** Reads what follows PARTITION BY: `RANGE (at)`. */
export function parsePartitionKey(text: string): PartitionKeySyntax {
  const [reader, { partspec }] = parseCreateTable(`() PARTITION BY ${text}`);
  const keys = unwrapAll(partspec!.partParams, 'PartitionElem').map(({ name, expr, opclass, collation }) => ({
    value: name === undefined ? readExpression(reader, expr) : columnName([name], 0),
    opclass: opclass ? bareName(opclass) : null,
    collation: collation ? bareName(collation) : null,
  }));
  return { strategy: STRATEGIES[partspec!.strategy!], keys };
}

function asLimit(value: Expression): RangeLimit<Expression> {
  const word = value.kind === 'column' ? value.names.join('.') : null;
  return word === 'minvalue' || word === 'maxvalue' ? word : value;
}

/** Reads `FOR VALUES ...` or `DEFAULT`. */
export function parsePartitionBound(text: string): PartitionBound<Expression> {
  const [reader, { partbound }] = parseCreateTable(`PARTITION OF p ${text}`);
  const { is_default: isDefault, modulus, remainder = 0, listdatums, lowerdatums, upperdatums } = partbound!;
  if (isDefault) return { kind: 'default' };
  if (listdatums) return { kind: 'list', values: readExpressions(reader, listdatums) };
  if (modulus) return { kind: 'hash', modulus, remainder };
  const [lower, upper] = [lowerdatums, upperdatums].map((values) => readExpressions(reader, values).map(asLimit));
  return { kind: 'range', lower, upper };
}
