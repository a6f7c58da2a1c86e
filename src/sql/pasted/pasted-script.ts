import { EditedText, linesOf } from '../../support/edited-text.js';
import { SqlError } from '../../support/errors.js';
import { parseRaw } from '../libpg/raw.js';
import type { QueryStatement, ScriptStatement } from '../script.js';
import { statementsIn, type StatementTokens } from '../split.js';
import { tokenize } from '../tokens.js';
import { type Binds, BINDS_COMMENT, readBinds } from './binds.js';
import { type Header, readHeader } from './headers.js';
import { NORMALIZED_EXTRACT, normalizedEdits, SQUASHED_LIST } from './normalized.js';
import { type Numbering, numberPlaceholders } from './numbering.js';
import { findPlaceholders, MAY_HIDE_PLACEHOLDER, type Placeholder, type Placeholders } from './placeholders.js';
import type { PsqlVariables } from './psql.js';
import { unwrap } from './unwrap.js';

type Parser = (sql: string) => ScriptStatement[];

/** A statement as PostgreSQL would get it, and what the text around it says about its parameters. */
export interface PastedQuery extends Omit<Numbering, 'edits'> {
  readonly sql: EditedText;
  readonly syntax: QueryStatement;
  /** Null if the text has values, and hides some. */
  readonly binds: Binds | null;
  readonly warnings: readonly string[];
}

const MAY_DECLARE = /binds:|PARAMETERS:|\/\*, \.\.\./;
/** What all of the patterns that are looked for have in them. One search spares most statements the others. */
const MAY_NOT_BE_PLAIN = /[:$?@%]|\/\*,|sqlc\./i;
const NO_PLACEHOLDERS: Numbering = { edits: [], names: [], lists: [] };

const isSyntaxError = (error: unknown): boolean => error instanceof SqlError && error.code === 'syntax';

function isGrammatical(sql: string): boolean {
  try {
    return Boolean(parseRaw(sql));
  } catch (error) {
    return !isSyntaxError(error);
  }
}

/** The tool whose file this is, by the first header in it. */
function toolOf(sql: string): Header['tool'] | undefined {
  if (!/name\s*:|:name/.test(sql)) return undefined;
  const tools = linesOf(sql).map(({ text }) => readHeader(text, false)?.tool);
  return tools.find((tool) => tool === 'sqlc' || tool === 'clojure');
}

/** `@name` has a meaning in SQL, which it keeps beside placeholders of another style than sqlc's. */
function withoutAbsoluteValues({ found, escapes }: Placeholders): Placeholders {
  const hasOtherStyle = found.some(({ style }) => style !== 'at' && style !== 'sqlc');
  return { found: hasOtherStyle ? found.filter(({ style }) => style !== 'at') : found, escapes };
}

/**
 * A script as people paste it, or as a driver is handed it. Text that PostgreSQL accepts is read as PostgreSQL reads it,
 * and at no further cost. Other readings are tried only on the rest, and where a file declares them.
 */
export class PastedScript {
  sql: EditedText;
  readonly statements: readonly ScriptStatement[];
  private readonly tool: Header['tool'] | undefined;
  /** One for each statement, if the text had to be translated. */
  private numberings: readonly Numbering[] = [];
  private readonly hasSigns: boolean;
  private isPlain: boolean | undefined = undefined;
  private split?: readonly StatementTokens[];

  constructor(
    given: string,
    private readonly parse: Parser,
    variables: PsqlVariables,
  ) {
    this.sql = new EditedText(given);
    this.hasSigns = MAY_NOT_BE_PLAIN.test(given);
    this.tool = this.hasSigns ? toolOf(given) : undefined;
    this.statements = this.parseAsGiven(variables) ?? this.parseTranslated(variables);
  }

  private parseAsGiven(variables: PsqlVariables): ScriptStatement[] | null {
    if (this.tool === 'sqlc' || !variables.isEmpty || (this.hasSigns && NORMALIZED_EXTRACT.test(this.sql.text)))
      return null;
    try {
      return this.sql.withLocatedErrors(() => this.parse(this.sql.text));
    } catch (error) {
      if (isSyntaxError(error)) return null;
      throw error;
    }
  }

  private parseTranslated(variables: PsqlVariables): ScriptStatement[] {
    const { text } = this.sql;
    let sql = unwrap(this.sql.edited(text.startsWith('\ufeff') ? [{ start: 0, end: 1, text: ' ' }] : []), variables);
    const parts = [...statementsIn(sql.text)];
    this.numberings = parts.map(({ tokens, start, end }, i) => {
      const placeholders = findPlaceholders(sql.text, tokens, this.tool);
      if (placeholders.found.length + placeholders.escapes.length === 0) return NO_PLACEHOLDERS;
      if (this.tool === 'sqlc') return numberPlaceholders(sql.text, tokens, placeholders);
      if (isGrammatical(sql.text.slice(start, end))) return NO_PLACEHOLDERS;
      const comments = sql.text.slice(parts[i - 1]?.end, start);
      return numberPlaceholders(sql.text, tokens, withoutAbsoluteValues(placeholders), comments);
    });
    sql = sql.edited(this.numberings.flatMap(({ edits }) => edits));
    this.sql = sql.edited([...statementsIn(sql.text)].flatMap(({ tokens }) => normalizedEdits(tokens)));
    return this.sql.withLocatedErrors(() => this.parse(this.sql.text));
  }

  /**
   * The grammar lets `@id` and `?1` through as operators, so only the catalog can tell what they are. `isAccepted` says
   * whether PostgreSQL takes the statement as it stands.
   */
  query(syntax: QueryStatement, isAccepted: (query: PastedQuery) => boolean): PastedQuery {
    const { sql } = this;
    const plain = { sql, syntax, names: [], lists: [], binds: [], warnings: [] };
    this.isPlain ??=
      this.numberings.length === 0 &&
      !(this.hasSigns && (MAY_HIDE_PLACEHOLDER.test(sql.text) || MAY_DECLARE.test(sql.text)));
    if (this.isPlain) return plain;

    const parts = (this.split ??= [...statementsIn(sql.text)]);
    const index = parts.findLastIndex(({ start }) => start < syntax.end);
    const { tokens, start, end } = parts[index];
    const squashed = SQUASHED_LIST.exec(sql.text.slice(start, end))?.[1];
    const warnings = squashed ? [`the list at ${squashed} had more values than the one that it is planned with`] : [];
    const asWritten = { ...plain, ...this.numberings[index], binds: this.bindsOf(parts, index), warnings };

    const placeholders = findPlaceholders(sql.text, tokens, this.tool);
    if (placeholders.found.length + placeholders.escapes.length === 0 || syntax.arguments.length > 0) return asWritten;
    if (isAccepted(asWritten))
      return { ...asWritten, warnings: [...warnings, ...absoluteValueWarnings(placeholders.found)] };

    const { edits, names, lists } = numberPlaceholders(sql.text, tokens, placeholders);
    const edited = sql.edited(edits);
    const own = edited.text.slice(start, end + edited.text.length - sql.text.length);
    const reparsed = edited.withLocatedErrors(() => this.parse(' '.repeat(start) + own));
    return {
      ...asWritten,
      sql: edited,
      syntax: reparsed.find((statement) => statement.kind === 'query')!,
      names: Object.assign([...asWritten.names], names),
      lists: [...asWritten.lists, ...lists],
    };
  }

  /** A statement's values stand in it, before it on a line of their own, or after it on its last line. */
  private bindsOf(parts: readonly StatementTokens[], index: number): Binds | null {
    const { text } = this.sql;
    const claimedEnd = (i: number): number => {
      if (i < 0) return 0;
      const isLast = i === parts.length - 1;
      const gap = text.slice(parts[i].end, parts[i + 1]?.start);
      return (
        parts[i].end +
        (isLast ? gap.length : Math.max(0, gap.lastIndexOf(';') + gap.slice(gap.lastIndexOf(';')).search(/\n|$/)))
      );
    };
    for (const token of tokenize(text.slice(claimedEnd(index - 1), claimedEnd(index)))) {
      const list = BINDS_COMMENT.exec(token.text)?.[1];
      if (list) return readBinds(list);
    }
    return [];
  }
}

function absoluteValueWarnings(found: readonly Placeholder[]): string[] {
  return found
    .filter(({ style }) => style === 'at')
    .map(
      ({ name }) => `@${name} is the absolute value of ${name}, as in PostgreSQL; for a placeholder, write :${name}`,
    );
}
