import { SqlError } from '../../support/errors.js';
import { compareCodePoints, utf8Length } from '../text.js';
import { Decimal } from './decimal.js';
import { badInput } from './errors.js';

const MAX_DEPTH = 500;

export type Json = null | boolean | string | Decimal | readonly Json[] | JsonObject;
/** Its keys stand in jsonb's order: shorter first, then by bytes. */
export type JsonObject = ReadonlyMap<string, Json>;

/** Boxed, because JSON's null is not SQL's. */
export interface Jsonb {
  readonly root: Json;
}

export function isJsonArray(json: Json | undefined): json is readonly Json[] {
  return Array.isArray(json);
}

export function isJsonObject(json: Json | undefined): json is JsonObject {
  return json instanceof Map;
}

/** Of equal keys, the last wins. */
export function makeJsonObject(entries: Iterable<readonly [string, Json]>): JsonObject {
  return new Map([...entries].sort(([a], [b]) => utf8Length(a) - utf8Length(b) || compareCodePoints(a, b)));
}

/** Our own reader, since `JSON.parse` would round numbers and lose their scale. */
class JsonReader {
  private position = 0;
  private readonly literal = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

  constructor(private readonly text: string) {}

  read(): Json {
    const json = this.readValue(0);
    return this.peek() === undefined ? json : this.malformed();
  }

  private readValue(depth: number): Json {
    if (depth > MAX_DEPTH) throw new SqlError('limit', `a JSON value is nested more than ${MAX_DEPTH} levels deep`);
    if (this.take('[')) return this.readList(']', () => this.readValue(depth + 1));
    if (this.take('{')) {
      const readEntry = (): [string, Json] => [
        this.readString(),
        this.take(':') ? this.readValue(depth + 1) : this.malformed(),
      ];
      return makeJsonObject(this.readList('}', readEntry));
    }
    if (this.peek() === '"') return this.readString();
    this.literal.lastIndex = this.position;
    const [word] = this.literal.exec(this.text) ?? this.malformed();
    this.position += word.length;
    return word === 'null' ? null : word === 'true' ? true : word === 'false' ? false : Decimal.parse(word);
  }

  private readList<T>(close: string, readItem: () => T): T[] {
    const list: T[] = [];
    if (this.take(close)) return list;
    do list.push(readItem());
    while (this.take(','));
    return this.take(close) ? list : this.malformed();
  }

  private readString(): string {
    if (this.peek() !== '"') this.malformed();
    const start = this.position++;
    while (this.position < this.text.length && this.text[this.position] !== '"') {
      this.position += this.text[this.position] === '\\' ? 2 : 1;
    }
    try {
      return JSON.parse(this.text.slice(start, ++this.position)) as string;
    } catch {
      return this.malformed();
    }
  }

  private peek(): string | undefined {
    while (' \t\n\r'.includes(this.text[this.position] ?? 'end')) this.position++;
    return this.text[this.position];
  }

  private take(char: string): boolean {
    if (this.peek() !== char) return false;
    this.position++;
    return true;
  }

  private malformed(): never {
    throw badInput('json', this.text);
  }
}

export function parseJson(text: string): Json {
  return new JsonReader(text).read();
}

export function formatJson(json: Json): string {
  if (isJsonArray(json)) return `[${json.map(formatJson).join(', ')}]`;
  if (isJsonObject(json))
    return `{${[...json].map(([key, value]) => `${JSON.stringify(key)}: ${formatJson(value)}`).join(', ')}}`;
  return json instanceof Decimal ? json.toString() : JSON.stringify(json);
}

/** In jsonb's sort order. */
const KINDS = ['null', 'string', 'number', 'boolean', 'array', 'object'] as const;

export function jsonKind(json: Json): (typeof KINDS)[number] {
  if (json === null) return 'null';
  if (typeof json === 'object') return json instanceof Decimal ? 'number' : isJsonArray(json) ? 'array' : 'object';
  return typeof json === 'string' ? 'string' : 'boolean';
}

type TextOrder = (a: string, b: string) => number;

function compareJson(a: Json, b: Json, compareText: TextOrder): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  if (a instanceof Decimal && b instanceof Decimal) return a.compare(b);
  if (isJsonObject(a) && isJsonObject(b))
    return a.size - b.size || compareJson([...a].flat(), [...b].flat(), compareText);
  if (!isJsonArray(a) || !isJsonArray(b)) return KINDS.indexOf(jsonKind(a)) - KINDS.indexOf(jsonKind(b));
  let order = a.length - b.length;
  for (let i = 0; order === 0 && i < a.length; i++) order = compareJson(a[i], b[i], compareText);
  return order;
}

export function compareJsonb({ root: a }: Jsonb, { root: b }: Jsonb, compareText: TextOrder): number {
  // At the top level only, an empty array sorts below even null.
  const isEmptyArray = (json: Json): number => Number(isJsonArray(json) && json.length === 0);
  return isEmptyArray(b) - isEmptyArray(a) || compareJson(a, b, compareText);
}

export function jsonContains(outer: Json, inner: Json): boolean {
  if (isJsonArray(inner)) {
    return isJsonArray(outer) && inner.every((wanted) => outer.some((element) => jsonContains(element, wanted)));
  }
  if (!isJsonObject(inner)) return compareJson(outer, inner, compareCodePoints) === 0;
  if (!isJsonObject(outer)) return false;
  for (const [key, wanted] of inner) {
    const value = outer.get(key);
    if (value === undefined || !jsonContains(value, wanted)) return false;
  }
  return true;
}
