// libpg_query hands its parse tree over as JSON. `JSON.parse` would take a tenth of a short query's planning, finding a
// shape for each object, and code that reads so many shapes is slow too. Here every object is a chain of cells of one
// class, which gets a getter for each field name that comes up. So fields are read as usual, but an object cannot be
// spread, listed or tested with `in`.
import type * as Pg from 'libpg-query';
import { emptyList } from '../../support/plain-loops.js';

/** One field of an object, standing also for those before it. No name of PostgreSQL's begins with `$`. */
class Cell {
  constructor(
    readonly $name: string,
    readonly $value: unknown,
    readonly $before: Cell | null,
  ) {}
}

const EMPTY_OBJECT = new Cell('', undefined, null);

export function fieldOf(object: object, name: string): unknown {
  for (let cell = object as Cell | null; cell !== null; cell = cell.$before)
    if (cell.$name === name) return cell.$value;
  return undefined;
}

type KeysOf<T> = T extends unknown ? keyof T : never;
export type Tag = KeysOf<Pg.Node>;

/** A node is an object with one field, which is named for its kind. Empty for the node that stands for none. */
export function tagOf(node: Pg.Node): string {
  return (node as unknown as Cell).$name;
}

export function is<T extends Tag>(node: Pg.Node, tag: T): node is Extract<Pg.Node, Record<T, unknown>> {
  return tagOf(node) === tag;
}

/** A copy in which a field that it has is changed. */
export function withField<T extends object, Name extends keyof T & string>(object: T, name: Name, value: T[Name]): T {
  return new Cell(name, value, object as Cell) as T;
}

/** A hash table of the field names, with room for several times as many as PostgreSQL has. */
const names = new Array<string>(4096).fill('');

function addName(slot: number, text: string): string {
  // As a key it is interned, so that names compare by identity and hold on to no JSON.
  const [name] = Object.keys({ [text]: true });
  Object.defineProperty(Cell.prototype, name, {
    get(this: Cell) {
      return fieldOf(this, name);
    },
  });
  return (names[slot] = name);
}

function isAt(json: string, start: number, name: string): boolean {
  for (let i = 0; i < name.length; i++) if (json.charCodeAt(start + i) !== name.charCodeAt(i)) return false;
  return true;
}

function nameAt(json: string, start: number, end: number): string {
  const length = end - start;
  const hash =
    length * 961 + json.charCodeAt(start) * 73 + json.charCodeAt(start + (length >> 1)) * 31 + json.charCodeAt(end - 1);
  for (let slot = hash % names.length; ; slot = (slot + 1) % names.length) {
    const name = names[slot];
    if (name.length === length && isAt(json, start, name)) return name;
    if (name.length === 0) return addName(slot, json.slice(start, end));
  }
}

const QUOTE = 0x22;
const COMMA = 0x2c;
const ZERO = 0x30;
const NINE = 0x39;
const COLON = 0x3a;
const OPEN_LIST = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** A number, `true`, `false` or `null`. Most are offsets. */
function scalarAt(json: string, start: number, end: number): unknown {
  let number = 0;
  for (let at = start; at < end; at++) {
    const code = json.charCodeAt(at);
    if (code < ZERO || code > NINE) return isAt(json, start, 'true') || JSON.parse(json.slice(start, end));
    number = 10 * number + (code - ZERO);
  }
  return number;
}

/** An object or list that has been begun. */
interface Open {
  /** Null for an object. */
  readonly list: unknown[] | null;
  cells: Cell | null;
  /** Of the field whose value comes next. */
  name: string;
  readonly parent: Open | null;
}

/** `json` is an object, without white space. A tree can be deeper than the stack, so this does not recur. */
export function readTree(json: string): unknown {
  let open: Open = { list: null, cells: null, name: '', parent: null };
  for (let at = 1; at < json.length;) {
    const start = at;
    const code = json.charCodeAt(at++);
    let value: unknown;
    if (code === COMMA) continue;
    if (code === OPEN_OBJECT || code === OPEN_LIST) {
      open = { list: code === OPEN_LIST ? emptyList() : null, cells: null, name: '', parent: open };
      continue;
    }
    if (code === CLOSE_OBJECT || code === CLOSE_LIST) {
      value = open.list ?? open.cells ?? EMPTY_OBJECT;
      if (open.parent === null) return value;
      open = open.parent;
    } else if (code === QUOTE) {
      let hasEscapes = false;
      for (let next; at < json.length && (next = json.charCodeAt(at++)) !== QUOTE;) {
        if (next !== BACKSLASH) continue;
        hasEscapes = true;
        at++;
      }
      if (json.charCodeAt(at) === COLON) {
        open.name = nameAt(json, start + 1, at++ - 1);
        continue;
      }
      value = hasEscapes ? JSON.parse(json.slice(start, at)) : json.slice(start + 1, at - 1);
    } else {
      while (at < json.length && !endsScalar(json.charCodeAt(at))) at++;
      value = scalarAt(json, start, at);
    }
    if (open.list === null) open.cells = new Cell(open.name, value, open.cells);
    else open.list.push(value);
  }
  throw new Error("PostgreSQL's parser has left its tree unfinished");
}

function endsScalar(code: number): boolean {
  return code === COMMA || code === CLOSE_OBJECT || code === CLOSE_LIST;
}
