import { SqlError } from '../../support/errors.js';
import { clipName } from '../../types/text.js';
import { type Token, tokenize } from '../tokens.js';

export interface QualifiedName {
  readonly schema?: string;
  readonly name: string;
}

const NESTING: ReadonlyMap<string, number> = new Map([
  ['(', 1],
  ['[', 1],
  ['case', 1],
  [')', -1],
  [']', -1],
  ['end', -1],
]);
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

function stringValue(text: string): string {
  if (text.startsWith("'")) return text.slice(1, -1).replaceAll("''", "'");
  if (!text.startsWith('$')) {
    return text
      .slice(2, -1)
      .replace(/''|\\([^])/g, (_, escaped?: string) => (escaped ? (ESCAPES[escaped] ?? escaped) : "'"));
  }
  const tagLength = text.indexOf('$', 1) + 1;
  return text.slice(tagLength, -tagLength);
}

/** Walks over a run of one statement's tokens. Expressions are not parsed, only cut out as text. */
export class Cursor {
  constructor(
    readonly sql: string,
    private readonly tokens: readonly Token[],
    private position = 0,
    private readonly end = tokens.length,
  ) {}

  /** Over the tokens of `sql` from `start` to `end`. */
  static over(sql: string, start = 0, end = sql.length): Cursor {
    const tokens = [...tokenize(sql.slice(start, end))].filter(({ kind }) => kind !== 'comment');
    return new Cursor(sql, start === 0 ? tokens : tokens.map((token) => ({ ...token, at: token.at + start })));
  }

  get done(): boolean {
    return this.position >= this.end;
  }

  /** Where it stands in the script. */
  get offset(): number {
    return this.tokens[Math.min(this.position, this.tokens.length - 1)]?.at ?? 0;
  }

  peek(ahead = 0): Token | undefined {
    return this.position + ahead < this.end ? this.tokens[this.position + ahead] : undefined;
  }

  /** `phrase` is in lower case, with one space between tokens. */
  sees(phrase: string): boolean {
    const first = this.peek()?.text;
    if (first === undefined || !phrase.startsWith(first)) return false;
    return phrase.split(' ').every((text, i) => this.peek(i)?.text === text);
  }

  /** Takes the first of these phrases that comes next, and returns it. */
  take<const P extends string>(...phrases: readonly P[]): P | undefined {
    const phrase = phrases.find((candidate) => this.sees(candidate));
    if (phrase) this.position += phrase.split(' ').length;
    return phrase;
  }

  expect<const P extends string>(...phrases: readonly P[]): P {
    return this.take(...phrases) ?? this.fail(phrases.join(' or ').toUpperCase());
  }

  expectEnd(what: string): void {
    if (!this.done) this.fail(what);
  }

  fail(expected: string): never {
    const found = this.tokens[this.position];
    const place = found ? `at or near "${found.text.slice(0, 40)}"` : 'at end of statement';
    throw new SqlError('syntax', `syntax error ${place}: expected ${expected}`, this.offset);
  }

  name(): string {
    const token = this.peek();
    if (token?.kind !== 'word' && token?.kind !== 'quoted') return this.fail('a name');
    this.position++;
    if (token.kind === 'quoted') return clipName(token.text.slice(1, -1).replaceAll('""', '"'));
    // PostgreSQL folds only ASCII letters.
    return clipName(
      this.sql.slice(token.at, token.at + token.text.length).replace(/[A-Z]+/g, (letters) => letters.toLowerCase()),
    );
  }

  qualifiedName(): QualifiedName {
    let qualified: QualifiedName = { name: this.name() };
    while (this.take('.')) qualified = { schema: qualified.name, name: this.name() };
    return qualified;
  }

  string(): string {
    const token = this.peek();
    if (token?.kind !== 'string') return this.fail('a string');
    this.position++;
    return stringValue(token.text);
  }

  /** Takes a string that holds code. Within dollar quotes, offsets stay those of the script. */
  body(): Cursor {
    const { at, text } = this.peek() ?? this.fail('a string');
    const value = this.string();
    const start = at + (text.length - value.length) / 2;
    return text.startsWith('$') ? Cursor.over(this.sql, start, start + value.length) : Cursor.over(value);
  }

  /** A string's value, a name, or a number with its sign. */
  literal(): string {
    const kind = this.peek()?.kind;
    if (kind === 'string') return this.string();
    if (kind === 'word' || kind === 'quoted') return this.name();
    const sign = this.take('-') ?? '';
    return this.peek()?.kind === 'number' ? sign + this.tokens[this.position++].text : this.fail('a value');
  }

  /** Passes one token, or all that it opens. */
  skip(): void {
    const start = this.position;
    let depth = 0;
    do {
      if (this.done) this.fail(depth > 0 ? `the end of the "${this.tokens[start].text}"` : 'more');
      const { kind, text } = this.tokens[this.position++];
      const isName = kind === 'word' && this.tokens[this.position - 2]?.text === '.';
      const isAlias = kind === 'word' && this.tokens[this.position - 2]?.text === 'as';
      if (!isName && !isAlias) depth += NESTING.get(text) ?? 0;
    } while (depth > 0);
  }

  /** Takes all up to the first of these phrases that is not nested in anything, or else to the end. */
  until(...phrases: readonly string[]): Cursor {
    const start = this.position;
    while (!this.done && !phrases.some((phrase) => this.sees(phrase))) this.skip();
    return new Cursor(this.sql, this.tokens, start, this.position);
  }

  /** Returns what `read` takes. */
  run(read: () => void): Cursor {
    const start = this.position;
    read();
    return new Cursor(this.sql, this.tokens, start, this.position);
  }

  /** A cursor at the same place, for looking ahead. */
  copy(): Cursor {
    return new Cursor(this.sql, this.tokens, this.position, this.end);
  }

  /** Takes a pair of parentheses, and returns what is inside. */
  group(): Cursor {
    if (!this.sees('(')) this.fail('"("');
    const start = this.position;
    this.skip();
    return new Cursor(this.sql, this.tokens, start + 1, this.position - 1);
  }

  /** Takes the rest as a list separated by commas. */
  items(): Cursor[] {
    const items: Cursor[] = [];
    if (this.done) return items;
    do items.push(this.until(','));
    while (this.take(','));
    return items;
  }

  names(): string[] {
    return this.group()
      .items()
      .map((item) => item.name());
  }

  /** Takes `(name = value, ...)`, as after WITH. */
  options(): Map<string, Cursor> {
    return new Map(
      this.group()
        .items()
        .map((item) => {
          const { schema, name } = item.qualifiedName();
          item.take('=');
          return [schema ? `${schema}.${name}` : name, item];
        }),
    );
  }

  /** The source text of what is left, which stays untaken. */
  text(what = 'an expression'): string {
    if (this.done) this.fail(what);
    const last = this.tokens[this.end - 1];
    return this.sql.slice(this.offset, last.at + last.text.length);
  }
}
