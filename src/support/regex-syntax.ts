/** Reads PostgreSQL's advanced regular expressions. */

export interface RegexOptions {
  readonly ignoreCase: boolean;
  /** Under the C locale only ASCII characters are letters or have a case. */
  readonly asciiOnly: boolean;
}

export interface CharSet {
  readonly kind: 'char';
  has(char: string): boolean;
  /** The member of a set that has just one. */
  readonly only: string | null;
}

/** A condition on a place in the text. A neighbour is '' at either end. */
export interface Boundary {
  readonly kind: 'boundary';
  holds(before: string, after: string): boolean;
  readonly anchor: 'start' | 'end' | null;
}

export interface Lookaround {
  readonly kind: 'lookaround';
  readonly body: RegexNode;
  readonly behind: boolean;
  readonly negated: boolean;
}

export type RegexNode =
  | CharSet
  | Boundary
  | Lookaround
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly RegexNode[] }
  | { readonly kind: 'repeat'; readonly body: RegexNode; readonly min: number; readonly max: number };

/** The pattern is malformed, too large, or uses back references, which no automaton can match. */
export class UnreadableRegex extends Error {}

type CharTest = (char: string) => boolean;

const MAX_DEPTH = 200;
const MAX_REPEAT = 255;

const CLASSES: ReadonlyMap<string, RegExp> = new Map([
  ['alnum', /[\p{L}0-9]/u],
  ['alpha', /\p{L}/u],
  ['ascii', /\p{ASCII}/u],
  ['blank', /[ \t]/],
  ['cntrl', /\p{Cc}/u],
  ['digit', /[0-9]/],
  ['graph', /[^\p{C}\p{Z}]/u],
  ['lower', /\p{Ll}/u],
  ['print', /\P{C}/u],
  ['punct', /[\p{P}\p{S}]/u],
  ['space', /\s/],
  ['upper', /\p{Lu}/u],
  ['word', /[\p{L}0-9_]/u],
  ['xdigit', /[0-9a-fA-F]/],
]);

const CLASS_ESCAPES: ReadonlyMap<string, string> = new Map(Object.entries({ d: 'digit', s: 'space', w: 'word' }));
const CHAR_ESCAPES: ReadonlyMap<string, string> = new Map(
  Object.entries({ a: '\x07', b: '\b', B: '\\', e: '\x1b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }),
);

const START: Boundary = { kind: 'boundary', holds: (before) => before === '', anchor: 'start' };
const END: Boundary = { kind: 'boundary', holds: (_, after) => after === '', anchor: 'end' };

function boundary(holds: Boundary['holds']): Boundary {
  return { kind: 'boundary', holds, anchor: null };
}

function codeOf(char: string): number {
  return char.codePointAt(0) ?? 0;
}

class RegexReader {
  private at = 0;
  private ignoreCase: boolean;
  private readonly asciiOnly: boolean;
  private dotStopsAtNewline = false;
  private anchorsMatchLines = false;
  private skipsSpace = false;

  constructor(
    private readonly pattern: string,
    options: RegexOptions,
  ) {
    this.ignoreCase = options.ignoreCase;
    this.asciiOnly = options.asciiOnly;
  }

  read(): RegexNode {
    const flags = this.take(/\*\*\*=/y) ? 'q' : (this.take(/(?:\*\*\*:)?(?:\(\?([a-z]+)\))?/y)?.[1] ?? '');
    for (const flag of flags) this.applyFlag(flag);
    if (flags.includes('q')) {
      return { kind: 'sequence', parts: Array.from(this.pattern.slice(this.at), (char) => this.literal(char)) };
    }
    const node = this.choice(0);
    if (this.at < this.pattern.length) throw new UnreadableRegex();
    return node;
  }

  private applyFlag(flag: string): void {
    if ('ci'.includes(flag)) this.ignoreCase = flag === 'i';
    else if ('tx'.includes(flag)) this.skipsSpace = flag === 'x';
    else if ('mnpsw'.includes(flag)) {
      this.dotStopsAtNewline = 'mnp'.includes(flag);
      this.anchorsMatchLines = 'mnw'.includes(flag);
    } else if (flag !== 'q') throw new UnreadableRegex();
  }

  private take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const found = token.exec(this.pattern);
    if (found) this.at = token.lastIndex;
    return found;
  }

  private takeText(text: string): boolean {
    const found = this.pattern.startsWith(text, this.at);
    if (found) this.at += text.length;
    return found;
  }

  private nextChar(): string {
    const code = this.pattern.codePointAt(this.at);
    if (code === undefined) throw new UnreadableRegex();
    const char = String.fromCodePoint(code);
    this.at += char.length;
    return char;
  }

  private skipComments(): void {
    while (this.take(/\(\?#[^)]*\)/y) || (this.skipsSpace && this.take(/\s+|#.*/y)));
  }

  private choice(depth: number): RegexNode {
    if (depth > MAX_DEPTH) throw new UnreadableRegex();
    const parts = [this.sequence(depth)];
    while (this.takeText('|')) parts.push(this.sequence(depth));
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  private sequence(depth: number): RegexNode {
    const parts: RegexNode[] = [];
    this.skipComments();
    while (this.at < this.pattern.length && !'|)'.includes(this.pattern[this.at])) {
      const captures = this.pattern[this.at] === '(' && this.pattern[this.at + 1] !== '?';
      const part = this.quantified(this.atom(depth));
      if (captures && part.kind === 'repeat' && part.min > 0) {
        // PostgreSQL sets the captured repetition apart, which shortens the prefix that it finds.
        parts.push({ ...part, min: part.min - 1, max: part.max - 1 }, part.body);
      } else parts.push(part);
      this.skipComments();
    }
    return { kind: 'sequence', parts };
  }

  /** Greed decides what a match captures, never whether there is one. */
  private quantified(body: RegexNode): RegexNode {
    this.skipComments();
    const found = this.take(/(?:([*+?])|\{(\d+)(,?)(\d*)\})\??/y);
    if (!found) return body;
    const [, sign, least, comma, most] = found;
    if (sign) return { kind: 'repeat', body, min: sign === '+' ? 1 : 0, max: sign === '?' ? 1 : Infinity };
    const min = Number(least);
    const max = !comma ? min : most ? Number(most) : Infinity;
    if (min > max || Math.max(min, Number(most)) > MAX_REPEAT) throw new UnreadableRegex();
    return { kind: 'repeat', body, min, max };
  }

  private atom(depth: number): RegexNode {
    const char = this.nextChar();
    switch (char) {
      case '(':
        return this.group(depth);
      case '[':
        return this.bracket();
      case '\\':
        return this.escape();
      case '.':
        return this.complement(() => false);
      case '^':
        return this.anchorsMatchLines ? boundary((before) => before === '' || before === '\n') : START;
      case '$':
        return this.anchorsMatchLines ? boundary((_, after) => after === '' || after === '\n') : END;
      case '*':
      case '+':
      case '?':
        throw new UnreadableRegex();
      default:
        return this.literal(char);
    }
  }

  private group(depth: number): RegexNode {
    const look = this.take(/\?(<?)([=!])/y);
    if (!look) this.takeText('?:');
    const body = this.choice(depth + 1);
    if (!this.takeText(')')) throw new UnreadableRegex();
    return look ? { kind: 'lookaround', body, behind: look[1] === '<', negated: look[2] === '!' } : body;
  }

  private escape(): RegexNode {
    const constraint = this.take(/[AZmMyY]/y)?.[0];
    if (constraint) return constraint === 'A' ? START : constraint === 'Z' ? END : this.wordBoundary(constraint);
    const has = this.classEscape();
    return has ? { kind: 'char', has, only: null } : this.literal(this.charEscape());
  }

  private wordBoundary(letter: string): Boundary {
    const inWord = this.namedClass('word');
    if (letter === 'm') return boundary((before, after) => !inWord(before) && inWord(after));
    if (letter === 'M') return boundary((before, after) => inWord(before) && !inWord(after));
    return boundary((before, after) => (inWord(before) !== inWord(after)) === (letter === 'y'));
  }

  private classEscape(): CharTest | null {
    const letter = this.take(/[dsw]/iy)?.[0];
    if (!letter) return null;
    const inClass = this.namedClass(CLASS_ESCAPES.get(letter.toLowerCase()) ?? '');
    return CLASS_ESCAPES.has(letter) ? inClass : (char) => !inClass(char);
  }

  private charEscape(): string {
    const numeric = this.take(/u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|x([0-9a-fA-F]+)|(0[0-7]{0,2}|[1-3][0-7]{2})/y);
    if (numeric) {
      const code = numeric[4] ? parseInt(numeric[4], 8) : parseInt(numeric[1] ?? numeric[2] ?? numeric[3], 16);
      if (code > 0x10ffff) throw new UnreadableRegex();
      return String.fromCodePoint(code);
    }
    const char = this.nextChar();
    if (char === 'c') return String.fromCharCode(codeOf(this.nextChar()) & 0x1f);
    if (!CHAR_ESCAPES.has(char) && /[a-z0-9]/i.test(char)) throw new UnreadableRegex();
    return CHAR_ESCAPES.get(char) ?? char;
  }

  private bracket(): RegexNode {
    if (this.takeText('[:<:]]')) return this.wordBoundary('m');
    if (this.takeText('[:>:]]')) return this.wordBoundary('M');
    const negated = this.takeText('^');
    const items: (string | CharTest)[] = [];
    do items.push(this.bracketRange());
    while (!this.takeText(']'));
    const [first] = items;
    if (!negated && typeof first === 'string' && items.every((item) => item === first)) return this.literal(first);
    const listed = this.inAnyCase((char) =>
      items.some((item) => (typeof item === 'string' ? item === char : item(char))),
    );
    return negated ? this.complement(listed) : { kind: 'char', has: listed, only: null };
  }

  private bracketRange(): string | CharTest {
    const low = this.bracketItem();
    if (typeof low !== 'string' || !this.take(/-(?!\])/y)) return low;
    const high = this.bracketItem();
    if (typeof high !== 'string' || codeOf(high) < codeOf(low)) throw new UnreadableRegex();
    return low === high ? low : (char) => codeOf(char) >= codeOf(low) && codeOf(char) <= codeOf(high);
  }

  private bracketItem(): string | CharTest {
    const named = this.take(/\[:(\w+):\]/y);
    if (named) return this.namedClass(named[1]);
    const element = this.take(/\[([.=])(.)\1\]/suy);
    if (element) return element[2];
    if (this.take(/\[[.=:]/y)) throw new UnreadableRegex();
    return this.takeText('\\') ? (this.classEscape() ?? this.charEscape()) : this.nextChar();
  }

  private namedClass(name: string): CharTest {
    const members = CLASSES.get(name);
    if (!members) throw new UnreadableRegex();
    return (char) => (!this.asciiOnly || codeOf(char) < 128) && members.test(char);
  }

  private complement(excluded: CharTest): CharSet {
    return { kind: 'char', has: (char) => !excluded(char) && !(this.dotStopsAtNewline && char === '\n'), only: null };
  }

  private foldsCase(char: string): boolean {
    return this.ignoreCase && (!this.asciiOnly || codeOf(char) < 128) && char.toLowerCase() !== char.toUpperCase();
  }

  private inAnyCase(has: CharTest): CharTest {
    if (!this.ignoreCase) return has;
    return (char) => has(char) || (this.foldsCase(char) && (has(char.toLowerCase()) || has(char.toUpperCase())));
  }

  private literal(wanted: string): CharSet {
    const has = this.inAnyCase((char) => char === wanted);
    return { kind: 'char', has, only: this.foldsCase(wanted) ? null : wanted };
  }
}

export function parseRegex(pattern: string, options: RegexOptions): RegexNode {
  return new RegexReader(pattern, options).read();
}
