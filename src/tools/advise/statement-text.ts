// The parts of a statement's text that a script for the server is made of.
import type { ScriptQuery } from '../../planner/script.js';
import { hintCommentsOf } from '../../sql/hint-comments.js';
import type { QueryStatement, Span } from '../../sql/script.js';
import { type Token, tokenize } from '../../sql/tokens.js';

const EXPLAIN_WORDS = /^(explain|analy[sz]e|verbose)$/;
const QUERY_OPENINGS = /^(select|with|values|table|\()$/;

export interface StatementParts {
  /** The query alone, without EXPLAIN, PREPARE, EXECUTE or COPY. */
  readonly query: string;
  /** The name and the list of types that a PREPARE gave, as written; the list may be ''. */
  readonly prepared: { readonly name: string; readonly types: string } | null;
  /** An EXECUTE as written. */
  readonly execute: string | null;
}

/** Some tokens of a script, without comments: a last one would swallow a semicolon. */
class Excerpt {
  readonly tokens: readonly Token[];
  private readonly source: string;

  constructor(script: string, { start, end }: Span) {
    this.source = script.slice(start, end);
    const tokens = [...tokenize(this.source)].filter(({ kind }) => kind !== 'comment');
    let first = tokens.findIndex((token) => !EXPLAIN_WORDS.test(token.text));
    if (first > 0 && tokens[first].text === '(' && !QUERY_OPENINGS.test(tokens[first + 1].text)) {
      first = tokens.findIndex((token) => token.text === ')') + 1;
    }
    this.tokens = tokens.slice(first);
  }

  get isExplained(): boolean {
    return /^explain$/i.test([...tokenize(this.source.slice(0, this.tokens[0].at))].find(isWord)?.text ?? '');
  }

  /** From one token up to, but without, another. */
  text(from = 0, to = this.tokens.length): string {
    const last = this.tokens[to - 1];
    return from < to ? this.source.slice(this.tokens[from].at, last.at + last.text.length) : '';
  }

  firstParenthesized(): string {
    let depth = 0;
    const close = this.tokens.findIndex(({ text }) => {
      depth += Number(text === '(') - Number(text === ')');
      return depth === 0 && text === ')';
    });
    return this.text(this.tokens.findIndex(({ text }) => text === '(') + 1, close);
  }

  /** With the comments before it, which may hold hints or tags. */
  get whole(): string {
    return this.isExplained ? this.text() : (this.source.slice(0, this.tokens[0].at) + this.text()).trim();
  }
}

const isWord = ({ kind }: Token): boolean => kind === 'word';

/** The statement as written, without a leading EXPLAIN. */
export function statementText({ script, syntax }: ScriptQuery): string {
  const { whole } = new Excerpt(script, syntax);
  return syntax.preparedAt ? whole : withHint(whole, script, syntax);
}

/** A hint comment that stands before the query goes with it. */
function withHint(query: string, script: string, syntax: QueryStatement): string {
  const hint = hintCommentsOf(script, syntax)?.comments[0];
  return hint === undefined || query.includes(hint) ? query : `${hint}\n${query}`;
}

export function statementParts({ script, syntax }: ScriptQuery): StatementParts {
  const own = new Excerpt(script, syntax);
  // COPY cannot be explained, and may write a file.
  if (syntax.use === 'copy') return { query: own.firstParenthesized(), prepared: null, execute: null };
  const definition = syntax.preparedAt ? new Excerpt(script, syntax.preparedAt) : own;
  if (definition.tokens[0].text !== 'prepare')
    return { query: withHint(own.whole, script, syntax), prepared: null, execute: null };
  const as = definition.tokens.findIndex((token) => isWord(token) && token.text === 'as');
  return {
    query: withHint(definition.text(as + 1), script, syntax),
    prepared: { name: definition.text(1, 2), types: definition.text(2, as) },
    execute: definition === own ? null : own.text(),
  };
}
