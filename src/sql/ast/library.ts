// Runs pgsql-ast-parser. Its lexer, grammar and actions make the tree, but our LR parser drives them in the place of
// nearley, which predicts hundreds of rules at every operand anew and words a long report for each text that it rejects.
import type * as Ast from 'pgsql-ast-parser';
import { memoize } from '../../types/memo.js';
import { loadAstParser, loadNearley } from '../packages.js';
import { type NearleyGrammar, SqlGrammar } from './grammar.js';

/** As much of nearley's parser as pgsql-ast-parser calls. */
type ParserClass = new (grammar: NearleyGrammar) => { feed(text: string): void; finish(): unknown[] };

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
