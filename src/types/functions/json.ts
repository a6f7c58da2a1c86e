import { invalidSql } from '../../support/errors.js';
import { baseType, Types } from '../builtin.js';
import type { Datum, PgType, ValueEnv } from '../model.js';
import { formatValue } from '../values.js';
import { type ArrayValue, nestItems } from '../values/array.js';
import { Decimal } from '../values/decimal.js';
import {
  formatJson,
  isJsonArray,
  isJsonObject,
  jsonContains,
  jsonKind,
  makeJsonObject,
  parseJson,
} from '../values/json.js';
import type { Json, Jsonb } from '../values/json.js';
import { floatResult, integerResult } from './arithmetic.js';
import type { Call, FunctionTable } from './call.js';

function child(json: Json | undefined, step: string | number): Json | undefined {
  if (typeof step === 'string') return isJsonObject(json) ? json.get(step) : undefined;
  // A scalar is stored as an array of one.
  return isJsonObject(json) || json === undefined ? undefined : (isJsonArray(json) ? json : [json]).at(step);
}

function atPath({ root }: Jsonb, path: Pick<ArrayValue, 'elements'>): Json | undefined {
  let json: Json | undefined = root;
  for (const step of path.elements as readonly (string | null)[]) {
    if (step === null) return undefined;
    json = child(json, isJsonArray(json) && /^[+-]?\d+$/.test(step) ? Number(step) : step);
  }
  return json;
}

function boxed(json: Json | undefined): Jsonb | null {
  return json === undefined ? null : { root: json };
}

function asText(json: Json | undefined): string | null {
  return json === undefined || json === null ? null : typeof json === 'string' ? json : formatJson(json);
}

/** At the top level only, an array contains a bare scalar. */
function contains({ root: outer }: Jsonb, { root: inner }: Jsonb): boolean {
  return jsonContains(outer, isJsonArray(outer) && !isJsonArray(inner) && !isJsonObject(inner) ? [inner] : inner);
}

function hasKey({ root }: Jsonb, key: Datum): boolean {
  return isJsonObject(root) ? root.has(key as string) : isJsonArray(root) ? root.includes(key as string) : root === key;
}

/** Undefined for rows, whose values do not carry the names of their fields. */
function toJson(declared: PgType, value: Datum, env: ValueEnv): Json | undefined {
  const type = baseType(declared);
  if (value === null || typeof value === 'boolean') return value;
  if (type === Types.jsonb) return (value as Jsonb).root;
  if (type === Types.json) return parseJson(value as string);
  if (type.element) {
    const { elements, elementType, lengths } = value as ArrayValue;
    const items = elements.map((element) => toJson(elementType, element, env));
    return items.every((item) => item !== undefined)
      ? nestItems<Json>(items, lengths, (members) => members)
      : undefined;
  }
  if (type.fields || type === Types.record) return undefined;
  const text = formatValue(type, value, { ...env, dateStyle: undefined });
  if (type === Types.timestamp || type === Types.timestamptz)
    return text.replace(' ', 'T').replace(/(?<=:[\d.]+[+-]\d\d)(?= BC|$)/, ':00');
  return type.category === 'N' && type !== Types.oid && /^-?\d/.test(text) ? Decimal.parse(text) : text;
}

function buildArray(values: readonly Datum[], { argumentTypes, env }: Call): Json[] | undefined {
  const items = values.map((value, i) => toJson(argumentTypes[i], value, env));
  return items.every((item) => item !== undefined) ? items : undefined;
}

function buildObject(values: readonly Datum[], call: Call): Jsonb | undefined {
  if (values.length % 2 !== 0) throw invalidSql('argument list must have even number of elements');
  const items = buildArray(values, call);
  const entries = items?.flatMap((key, i) =>
    i % 2 === 0 && typeof key === 'string' ? [[key, items[i + 1]] as const] : [],
  );
  return entries?.length === values.length / 2 ? { root: makeJsonObject(entries) } : undefined;
}

function numberIn({ root }: Jsonb): Decimal | null {
  if (root === null || root instanceof Decimal) return root;
  throw invalidSql(`cannot cast jsonb ${jsonKind(root)} to a number`);
}

/** What subscripts on a jsonb value yield. */
export function jsonAt(json: Jsonb, steps: readonly Datum[]): Jsonb | null {
  return boxed(atPath(json, { elements: steps.map(String) }));
}

export const JSON_FUNCTIONS: FunctionTable = {
  '@>(jsonb,jsonb)': contains,
  '<@(jsonb,jsonb)': (a: Jsonb, b: Jsonb) => contains(b, a),
  '?(jsonb,text)': hasKey,
  '?|(jsonb,_text)': (json: Jsonb, keys: ArrayValue) => keys.elements.some((key) => key !== null && hasKey(json, key)),
  '?&(jsonb,_text)': (json: Jsonb, keys: ArrayValue) => keys.elements.every((key) => key === null || hasKey(json, key)),
  '->(jsonb,text) ->(jsonb,int)': (json: Jsonb, step: string | number) => boxed(child(json.root, step)),
  '->>(jsonb,text) ->>(jsonb,int)': (json: Jsonb, step: string | number) => asText(child(json.root, step)),
  '#>(jsonb,_text)': (json: Jsonb, path: ArrayValue) => boxed(atPath(json, path)),
  '#>>(jsonb,_text)': (json: Jsonb, path: ArrayValue) => asText(atPath(json, path)),
  'jsonb_typeof(jsonb)': (json: Jsonb) => jsonKind(json.root),
  'jsonb_array_length(jsonb)': ({ root }: Jsonb) => {
    if (!isJsonArray(root)) throw invalidSql('cannot get array length of a non-array');
    return root.length;
  },
  'to_jsonb(anyelement)': (value: Datum, call: Call) =>
    boxed(toJson(call.argumentTypes[0], value, call.env)) ?? undefined,
  'jsonb_build_object(anyelement)': buildObject,
  'jsonb_build_object()': () => boxed(new Map()),
  'jsonb_build_array(anyelement)': (values: readonly Datum[], call: Call) =>
    boxed(buildArray(values, call)) ?? undefined,
  'jsonb_build_array()': () => boxed([]),
  'numeric(jsonb)': numberIn,
  'int(jsonb)': (json: Jsonb, call: Call) => {
    const number = numberIn(json);
    return number && integerResult(number.round(0).coefficient, call);
  },
  'float(jsonb)': (json: Jsonb, call: Call) => {
    const number = numberIn(json);
    return number && floatResult(number.approximation, call);
  },
  'bool(jsonb)': ({ root }: Jsonb) => {
    if (root === null || typeof root === 'boolean') return root;
    throw invalidSql(`cannot cast jsonb ${jsonKind(root)} to type boolean`);
  },
};
