import { invalidSql } from '../support/errors.js';
import { LENGTH_WORD } from './typmod.js';

const NOT_ASCII = /[\u0080-\uffff]/;
export const MAX_NAME_BYTES = 63;

export function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

/** The text's bytes, one character a byte. */
export function toUtf8(text: string): string {
  return isAscii(text)
    ? text
    : Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('');
}

export function utf8Length(text: string): number {
  return isAscii(text) ? text.length : new TextEncoder().encode(text).length;
}

/** The order of the UTF-8 bytes. JavaScript's own differs in putting surrogates below U+E000. */
export function compareCodePoints(a: string, b: string): number {
  if (a === b) return 0;
  let i = 0;
  while (a.charCodeAt(i) === b.charCodeAt(i)) i++;
  return (a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1);
}

/** The padding of a `char(n)` counts for nothing. */
export function trimPadding(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === 32) end--;
  return end === text.length ? text : text.slice(0, end);
}

/** Cuts an identifier to the bytes that PostgreSQL keeps. */
export function clipName(name: string, bytes: number = MAX_NAME_BYTES): string {
  if (isAscii(name)) return name.slice(0, bytes);
  return name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(bytes)).read);
}

/** Fits text to a `char(n)` or a `varchar(n)`. Only an explicit cast may cut off more than spaces. */
export function fitText(text: string, typmod: number, padded: boolean, isExplicit: boolean): string {
  const length = typmod - LENGTH_WORD;
  if (length < 0 || (text.length <= length && !padded)) return text;
  const characters = [...text];
  if (characters.length <= length) return padded ? text + ' '.repeat(length - characters.length) : text;
  if (!isExplicit && characters.slice(length).some((character) => character !== ' ')) {
    throw invalidSql(`value too long for type character${padded ? '' : ' varying'}(${length})`);
  }
  return characters.slice(0, length).join('');
}
