import { blank, type Edit, EditedText, type Line, linesOf } from '../../support/edited-text.js';
import { opensAsStatement } from '../split.js';
import { tokenize } from '../tokens.js';
import { bindsComment, BINDS_COMMENT, RAILS_BINDS, readBinds } from './binds.js';
import { logEdits } from './log-excerpt.js';
import { isLogLine } from './logs.js';
import { isFence, markdownEdits } from './markdown.js';
import {
  bearsOnStatements,
  hasPrompt,
  psqlCommands,
  type PsqlVariables,
  transcriptEdits,
  withoutCommand,
} from './psql.js';

/** Something that SQL comes wrapped in. */
interface Wrapper {
  /** Whether a line shows that the text is of this kind. */
  marks(line: string): boolean;
  edits(text: string, lines: readonly Line[]): Edit[];
  /** False if its marks also occur in plain SQL. */
  readonly mayFollowSql?: boolean;
}

/** Taking these off moves no character. */
const LAYOUTS: readonly Wrapper[] = [
  { marks: isFence, edits: markdownEdits },
  { marks: hasPrompt, edits: transcriptEdits },
];

const RECORDS: readonly Wrapper[] = [
  { marks: isLogLine, edits: logEdits, mayFollowSql: false },
  { marks: (line) => RAILS_BINDS.test(line), edits: (_, lines) => lines.flatMap(railsBindsEdit) },
];

function railsBindsEdit({ text, start, end }: Line): Edit[] {
  const binds = RAILS_BINDS.exec(text);
  return binds ? [{ start: start + binds.index, end, text: bindsComment(readBinds(binds[1], true)) }] : [];
}

/** A statement ends where its values are given, with or without a semicolon. Each takes the place of a space. */
function endsAtBinds(sql: EditedText): EditedText {
  if (!/binds:|PARAMETERS:/.test(sql.text)) return sql;
  const comments = [...tokenize(sql.text)].filter(
    ({ text, at }) => BINDS_COMMENT.test(text) && /\S $/.test(sql.text.slice(Math.max(0, at - 2), at)),
  );
  return sql.edited(comments.map(({ at }) => ({ start: at - 1, end: at, text: ';' })));
}

/** Whether the text opens as a statement does, and has `offset` inside a string or a comment. */
function isQuotedInSql(text: string, offset: number): boolean {
  for (const token of tokenize(text)) {
    if (token.at >= offset) break;
    if (token.at + token.text.length > offset) return opensAsStatement(text.slice(0, offset));
  }
  return false;
}

function takeOff(given: EditedText, wrappers: readonly Wrapper[]): EditedText {
  return wrappers.reduce((sql, { marks, edits, mayFollowSql = true }) => {
    const lines = linesOf(sql.text);
    const marked = lines.find((line) => marks(line.text));
    const isWrapped = marked && !isQuotedInSql(sql.text, marked.start) && (mayFollowSql || !opensAsStatement(sql.text));
    return isWrapped ? sql.edited(edits(sql.text, lines)) : sql;
  }, given);
}

/** The SQL in a Markdown page, a psql session or a log. */
export function unwrap(given: EditedText, variables: PsqlVariables): EditedText {
  const inline = /^(\s*`)[^`]+`\s*$/.exec(given.text);
  const ticks = inline ? [inline[1].length - 1, given.text.lastIndexOf('`')] : [];
  const sql = takeOff(given.edited(ticks.map((at) => blank(given.text, at, at + 1))), [...LAYOUTS, ...RECORDS]);
  return endsAtBinds(sql.edited(sql.withLocatedErrors(() => variables.edits(sql.text))));
}

/**
 * A file's statements, each at its own line and column, without Markdown, prompts or psql's commands. `variables` are
 * the commands that a session must still follow.
 */
export function bareScript(given: string): { text: string; variables: readonly Edit[] } {
  const script = takeOff(new EditedText(given.replace(/^\ufeff/, ' ')), LAYOUTS);
  const commands = psqlCommands(script.text).filter(({ name }) => name !== 'bind');
  const { text } = endsAtBinds(script.edited(commands.map((command) => withoutCommand(script.text, command))));
  return { text, variables: commands.filter(bearsOnStatements) };
}
