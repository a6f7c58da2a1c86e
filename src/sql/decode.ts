// The bytes of a user's file as text, for the command and the playground alike.
import { PgplanError } from '../support/errors.js';
import { tokenize } from './tokens.js';

const SAVE_AS_UTF8 = 'Save it as UTF-8.';

function startsWith(bytes: Uint8Array, ...prefix: number[]): boolean {
  return prefix.every((byte, i) => bytes[i] === byte);
}

/** Without a byte-order mark, UTF-16 shows in the zero byte beside each of the ASCII characters that SQL and JSON open with. */
export function utf16Order(bytes: Uint8Array): 'little' | 'big' | null {
  if (startsWith(bytes, 0xff, 0xfe) || (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0)) return 'little';
  if (startsWith(bytes, 0xfe, 0xff) || (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0)) return 'big';
  return null;
}

function decodeUtf16(bytes: Uint8Array, order: 'little' | 'big', name: string): string {
  if (bytes.length % 2) throw new PgplanError('input', `${name} is UTF-16 that ends within a character`, SAVE_AS_UTF8);
  return new TextDecoder(order === 'big' ? 'utf-16be' : 'utf-16le').decode(bytes);
}

/** Null if they are not UTF-8. */
function decodeUtf8(bytes: Uint8Array): string | null {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return null;
  }
}

/** The bytes of a legacy code page do not say which one it is, and a wrong guess would change literals. */
function notUtf8(bytes: Uint8Array, name: string): PgplanError {
  let line = 1;
  for (let start = 0, end; (end = bytes.indexOf(0x0a, start)) >= 0; start = end + 1, line++)
    if (decodeUtf8(bytes.subarray(start, end)) === null) break;
  const hint = `It may be in a legacy code page such as Windows-1252. ${SAVE_AS_UTF8}`;
  return new PgplanError('input', `${name} is not valid UTF-8 or UTF-16 (line ${line})`, hint);
}

function decodeUnicode(bytes: Uint8Array, name: string): string {
  if (startsWith(bytes, 0x1f, 0x8b) || startsWith(bytes, 0x50, 0x4b, 3, 4)) {
    throw new PgplanError('input', `${name} is compressed`, 'Unpack it first.');
  }
  if (String.fromCharCode(...bytes.subarray(0, 5)) === 'PGDMP') {
    throw new PgplanError(
      'input',
      `${name} is a pg_dump archive`,
      'Turn it into SQL with pg_restore --no-data -f FILE.',
    );
  }
  if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0, 0xfe, 0xff)) {
    throw new PgplanError('input', `${name} is UTF-32`, SAVE_AS_UTF8);
  }
  const order = utf16Order(bytes);
  if (order) return decodeUtf16(bytes, order, name);
  const text = decodeUtf8(bytes);
  if (text === null) throw notUtf8(bytes, name);
  return text;
}

function decodeWithLineEnds(bytes: Uint8Array, name: string): string {
  let text = decodeUnicode(bytes, name);
  while (text.startsWith('\ufeff')) text = text.slice(1);
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  if (text.includes('\0')) throw new PgplanError('input', `${name} is not text: it has a zero byte`);
  return text;
}

function withLineFeeds(text: string): string {
  return text.includes('\r') ? text.replace(/\r\r\n|\r\n?/g, '\n') : text;
}

/** The text of a UTF-8 or UTF-16 file, with LF line ends and no byte-order or end-of-file mark. */
export function decodeText(bytes: Uint8Array, name: string): string {
  return withLineFeeds(decodeWithLineEnds(bytes, name));
}

/** Like `decodeText`, but a line end within a literal or a quoted name is part of its value, and stays as it is. */
export function decodeSql(bytes: Uint8Array, name: string): string {
  const sql = decodeWithLineEnds(bytes, name);
  if (!sql.includes('\r')) return sql;
  let [result, done] = ['', 0];
  for (const { kind, text, at } of tokenize(sql)) {
    if (kind !== 'string' && kind !== 'quoted') continue;
    result += withLineFeeds(sql.slice(done, at)) + text;
    done = at + text.length;
  }
  return result + withLineFeeds(sql.slice(done));
}
