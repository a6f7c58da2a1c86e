import { Cursor } from '../../sql/ddl/cursor.js';
import { type Token, tokenize } from '../../sql/tokens.js';
import { Bound, type SchemaObject } from '../objects.js';

export interface Range {
  readonly start: number;
  readonly end: number;
}

interface Edit extends Range {
  /** Undefined while the text as written is still right. */
  readonly text: () => string | undefined;
}

const AFTER_OUTPUT = new Set(
  ', from where group having window order limit offset fetch for union intersect except'.split(' '),
);
const AFTER_JOIN = new Set([...AFTER_OUTPUT, ...'join natural inner left right full cross on using'.split(' ')]);
/** A keyword after one of these is part of the same expression. */
const CONTINUING = new Set(['.', 'as', 'distinct', 'within', 'collation']);

/** A piece of SQL, and the places in it that must be written anew when the objects that it names change. */
export class Fragment {
  readonly uses = new Set<SchemaObject>();
  private readonly edits: Edit[] = [];
  private readonly tokens: Token[];
  private readonly positions: Map<number, number>;
  /** For each token, the position of the bracket that it stands in, or -1. */
  private readonly brackets: number[];

  /** Only the text within `range` is kept; what is around it is there for the parser. */
  constructor(
    readonly sql: string,
    private readonly range: Range = { start: 0, end: sql.length },
  ) {
    this.tokens = [...tokenize(sql)].filter(({ kind }) => kind !== 'comment');
    this.positions = new Map(this.tokens.map(({ at }, i) => [at, i]));
    const open: number[] = [];
    this.brackets = this.tokens.map(({ text }, i) => {
      if (text === ')' || text === ']') return open.pop() ?? -1;
      const bracket = open.at(-1) ?? -1;
      if (text === '(' || text === '[') open.push(i);
      return bracket;
    });
  }

  edit({ start, end }: Range, text: Edit['text']): void {
    this.edits.push({ start, end, text });
  }

  insert(at: number, text: Edit['text']): void {
    this.edit({ start: at, end: at }, text);
  }

  bound(): Bound {
    const { sql, range } = this;
    const edits = this.edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
    return new Bound(this.uses, () => {
      let [result, done] = ['', range.start];
      for (const { start, end, text } of edits) {
        const replacement = start < done ? undefined : text();
        if (replacement === undefined) continue;
        result += sql.slice(done, start) + replacement;
        done = end;
      }
      return result + sql.slice(done, range.end);
    });
  }

  private span(first: number, last: number): Range {
    return { start: this.tokens[first].at, end: this.tokens[last].at + this.tokens[last].text.length };
  }

  tokenAt(at: number): (Token & Range) | undefined {
    const i = this.positions.get(at);
    return i === undefined ? undefined : { ...this.tokens[i], ...this.span(i, i) };
  }

  /** The dotted name at `at`, if it ends in `last`. The grammar makes up names that the text does not have. */
  nameAt(at: number, last: string): Range | undefined {
    const first = this.positions.get(at);
    if (first === undefined) return undefined;
    let i = first;
    while (this.tokens[i + 1]?.text === '.' && this.tokens[i + 2]) i += 2;
    const { kind, text } = this.tokens[i];
    const name = kind === 'word' || kind === 'quoted' ? new Cursor(this.sql, this.tokens, i).name() : text;
    return name === last ? this.span(first, i) : undefined;
  }

  /** Each dotted name, for SQL that no parser reads. */
  *cursors(): Generator<Cursor> {
    for (const [i, { kind }] of this.tokens.entries()) {
      const isName = (kind === 'word' || kind === 'quoted') && this.tokens[i - 1]?.text !== '.';
      if (isName) yield new Cursor(this.sql, this.tokens, i);
    }
  }

  /** The last token from `from` on before one of `stops`, or before the end of the bracket. */
  private lastBefore(from: number, bracket: number, stops: ReadonlySet<string>): number {
    const { tokens, brackets } = this;
    let i = from + 1;
    for (; i < tokens.length; i++) {
      if (brackets[i] !== bracket) continue;
      const { text } = tokens[i];
      if (text === ')' || text === ';' || (stops.has(text) && (text === ',' || !CONTINUING.has(tokens[i - 1].text))))
        break;
    }
    return i - 1;
  }

  /** Where the item of a select list ends that has a token at `at`. */
  endOfOutput(at: number): number | undefined {
    const { tokens, brackets } = this;
    const from = this.positions.get(at);
    if (from === undefined) return undefined;
    for (let i = from, bracket = brackets[from]; i >= 0; i--) {
      if (i === bracket) bracket = brackets[i];
      else if (brackets[i] === bracket && tokens[i].text === 'select')
        return this.span(from, this.lastBefore(from, bracket, AFTER_OUTPUT)).end;
    }
    return undefined;
  }

  private readonly claimed = new Set<number>();

  /** The first `USING (...)` after `at` that has not been asked for yet. */
  usingAfter(at: number): Range | undefined {
    const { tokens, claimed } = this;
    const i = tokens.findIndex(
      (t, k) => t.at > at && t.text === 'using' && tokens[k + 1]?.text === '(' && !claimed.has(k),
    );
    if (i < 0) return undefined;
    claimed.add(i);
    return this.span(i, this.lastBefore(i + 1, i + 1, new Set()) + 1);
  }

  /** The first `[AS] name [(columns)]` after `at`, or the first that comes right after the token `before`. */
  aliasAfter(at: number, name: string, before?: string): Range | undefined {
    const { tokens } = this;
    const startOf = (i: number): number => (tokens[i - 1].text === 'as' ? i - 1 : i);
    const i = tokens.findIndex(
      (token, k) =>
        token.at > at &&
        tokens[k - 1].text !== '.' &&
        this.nameAt(token.at, name)?.end === token.at + token.text.length &&
        (!before || tokens[startOf(k) - 1].text === before),
    );
    if (i < 0) return undefined;
    return this.span(startOf(i), tokens[i + 1]?.text === '(' ? this.lastBefore(i + 1, i + 1, new Set()) + 1 : i);
  }

  /** The last keyword `word` before `at`. */
  keywordBefore(word: string, at: number): Range | undefined {
    const i = this.tokens.findLastIndex((token) => token.at < at && token.text === word);
    return i < 0 ? undefined : this.span(i, i);
  }

  /** Where the join ends whose NATURAL is at `at`. */
  endOfJoin(at: number): number {
    const join = this.tokens.findIndex((token) => token.at > at && token.text === 'join');
    return this.span(join, this.lastBefore(join, this.brackets[join], AFTER_JOIN)).end;
  }
}
