import { blank, type Edit, type Line } from '../../support/edited-text.js';
import { SqlError } from '../../support/errors.js';
import { LazyMap } from '../../support/small-maps.js';
import { tokenize } from '../tokens.js';
import { bindsComment } from './binds.js';

// What psql itself reads before the server sees a statement: src/bin/psql's prompts, backslash commands and variables.

const FIRST_PROMPT = /^\s*[\w.@:/[\]-]+=[*!]?[#>](?: |$)/;
const LATER_PROMPT = /^\s*[\w.@:/[\]-]+[-('"$*][*!]?[#>](?: |$)/;
const ENDS_INPUT = /(?:;|\\[a-z]+\b[^;]*)\s*(?:--.*)?$/;

export function hasPrompt(line: string): boolean {
  return FIRST_PROMPT.test(line);
}

/** Of a session copied from the terminal, leaves what was typed. */
export function transcriptEdits(text: string, lines: readonly Line[]): Edit[] {
  let isTyping = false;
  return lines.map(({ text: line, start, end }) => {
    const prompt = FIRST_PROMPT.exec(line)?.[0] ?? (isTyping ? LATER_PROMPT.exec(line)?.[0] : undefined);
    if (prompt === undefined && !isTyping) return blank(text, start, end);
    const typed = line.slice(prompt?.length);
    isTyping = typed.trim() === '' ? isTyping : !ENDS_INPUT.test(typed);
    return blank(text, start, start + (prompt?.length ?? 0));
  });
}

/** A backslash command. `text` is all of it. */
export interface PsqlCommand extends Edit {
  readonly name: string;
  readonly operands: readonly string[];
}

const COMMAND = /\\([a-z_]+\+?|.?)((?:'(?:[^'\\\r\n]|\\.)*'|`[^`\r\n]*`|[^\\\r\n])*)(?:\\\\)?/iy;
const OPERAND = /(?:'(?:[^'\\]|\\.|'')*'|`[^`]*`|\S)+/g;
const SENDS = /^(g|gx|gset|gexec|gdesc|watch|crosstabview|sendpipeline|;)$/;

export function psqlCommands(sql: string): PsqlCommand[] {
  const commands: PsqlCommand[] = [];
  // A command's operands are not SQL, so the tokens start afresh after each.
  for (let from = 0; sql.includes('\\', from);) {
    let start = -1;
    for (const { text, at } of tokenize(sql.slice(from))) {
      if (text !== '\\') continue;
      start = from + at;
      break;
    }
    if (start < 0) break;
    COMMAND.lastIndex = start;
    const [whole, name, rest] = COMMAND.exec(sql)!;
    const text = name === ';' ? '\\;' : whole;
    commands.push({ start, end: (from = start + text.length), text, name, operands: rest.match(OPERAND) ?? [] });
  }
  return commands;
}

/** Takes a command out of the SQL. One that sends the statement leaves a semicolon. */
export function withoutCommand(sql: string, { start, end, name }: PsqlCommand): Edit {
  return blank(sql, start, end, SENDS.test(name) ? ';' : '');
}

/** Whether leaving the command out would change the statements or their values. */
export function bearsOnStatements({ name }: PsqlCommand): boolean {
  return /^(set|unset|if|i|ir|include|include_relative)$/.test(name);
}

const REFERENCE = /:(?:(\w+)|'(\w+)'|"(\w+)")/y;
/** A shell command, or one of pgbench's expressions. */
const COMPUTED = /`|^(?:random\w*|abs|greatest|least|hash\w*|permute|int|mod)\s*\(/;

/** The variables that `\set` has given values. Any other `:name` is left to be read as a placeholder. */
export class PsqlVariables {
  private readonly values = new LazyMap<string, string>();

  get isEmpty(): boolean {
    return this.values.size === 0;
  }

  /** Follows the commands of `sql`, takes them out, and fills in the variables. */
  edits(sql: string): Edit[] {
    const edits: Edit[] = [];
    let from = 0;
    for (const command of psqlCommands(sql)) {
      this.fillIn(sql, from, command.start, edits);
      edits.push(this.follow(command) ?? withoutCommand(sql, command));
      from = command.end;
    }
    this.fillIn(sql, from, sql.length, edits);
    return edits;
  }

  private follow(command: PsqlCommand): Edit | null {
    const { name, operands, start, end } = command;
    if (name === 'bind') return { start, end, text: bindsComment(operands.map((each) => this.operandText(each))) };
    if (name === 'set' || name === 'unset') {
      const parts = operands.slice(1).map((operand) => this.operandText(operand));
      const isKnown =
        name === 'set' && !COMPUTED.test(operands.slice(1).join('')) && !parts.some((p) => /^:\w/.test(p));
      if (isKnown) this.values.set(operands[0], parts.join(''));
      else this.values.delete(operands[0]);
    } else if (bearsOnStatements(command)) {
      const hint = name === 'if' ? 'Keep the branch that you want planned.' : 'Put the text of that file in its place.';
      throw new SqlError('unsupported', `psql's \\${name} is not supported`, start, hint);
    }
    return null;
  }

  private operandText(operand: string): string {
    return (
      this.reference(operand, 0)?.text ??
      operand.replace(/'((?:[^'\\]|\\.|'')*)'/g, (_, quoted: string) => quoted.replace(/'(')|\\(.)/g, '$1$2'))
    );
  }

  private reference(sql: string, start: number): Edit | null {
    REFERENCE.lastIndex = start;
    const [whole = '', plain, literal, identifier] = REFERENCE.exec(sql) ?? [];
    const value = this.values.get(plain ?? literal ?? identifier);
    if (value === undefined) return null;
    const quote = literal ? "'" : '"';
    const text = plain ? value : quote + value.replaceAll(quote, quote + quote) + quote;
    return { start, end: start + whole.length, text };
  }

  private fillIn(sql: string, from: number, to: number, edits: Edit[]): void {
    if (this.isEmpty) return;
    for (const { text, at } of tokenize(sql.slice(from, to))) {
      const edit = text === ':' && this.reference(sql, from + at);
      if (edit) edits.push(edit);
    }
  }
}
