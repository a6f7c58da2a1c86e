// The functions that make a changed copy of a jsonb value.
import { invalidSql } from '../../support/errors.js';
import type { Datum } from '../model.js';
import type { ArrayValue } from '../values/array.js';
import { formatJson, isJsonArray, isJsonObject, type Json, type Jsonb, makeJsonObject } from '../values/json.js';
import type { FunctionTable } from './call.js';

/** Gives the values that stand in place of the one at the end of a path, which may be missing. */
type Edit = (old: Json | undefined, inObject: boolean) => readonly Json[];

function edited(json: Json, path: readonly Datum[], depth: number, edit: Edit): Json {
  const step = path[depth];
  if (typeof step !== 'string') throw invalidSql(`path element at position ${depth + 1} is null`);
  const replace: Edit = (old, inObject) =>
    depth === path.length - 1 ? edit(old, inObject) : old === undefined ? [] : [edited(old, path, depth + 1, edit)];
  if (isJsonObject(json)) {
    const others = [...json].filter(([key]) => key !== step);
    return makeJsonObject([...others, ...replace(json.get(step), true).map((value) => [step, value] as const)]);
  }
  if (!isJsonArray(json)) return json;
  if (!/^[+-]?\d+$/.test(step)) throw invalidSql(`path element at position ${depth + 1} is not an integer: "${step}"`);
  const position = Number(step) < 0 ? json.length + Number(step) : Number(step);
  return json.toSpliced(Math.max(position, 0), position < 0 ? 0 : 1, ...replace(json[position], false));
}

function editAt({ root }: Jsonb, { elements, lengths }: ArrayValue, action: string, edit: Edit): Jsonb {
  if (lengths.length > 1) throw invalidSql('wrong number of array subscripts');
  if (!isJsonArray(root) && !isJsonObject(root)) throw invalidSql(`cannot ${action} path in scalar`);
  const staysEmpty = (isJsonArray(root) ? root.length : root.size) === 0 && edit(undefined, false).length === 0;
  return { root: elements.length === 0 || staysEmpty ? root : edited(root, elements, 0, edit) };
}

function concatenate({ root: a }: Jsonb, { root: b }: Jsonb): Jsonb {
  if (isJsonObject(a) && isJsonObject(b)) return { root: makeJsonObject([...a, ...b]) };
  return { root: [...(isJsonArray(a) ? a : [a]), ...(isJsonArray(b) ? b : [b])] };
}

function without({ root }: Jsonb, keys: readonly Datum[]): Jsonb {
  if (isJsonObject(root)) return { root: new Map([...root].filter(([key]) => !keys.includes(key))) };
  if (isJsonArray(root)) return { root: root.filter((element) => element === null || !keys.includes(element)) };
  throw invalidSql('cannot delete from scalar');
}

function withoutNulls(json: Json, inArrays: boolean): Json {
  if (isJsonArray(json))
    return json.filter((item) => item !== null || !inArrays).map((item) => withoutNulls(item, inArrays));
  if (!isJsonObject(json)) return json;
  return new Map(
    [...json].filter(([, value]) => value !== null).map(([key, value]) => [key, withoutNulls(value, inArrays)]),
  );
}

function pretty(json: Json, indent: string): string {
  const inner = `${indent}    `;
  const block = (brackets: string, lines: readonly string[]): string =>
    `${brackets[0]}${lines.map((line) => `\n${inner}${line}`).join()}\n${indent}${brackets[1]}`;
  if (isJsonArray(json))
    return block(
      '[]',
      json.map((item) => pretty(item, inner)),
    );
  if (!isJsonObject(json)) return formatJson(json);
  return block(
    '{}',
    [...json].map(([key, value]) => `${formatJson(key)}: ${pretty(value, inner)}`),
  );
}

export const JSON_EDITS: FunctionTable = {
  '||(jsonb,jsonb)': concatenate,
  '-(jsonb,text)': (json: Jsonb, key: string) => without(json, [key]),
  '-(jsonb,_text)': (json: Jsonb, keys: ArrayValue) =>
    keys.lengths.length > 1 ? undefined : without(json, keys.elements),
  '-(jsonb,int)': ({ root }: Jsonb, position: number) => {
    if (!isJsonArray(root))
      throw invalidSql(`cannot delete from ${isJsonObject(root) ? 'object using integer index' : 'scalar'}`);
    return { root: edited(root, [String(position)], 0, () => []) };
  },
  '#-(jsonb,_text)': (json: Jsonb, path: ArrayValue) => editAt(json, path, 'delete', () => []),
  'jsonb_set(jsonb,_text,jsonb,bool)': (json: Jsonb, path: ArrayValue, { root }: Jsonb, creates: boolean) =>
    editAt(json, path, 'set', (old) => (old !== undefined || creates ? [root] : [])),
  'jsonb_insert(jsonb,_text,jsonb,bool)': (json: Jsonb, path: ArrayValue, { root }: Jsonb, after: boolean) =>
    editAt(json, path, 'set', (old, inObject) => {
      if (old !== undefined && inObject) throw invalidSql('cannot replace existing key');
      return old === undefined ? [root] : after ? [old, root] : [root, old];
    }),
  'jsonb_strip_nulls(jsonb) jsonb_strip_nulls(jsonb,bool)': ({ root }: Jsonb, inArrays: unknown) => ({
    root: withoutNulls(root, inArrays === true),
  }),
  'jsonb_pretty(jsonb)': ({ root }: Jsonb) => pretty(root, ''),
};
