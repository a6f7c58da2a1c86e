/** The values of `$1`, `$2` and so on, in PostgreSQL's text form. */
export type Binds = readonly (string | null)[];

/** The one form into which the values of all logs are put, so that they travel with their statement's text. */
export function bindsComment(values: Binds | null): string {
  return values?.length === 0 ? '\n' : ` -- binds: ${JSON.stringify(values ?? ['[FILTERED]'])}\n`;
}

/** Diesel's comment, and TypeORM's. */
export const BINDS_COMMENT = /^--\s*(?:binds|PARAMETERS):\s*(\[.*\])\s*$/;

/** What Rails puts after a statement. */
export const RAILS_BINDS = /[ \t](\[\[(?:"[^"\n]*"|nil), .*\]\])[ \t]*$/m;

/** A value as Ruby, Rust and JSON print it. `undefined` is one that does not say what was sent. */
type Printed = string | null | undefined | readonly Printed[];

const PARTS = /"(?:[^"\\]|\\.)*"|[[\](){},]|[^[\](){},"\s][^[\](){},"]*/g;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', e: '\x1b' };

function unescaped(quoted: string): string {
  return quoted
    .slice(1, -1)
    .replace(/\\(?:u\{([\da-f]{1,5})\}|u([\da-f]{4})|(.))/gi, (_, long?: string, short?: string, letter = '') =>
      letter ? (ESCAPES[letter] ?? letter) : String.fromCodePoint(parseInt(long ?? short!, 16)),
    );
}

function readItems(parts: string[], depth: number): Printed[] {
  const items: Printed[] = [];
  for (let part; (part = parts.pop()) !== undefined && !/^[\])}]$/.test(part);) {
    if (part === ',') continue;
    if (depth > 10) return [undefined];
    if (part.startsWith('"')) items.push(unescaped(part));
    else if (part === '[') items.push(readItems(parts, depth + 1));
    else if (part === '{' || part === '(') items.push(void readItems(parts, depth + 1));
    else if (parts.at(-1) === '(' || parts.at(-1) === '{') {
      // `Some(7)` and `UserId(7)` stand for what they wrap.
      const isWrapper = parts.pop() === '(';
      const inner = readItems(parts, depth + 1);
      items.push(isWrapper && inner.length === 1 ? inner[0] : undefined);
    } else
      items.push(/^(nil|null|None)\s*$/.test(part) ? null : /^(FILTERED|#?<)/.test(part) ? undefined : part.trim());
  }
  return items;
}

function valueText(value: Printed): string | null | undefined {
  if (typeof value === 'string') return /^(\[FILTERED\]|<\d+ bytes of binary data>)$/.test(value) ? undefined : value;
  if (!value) return value;
  const elements = value.map((item) => {
    const text = valueText(item);
    return typeof item === 'string'
      ? text?.replace(/["\\]/g, '\\$&').replace(/^[^]*$/, '"$&"')
      : text === null
        ? 'NULL'
        : text;
  });
  return elements.includes(undefined) ? undefined : `{${elements.join()}}`;
}

/** Reads `[7, "paid"]`, or Rails' `[["id", 7], ["status", "paid"]]` if `arePairs`. Null if a value is hidden. */
export function readBinds(list: string, arePairs = false): Binds | null {
  const items = readItems((list.match(PARTS) ?? []).slice(1).reverse(), 0);
  const values = items.map((item) => valueText(arePairs && Array.isArray(item) ? item.at(-1) : item));
  return values.every((value) => value !== undefined) ? values : null;
}

/** Reads the server's own form: `$1 = '42', $2 = NULL`. */
export function readLoggedParameters(text: string): Binds {
  return Array.from(text.matchAll(/\$\d+ = (?:NULL|'([^']*(?:''[^']*)*)')/g), ([, value]) =>
    value === undefined ? null : value.replaceAll("''", "'"),
  );
}
