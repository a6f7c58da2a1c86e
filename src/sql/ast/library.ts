// Runs pgsql-ast-parser. Its lexer, grammar and actions make the tree, but our LR parser drives them in the place of
// nearley, which predicts hundreds of rules at every operand anew and words a long report for each text that it rejects.
import type * as Ast from 'pgsql-ast-parser';
import { memoize } from '../../types/memo.js';
import { loadAstParser, loadNearley } from '../packages.js';
import type { Action, Grammar, Rule } from './automaton.js';
import { type Lexeme, LrParser } from './lr-parser.js';

interface NearleyRule {
  readonly name: string;
  readonly symbols: readonly (string | { readonly type: string })[];
  readonly postprocess?: Action;
}

interface NearleyGrammar {
  readonly start: string;
  readonly rules: readonly NearleyRule[];
  readonly byName: Readonly<Record<string, readonly NearleyRule[] | undefined>>;
  readonly lexer: { reset(text: string): void; next(): { readonly type: string; readonly value: string } | undefined };
}

/** As much of nearley's parser as pgsql-ast-parser calls. */
type ParserClass = new (grammar: NearleyGrammar) => { feed(text: string): void; finish(): unknown[] };

const terminalOf = memoize((type: string) => `%${type}`);
const WORD = terminalOf('word');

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

class SqlGrammar implements Grammar {
  /** The terminals of the keywords that are not reserved. */
  private readonly keywords = new Map<string, string>();
  private readonly parser: LrParser;

  constructor(private readonly source: NearleyGrammar) {
    source.rules.forEach((rule) => {
      const keyword = keywordOf(rule);
      if (keyword) this.keywords.set(keyword, `'${keyword}`);
    });
    this.parser = new LrParser(this, source.start);
  }

  rulesOf(symbol: string): Rule[] {
    return (this.source.byName[symbol] ?? []).map((rule) => {
      const { name, symbols, postprocess: action } = rule;
      const keyword = keywordOf(rule);
      if (keyword) return { name, symbols: [this.keywords.get(keyword)!], action: () => keyword };
      return {
        name,
        symbols: symbols.map((each) => (typeof each === 'string' ? each : terminalOf(each.type))),
        action,
      };
    });
  }

  alsoMatches(terminal: string): string | undefined {
    return terminal[0] === "'" ? WORD : undefined;
  }

  parse(sql: string): unknown[] | null {
    const { lexer } = this.source;
    lexer.reset(sql);
    return this.parser.parse((): Lexeme | undefined => {
      const token = lexer.next();
      if (!token) return undefined;
      const terminal = token.type === 'word' ? (this.keywords.get(token.value) ?? WORD) : terminalOf(token.type);
      return { terminal, value: token };
    });
  }
}

function load(): (sql: string) => Ast.Statement[] {
  const library = loadAstParser() as Pick<typeof Ast, 'parse'>;
  const nearley = loadNearley() as { Parser: ParserClass };
  const { Parser: EarleyParser } = nearley;
  const tablesOf = memoize((source: NearleyGrammar) => new SqlGrammar(source));

  class Parser {
    private trees: unknown[] = [];

    constructor(private readonly source: NearleyGrammar) {}

    feed(sql: string): void {
      this.trees = tablesOf(this.source).parse(sql) ?? this.leaveToNearley(sql);
    }

    finish(): unknown[] {
      return this.trees;
    }

    private leaveToNearley(sql: string): unknown[] {
      const parser = new EarleyParser(this.source);
      parser.feed(sql);
      return parser.finish();
    }
  }

  // The package exports no grammar, but hands it to whatever nearley exports as its parser at the time of the call.
  return (sql) => {
    nearley.Parser = Parser;
    try {
      return library.parse(sql);
    } finally {
      nearley.Parser = EarleyParser;
    }
  };
}

let parse: ReturnType<typeof load> | undefined;

/** pgsql-ast-parser's trees of a script. Null if it rejects the script, or finds it ambiguous. */
export function runAstParser(sql: string): Ast.Statement[] | null {
  parse ??= load();
  try {
    return parse(sql);
  } catch {
    return null;
  }
}
