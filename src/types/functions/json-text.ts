// The functions of the type json, whose parts keep the spelling that they were given.
import { invalidSql } from '../../support/errors.js';
import type { ArrayValue } from '../values/array.js';
import { jsonKind, parseJson } from '../values/json.js';
import type { FunctionTable } from './call.js';

const STRUCTURE = /"(?:[^"\\]|\\.)*"|[[\]{},:]/gs;

/** The text of an array's elements, or of an object's keys and values in turn. */
function partsOf(text: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of text.matchAll(STRUCTURE)) {
    if (depth === 1 && ']},:'.includes(token)) parts.push(text.slice(start, index).trim());
    depth += '[{'.includes(token) ? 1 : ']}'.includes(token) ? -1 : 0;
    if (depth === 1 && '[{,:'.includes(token)) start = index + 1;
  }
  return parts.filter(Boolean);
}

function child(text: string | null, step: string | number): string | null {
  if (text?.trimStart()[0] !== (typeof step === 'number' ? '[' : '{')) return null;
  const parts = partsOf(text);
  if (typeof step === 'number') return parts.at(step) ?? null;
  const position = parts.findLastIndex((part, i) => i % 2 === 0 && parseJson(part) === step);
  return position < 0 ? null : parts[position + 1];
}

function atPath(text: string, path: ArrayValue): string | null {
  return (path.elements as readonly (string | null)[]).reduce<string | null>((json, step) => {
    return step === null ? null : child(json, json?.startsWith('[') && /^[+-]?\d+$/.test(step) ? Number(step) : step);
  }, text.trim());
}

function asText(text: string | null): string | null {
  return text === null || text === 'null' ? null : text.startsWith('"') ? (parseJson(text) as string) : text;
}

export const JSON_TEXT: FunctionTable = {
  '->(json,text) ->(json,int)': (text: string, step: string | number) => child(text, step),
  '->>(json,text) ->>(json,int)': (text: string, step: string | number) => asText(child(text, step)),
  '#>(json,_text)': (text: string, path: ArrayValue) => atPath(text, path),
  '#>>(json,_text)': (text: string, path: ArrayValue) => asText(atPath(text, path)),
  'json_typeof(json)': (text: string) => jsonKind(parseJson(text)),
  'json_array_length(json)': (text: string) => {
    if (!text.trimStart().startsWith('[')) throw invalidSql('cannot get array length of a non-array');
    return partsOf(text).length;
  },
};
