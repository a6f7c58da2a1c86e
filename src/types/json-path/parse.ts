import { invalidSql, SqlError } from '../../support/errors.js';
import { Decimal } from '../values/decimal.js';
import { quoted } from '../values/errors.js';
import { COMPARISON, isPredicate, type JsonPath, type PathNode, type PathStep, PRECEDENCE } from './syntax.js';

/** Bounds the depth of every walk over a path. */
const MAX_TOKENS = 1000;
const STRING = String.raw`"(?:[^"\\]|\\[^])*"`;
const WORD = String.raw`(?:[^\s?%$.[\]{}()|&!=<>@#,*:\-+/\\"]|\\[^])+`;
const NUMBER = String.raw`0[xob][\da-f_]+|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d[\d_]*)?`;
const TOKEN = new RegExp(
  String.raw`\s+|/\*[^]*?\*/|(\$?${STRING}|${NUMBER}|\$?${WORD}|&&|\|\||\*\*|[<>=!]=|<>|[^])`,
  'gi',
);
const IS_WORD = new RegExp(`^${WORD}$`);
const ESCAPE = /\\(?:u\{([\da-f]{1,6})\}|u([\da-f]{4})|x([\da-f]{2})|([^]))/gi;
const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const CONSTANTS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const METHODS = new Set(
  `abs bigint boolean ceiling date datetime decimal double floor integer keyvalue number size string time time_tz
  timestamp timestamp_tz type lower upper initcap replace split_part ltrim rtrim btrim`.split(/\s+/),
);
const REGEX_FLAGS = 'ismxq';

function unescaped(token: string): string {
  return token
    .replace(/^"([^]*)"$/, '$1')
    .replace(ESCAPE, (_, long?: string, short?: string, byte?: string, char?: string) =>
      char === undefined
        ? String.fromCodePoint(Math.min(parseInt((long ?? short ?? byte)!, 16), 0x10ffff))
        : (CONTROLS[char] ?? char),
    );
}

class PathReader {
  private readonly tokens: readonly string[];
  private position = 0;
  private readonly within = { filter: 0, subscripts: 0 };

  constructor(private readonly text: string) {
    this.tokens = [...text.matchAll(TOKEN)].flatMap(([, token]) => token ?? []);
    if (this.tokens.length > MAX_TOKENS) throw new SqlError('limit', `a jsonpath has more than ${MAX_TOKENS} parts`);
  }

  read(): JsonPath {
    const strict = !this.take('lax') && this.take('strict');
    const expression = this.above(-1);
    return this.position === this.tokens.length ? { strict, expression } : this.fail();
  }

  private fail(): never {
    throw invalidSql(`syntax error in jsonpath: ${quoted(this.text)}`);
  }

  private peek(ahead = 0): string {
    return this.tokens[this.position + ahead]?.toLowerCase() ?? '';
  }

  private next(): string {
    return this.tokens[this.position++] ?? this.fail();
  }

  /** Takes all of these tokens, or none. */
  private take(...tokens: string[]): boolean {
    const found = tokens.every((token, i) => this.peek(i) === token);
    if (found) this.position += tokens.length;
    return found;
  }

  private closed<T>(value: T, bracket: string): T {
    return this.take(bracket) ? value : this.fail();
  }

  private string(): string {
    return /^"./s.test(this.peek()) ? unescaped(this.next()) : this.fail();
  }

  private checked(node: PathNode, predicate: boolean): PathNode {
    return isPredicate(node) === predicate ? node : this.fail();
  }

  /** An expression whose operators all bind more tightly than `floor`. */
  private above(floor: number): PathNode {
    for (let left = this.operand(); ;) {
      if (floor < COMPARISON && this.take('like_regex')) {
        const pattern = this.string();
        const written = this.take('flag') ? this.string() : '';
        if ([...written].some((flag) => !REGEX_FLAGS.includes(flag))) this.fail();
        const flags = [...REGEX_FLAGS].filter((flag) => written.includes(flag)).join('');
        left = { kind: 'like_regex', operand: this.checked(left, false), pattern, flags };
        continue;
      }
      const op =
        this.peek() === '<>' ? '!=' : this.peek() === 'starts' && this.peek(1) === 'with' ? 'starts with' : this.peek();
      const level = PRECEDENCE.get(op);
      if (level === undefined || level <= floor) return left;
      this.position += op.split(' ').length;
      const onPredicates = level < COMPARISON;
      left = {
        kind: 'binary',
        op,
        left: this.checked(left, onPredicates),
        right: this.checked(this.above(level), onPredicates),
      };
    }
  }

  private operand(): PathNode {
    if (this.take('!')) return { kind: '!', operand: this.checked(this.operand(), true) };
    if (this.take('exists', '('))
      return { kind: 'exists', operand: this.closed(this.checked(this.above(-1), false), ')') };
    if (this.peek() === '+' || this.peek() === '-') {
      const op = this.next();
      const operand = this.checked(this.operand(), false);
      if (operand.kind !== 'literal' || !(operand.value instanceof Decimal)) return { kind: 'sign', op, operand };
      return op === '+' ? operand : { kind: 'literal', value: operand.value.negate() };
    }
    let node = this.take('(') ? this.closed(this.above(-1), ')') : this.primary();
    if (this.take('is', 'unknown')) return { kind: 'is unknown', operand: this.checked(node, true) };
    for (let step = this.step(); step; step = this.step()) node = { kind: 'access', base: node, step };
    return node;
  }

  private primary(): PathNode {
    const word = this.peek();
    if (word === '@' && this.within.filter === 0) throw invalidSql('@ is not allowed in root expressions');
    if (word === 'last' && this.within.subscripts === 0) throw invalidSql('LAST is allowed only in array subscripts');
    if (word.startsWith('"')) return { kind: 'literal', value: this.string() };
    const token = this.next();
    if (word === '$' || word === '@' || word === 'last') return { kind: word };
    if (word.startsWith('$')) return { kind: 'variable', name: unescaped(token.slice(1)) };
    if (/^\.?\d/.test(word)) return { kind: 'literal', value: Decimal.parse(word) };
    return { kind: 'literal', value: CONSTANTS.has(token) ? CONSTANTS.get(token)! : this.fail() };
  }

  private inside<T>(place: keyof PathReader['within'], read: () => T): T {
    this.within[place]++;
    const result = read();
    this.within[place]--;
    return result;
  }

  private list<T>(separator: string, read: () => T): T[] {
    const items = [read()];
    while (this.take(separator)) items.push(read());
    return items;
  }

  private step(): PathStep | null {
    const value = (): PathNode => this.checked(this.above(-1), false);
    if (this.take('?', '(')) {
      return {
        kind: 'filter',
        test: this.closed(
          this.inside('filter', () => this.checked(this.above(-1), true)),
          ')',
        ),
      };
    }
    if (this.take('[', '*', ']')) return { kind: '[*]' };
    if (this.take('[')) {
      const ranges = this.inside('subscripts', () => this.list(',', () => this.list('to', value)));
      return ranges.some((ends) => ends.length > 2) ? this.fail() : this.closed({ kind: 'subscripts', ranges }, ']');
    }
    if (!this.take('.')) return null;
    if (this.take('*')) return { kind: '.*' };
    if (this.take('**')) {
      const depth = (): number =>
        this.take('last') ? Infinity : /^\d+$/.test(this.peek()) ? Number(this.next()) : this.fail();
      const [first, last = first] = this.take('{') ? this.closed(this.list('to', depth), '}') : [0, Infinity];
      return { kind: '.**', first, last };
    }
    const name = this.peek();
    if (METHODS.has(name) && this.take(name, '(')) {
      return { kind: 'method', name, args: this.take(')') ? [] : this.closed(this.list(',', value), ')') };
    }
    return { kind: 'key', name: IS_WORD.test(name) && !/^\d/.test(name) ? unescaped(this.next()) : this.string() };
  }
}

export function parseJsonPath(text: string): JsonPath {
  return new PathReader(text).read();
}
