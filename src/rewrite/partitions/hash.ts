// Bob Jenkins's lookup3 hash, in the variant by which PostgreSQL assigns rows to hash partitions.
// In PostgreSQL: compute_partition_hash_value, in partbounds.c.

import { baseType, Types } from '../../types/builtin.js';
import type { Datum, PgType } from '../../types/model.js';
import { trimPadding } from '../../types/text.js';
import { arrayElements } from '../../types/values/array.js';
import { type Decimal, powerOfTen } from '../../types/values/decimal.js';

const SEED = [0x7a5b2236, 0x7996dcfd];
const INITIAL_STATE = 0x9e3779b9 + 3923095;
const COMBINING_CONSTANT = 0x49a0f4dd15e5a8e3n;
const MIX_ROTATIONS = [4, 6, 8, 16, 19, 4];
const FINAL_ROTATIONS = [14, 11, 25, 16, 4, 14, 24];

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function mix(state: Uint32Array): void {
  MIX_ROTATIONS.forEach((bits, step) => {
    const [own, next, previous] = [step % 3, (step + 1) % 3, (step + 2) % 3];
    state[own] = (state[own] - state[previous]) ^ rotate(state[previous], bits);
    state[previous] += state[next];
  });
}

function finish(state: Uint32Array): bigint {
  FINAL_ROTATIONS.forEach((bits, step) => {
    const [own, previous] = [(step + 2) % 3, (step + 1) % 3];
    state[own] = (state[own] ^ state[previous]) - rotate(state[previous], bits);
  });
  return (BigInt(state[1]) << 32n) | BigInt(state[2]);
}

function hashBytes(bytes: ArrayLike<number>): bigint {
  const state = new Uint32Array(3).fill(INITIAL_STATE + bytes.length);
  state[0] += SEED[0];
  state[1] += SEED[1];
  mix(state);
  const tail = bytes.length - (bytes.length % 12);
  for (let i = 0; i < bytes.length; i++) {
    // The last, incomplete block leaves the lowest byte of its third word unused.
    const position = (i % 12) + (i >= tail + 8 ? 1 : 0);
    state[position >> 2] += bytes[i] << (8 * (position & 3));
    if (i % 12 === 11) mix(state);
  }
  return finish(state);
}

/** Integers of every width hash alike if they are equal. */
function hashInteger(value: bigint): bigint {
  const high = value >> 32n;
  const word = Number(BigInt.asUintN(32, value ^ (value >= 0n ? high : ~high)));
  return hashBytes([0, 8, 16, 24].map((shift) => (word >>> shift) & 0xff));
}

const WHOLE_SEED = (BigInt(SEED[0]) << 32n) | BigInt(SEED[1]);

function hashFloat(value: number): bigint {
  return value === 0 ? WHOLE_SEED : hashBytes(new Uint8Array(Float64Array.of(value).buffer));
}

/** By its digits in base 10,000, whatever its sign and scale. */
function hashNumeric({ coefficient, scale, finite }: Decimal): bigint {
  if (!finite) return WHOLE_SEED;
  if (coefficient === 0n) return WHOLE_SEED - 1n;
  const fractionDigits = Math.ceil(scale / 4);
  const digits: number[] = [];
  let rest = (coefficient < 0n ? -coefficient : coefficient) * powerOfTen(4 * fractionDigits - scale);
  for (; rest > 0n; rest /= 10_000n) digits.unshift(Number(rest % 10_000n));
  const weight = digits.length - fractionDigits - 1;
  const significant = digits.slice(0, digits.findLastIndex((digit) => digit !== 0) + 1);
  return BigInt.asUintN(64, hashBytes(significant.flatMap((digit) => [digit & 0xff, digit >> 8])) ^ BigInt(weight));
}

function hashArray(elementType: PgType, array: Datum): bigint | null {
  let combined = 1n;
  for (const element of arrayElements(array)) {
    const hash = element === null ? 0n : hashValue(baseType(elementType), element);
    if (hash === null) return null;
    combined = BigInt.asUintN(64, combined * 31n + hash);
  }
  return combined;
}

const INTEGER_TYPES: ReadonlySet<PgType> = new Set(
  (['bool', 'int2', 'int4', 'int8', 'date', 'time', 'timestamp', 'timestamptz'] as const).map((name) => Types[name]),
);

function hashValue(type: PgType, value: Datum): bigint | null {
  if (INTEGER_TYPES.has(type)) return Number.isFinite(Number(value)) ? hashInteger(BigInt(value as number)) : null;
  if (type === Types.float4 || type === Types.float8) return hashFloat(value as number);
  if (type === Types.numeric) return hashNumeric(value as Decimal);
  if (type.category === 'A' && type.element) return hashArray(type.element, value);
  const text = value as string;
  if (type === Types.uuid) return hashBytes((text.match(/[0-9a-f]{2}/g) ?? []).map((pair) => parseInt(pair, 16)));
  if (type === Types.bytea) return hashBytes(Array.from(text, (char) => char.charCodeAt(0)));
  if (type === Types.bpchar) return hashBytes(new TextEncoder().encode(trimPadding(text)));
  return type === Types.text || type === Types.varchar || type === Types.name
    ? hashBytes(new TextEncoder().encode(text))
    : null;
}

/** The hash of a row's partition key, or null for a type whose hash function pgplan does not have. */
export function hashPartitionKey(key: readonly { readonly type: PgType; readonly value: Datum }[]): bigint | null {
  let combined = 0n;
  for (const { type, value } of key) {
    if (value === null) continue;
    const hash = hashValue(baseType(type), value);
    if (hash === null) return null;
    combined = BigInt.asUintN(64, combined ^ (hash + COMBINING_CONSTANT + (combined << 54n) + (combined >> 7n)));
  }
  return combined;
}
