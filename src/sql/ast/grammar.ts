// pgsql-ast-parser's grammar, which is written for nearley, in the form that suits an LR parser. The trees stay the same.
import { memoize } from '../../types/memo.js';
import type { Action, Grammar, Rule } from './automaton.js';
import { type Lexeme, LrParser } from './lr-parser.js';

type NearleySymbol = string | { readonly type: string };

interface NearleyRule {
  readonly name: string;
  readonly symbols: readonly NearleySymbol[];
  readonly postprocess?: Action;
}

export interface NearleyGrammar {
  readonly start: string;
  readonly rules: readonly NearleyRule[];
  readonly byName: Readonly<Record<string, readonly NearleyRule[] | undefined>>;
  readonly lexer: {
    index: number;
    reset(text: string): void;
    next(): { readonly type: string; readonly value: string } | undefined;
  };
}

const terminalOf = memoize((type: string) => `%${type}`);
const WORD = terminalOf('word');
const SPACE = 0x20;

/**
 * The keyword that a rule asks for, if it is one that is not reserved. Such a rule takes any word and refuses it unless
 * `localeCompare` finds it equal, so a stand-in for the word learns the keyword. Making that a terminal spares those
 * calls, the first of which takes 8 ms. The gate admits only ASCII names, which need no collation.
 */
function keywordOf({ symbols, postprocess }: NearleyRule): string | undefined {
  if (symbols.length !== 1 || postprocess?.length !== 3) return undefined;
  let keyword: string | undefined;
  postprocess([{ value: { localeCompare: (wanted: string) => void (keyword = wanted) } }], 0, {});
  return keyword;
}

/** The action, after the child at each of `places` is put in a list. */
function withLists(action: Action | undefined, places: readonly number[]): Action {
  return (children, location, reject) => {
    for (let i = 0; i < places.length; i++) children[places[i]] = [children[places[i]]];
    return action ? action(children, location, reject) : children;
  };
}

export class SqlGrammar implements Grammar {
  /** The terminals of the keywords that are not reserved. */
  private readonly keywords = new Map<string, string>();
  private readonly parser: LrParser;
  /** It takes a value out of any number of lists of one, and is all that most levels of precedence do to an operand. */
  readonly idempotent: Action | undefined;

  constructor(private readonly source: NearleyGrammar) {
    source.rules.forEach((rule) => {
      const keyword = keywordOf(rule);
      if (keyword) this.keywords.set(keyword, `'${keyword}`);
    });
    this.idempotent = source.byName.expr?.[0].postprocess;
    this.parser = new LrParser(this, source.start);
  }

  rulesOf(symbol: string): Rule[] {
    return this.source.byName[symbol]?.map((rule) => this.convert(rule)) ?? [];
  }

  alsoMatches(terminal: string): string | undefined {
    return terminal[0] === "'" ? WORD : undefined;
  }

  parse(sql: string): unknown[] | null {
    const { lexer } = this.source;
    lexer.reset(sql);
    return this.parser.parse((): Lexeme | undefined => {
      // The lexer would make a token of each run of spaces, only to drop it.
      while (lexer.index < sql.length && sql.charCodeAt(lexer.index) === SPACE) lexer.index++;
      const token = lexer.next();
      if (!token) return undefined;
      const terminal = token.type === 'word' ? (this.keywords.get(token.value) ?? WORD) : terminalOf(token.type);
      return { terminal, value: token };
    });
  }

  /**
   * Macros leave many names that only stand for another symbol, whose value they put in a list. Taking that symbol in
   * their place halves the automaton.
   */
  private convert(rule: NearleyRule): Rule {
    const { name, postprocess } = rule;
    const keyword = keywordOf(rule);
    if (keyword) return { name, symbols: [this.keywords.get(keyword)!], action: () => keyword };
    const lists: number[] = [];
    const symbols = rule.symbols.map((symbol, place) => {
      while (typeof symbol === 'string') {
        const rules: readonly NearleyRule[] | undefined = this.source.byName[symbol];
        if (rules?.length !== 1 || rules[0].symbols.length !== 1 || rules[0].postprocess) return symbol;
        symbol = rules[0].symbols[0];
        lists.push(place);
      }
      return terminalOf(symbol.type);
    });
    const needsNoLists = lists.length === 0 || (symbols.length === 1 && postprocess === this.idempotent);
    return { name, symbols, action: needsNoLists ? postprocess : withLists(postprocess, lists) };
  }
}
