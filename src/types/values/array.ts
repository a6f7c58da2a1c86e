import { invalidSql } from '../../support/errors.js';
import type { Datum, PgType } from '../model.js';
import { quoted } from './errors.js';

const MAX_DIMENSIONS = 6;

export interface ArrayValue {
  readonly elementType: PgType;
  /** Flattened, with the last subscript changing fastest. */
  readonly elements: readonly Datum[];
  /** One a dimension; an empty array has none. */
  readonly lengths: readonly number[];
  readonly lowerBounds: readonly number[];
}

export function arrayElements(value: Datum): readonly Datum[] {
  return (value as ArrayValue).elements;
}

export function makeArray(elementType: PgType, elements: readonly Datum[], lowerBound = 1): ArrayValue {
  const empty = elements.length === 0;
  return { elementType, elements, lengths: empty ? [] : [elements.length], lowerBounds: empty ? [] : [lowerBound] };
}

/** The value of `ARRAY[a, b]` where `a` and `b` are arrays themselves. */
export function stackArrays(elementType: PgType, values: readonly Datum[]): ArrayValue {
  const parts = values.map((value) => (value as ArrayValue | null) ?? makeArray(elementType, []));
  const shape = (part: ArrayValue): string => `${part.lengths.join()} ${part.lowerBounds.join()}`;
  if (parts.some((part) => shape(part) !== shape(parts[0]))) {
    throw invalidSql('multidimensional arrays must have array expressions with matching dimensions');
  }
  if (parts.length === 0 || parts[0].elements.length === 0) return makeArray(elementType, []);
  const elements = parts.flatMap((part) => part.elements);
  const [{ lengths, lowerBounds }] = parts;
  return { elementType, elements, lengths: [parts.length, ...lengths], lowerBounds: [1, ...lowerBounds] };
}

/** `value[i][j]`; NULL outside the bounds. */
export function arrayElementAt(value: Datum, subscripts: readonly number[]): Datum {
  const { elements, lengths, lowerBounds } = value as ArrayValue;
  if (subscripts.length !== lengths.length) return null;
  let position = 0;
  for (const [dimension, subscript] of subscripts.entries()) {
    const offset = subscript - lowerBounds[dimension];
    if (offset < 0 || offset >= lengths[dimension]) return null;
    position = position * lengths[dimension] + offset;
  }
  return elements[position];
}

/** The part within these limits, counted from 1 again. A dimension without limits is kept whole. */
export function sliceArray(array: ArrayValue, limits: readonly { from: number; to: number }[]): ArrayValue {
  const { elementType, lowerBounds } = array;
  const kept = array.lengths.map((length, i) => {
    const { from = -Infinity, to = Infinity } = limits.at(i) ?? {};
    return { start: Math.max(from - lowerBounds[i], 0), end: Math.min(to - lowerBounds[i] + 1, length), length };
  });
  const elements = array.elements.filter((_, position) =>
    kept.toReversed().every(({ start, end, length }) => {
      const index = position % length;
      position = Math.floor(position / length);
      return index >= start && index < end;
    }),
  );
  if (elements.length === 0 || limits.length > kept.length) return makeArray(elementType, []);
  return { elementType, elements, lengths: kept.map(({ start, end }) => end - start), lowerBounds: kept.map(() => 1) };
}

export interface ArrayText {
  readonly items: (string | null)[];
  readonly lengths: number[];
  readonly lowerBounds: number[];
}

class ArrayReader {
  private position = 0;
  private readonly items: (string | null)[] = [];
  private readonly lengths: number[] = [];
  private dimensions: number | undefined;

  constructor(
    private readonly text: string,
    private readonly delimiter: string,
  ) {}

  read(): ArrayText {
    const declared = /^\s*((?:\[(?:[+-]?\d+:)?[+-]?\d+\]\s*){1,6})=/.exec(this.text);
    this.position = declared?.[0].length ?? 0;
    this.readLevel(0);
    if (this.peek() !== undefined) this.malformed();
    const lengths = this.items.length === 0 ? [] : this.lengths;
    if (!declared) return { items: this.items, lengths, lowerBounds: lengths.map(() => 1) };
    const bounds = [...declared[1].matchAll(/\[(?:(.+?):)?([^:\]]+)\]/g)].map(([, lower = '1', upper]) => [
      Number(lower),
      Number(upper),
    ]);
    if (bounds.map(([lower, upper]) => upper - lower + 1).join() !== lengths.join()) this.malformed();
    return { items: this.items, lengths, lowerBounds: bounds.map(([lower]) => lower) };
  }

  private readLevel(depth: number): void {
    if (!this.take('{') || depth >= MAX_DIMENSIONS) this.malformed();
    let count = 0;
    if (!this.take('}')) {
      do {
        if (this.peek() === '{') this.readLevel(depth + 1);
        else if ((this.dimensions ??= depth + 1) === depth + 1) this.items.push(this.readItem());
        else this.malformed();
        count++;
      } while (this.take(this.delimiter));
      if (!this.take('}')) this.malformed();
    }
    if ((this.lengths[depth] ??= count) !== count) this.malformed();
  }

  private readItem(): string | null {
    const inQuotes = this.take('"');
    let item = '';
    /** The length of the item up to its last escaped character, which trimming must keep. */
    let escapedLength = 0;
    for (; ; this.position++) {
      const char = this.text[this.position] ?? this.malformed();
      if (char === '\\') escapedLength = (item += this.text[++this.position] ?? this.malformed()).length;
      else if (inQuotes ? char === '"' : char === this.delimiter || char === '}') break;
      else if (!inQuotes && (char === '{' || char === '"')) this.malformed();
      else item += char;
    }
    if (inQuotes) {
      this.position++;
      return item;
    }
    item = item.slice(0, escapedLength) + item.slice(escapedLength).trimEnd();
    if (item === '') this.malformed();
    return escapedLength === 0 && item.length === 4 && item.toUpperCase() === 'NULL' ? null : item;
  }

  private peek(): string | undefined {
    while (this.text.charCodeAt(this.position) <= 32) this.position++;
    return this.text[this.position];
  }

  private take(char: string): boolean {
    if (this.peek() !== char) return false;
    this.position++;
    return true;
  }

  private malformed(): never {
    throw invalidSql(`malformed array literal: ${quoted(this.text)}`);
  }
}

/** Splits `{a,"b c",NULL}` into its items, without reading them as any type. */
export function readArrayText(text: string, delimiter = ','): ArrayText {
  return new ArrayReader(text, delimiter).read();
}

export function quoteArrayItem(item: string | null, delimiter = ','): string {
  if (item === null) return 'NULL';
  const needsQuotes = item.includes(delimiter) || /^$|^null$|[{}"\\ \t\n\r\v\f]/i.test(item);
  return needsQuotes ? `"${item.replace(/["\\]/g, '\\$&')}"` : item;
}

/** Groups the printed elements by dimension, innermost first. */
export function nestItems<T>(items: T[], lengths: readonly number[], group: (members: T[]) => T): T {
  for (const length of lengths.slice(1).reverse()) {
    const flat = items;
    items = Array.from({ length: flat.length / length }, (_, i) => group(flat.slice(i * length, (i + 1) * length)));
  }
  return group(items);
}

export function formatBounds({ lengths, lowerBounds }: ArrayValue): string {
  return lowerBounds.map((lower, i) => `[${lower}:${lower + lengths[i] - 1}]`).join('');
}

export function formatArray(array: ArrayValue, formatElement: (element: Datum) => string, delimiter = ','): string {
  const items = array.elements.map((element) =>
    quoteArrayItem(element === null ? null : formatElement(element), delimiter),
  );
  const text = nestItems(items, array.lengths, (members) => `{${members.join(delimiter)}}`);
  return array.lowerBounds.every((lower) => lower === 1) ? text : `${formatBounds(array)}=${text}`;
}
