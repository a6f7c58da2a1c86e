import { CsvRecords, findSeparator } from '../../support/csv.js';
import { overLimit, SQL_LIMITS } from '../limits.js';
import { RAILS_BINDS, readBinds } from './binds.js';
import { type LoggedSql, loggedSql, type LogMessage } from './log-messages.js';

/** `raw` is the text of the entry's lines, which start at `line`; null if the log has it escaped. */
export type LogListener = (logged: LoggedSql, line: number, raw: string | null) => void;

/** Takes a log a line at a time, and keeps no more than one entry of it. */
export interface LogReader {
  add(text: string, line: number): void;
  end(): void;
}

const SEVERITIES = 'LOG|ERROR|FATAL|PANIC|WARNING|NOTICE|INFO|DEBUG\\d?';
const SEVERITY = new RegExp(`^(?:${SEVERITIES})$`);
const LABEL = new RegExp(`(?<![A-Z_])(${SEVERITIES}|DETAIL|CONTEXT|STATEMENT|HINT|QUERY|LOCATION|BACKTRACE):  ?`);
/** What `docker compose logs` puts before every line. */
const CONTAINER = /^[\w.-]+ +\| (?=\t)/;

/** Of an entry that is too long to plan, no more is kept than shows that it is. */
const isFull = (text: string): boolean => text.length > SQL_LIMITS.characters;

/** The `stderr` format under any `log_line_prefix`. */
class TextLog implements LogReader {
  private parts: Record<string, string> = {};
  private label: string | null = null;
  private raw = '';
  private line = 0;

  constructor(
    private readonly listener: LogListener,
    /** The server indents the further lines of a message, but copying may lose that. */
    private readonly isPasted: boolean,
  ) {}

  add(given: string, line: number): void {
    const text = given.replace(CONTAINER, (prefix) => ' '.repeat(prefix.length));
    const head = /^ *\t/.test(text) ? null : LABEL.exec(text);
    if (head) {
      this.label = SEVERITY.test(head[1]) ? 'message' : head[1].toLowerCase();
      if (this.label === 'message' || this.label in this.parts) this.end();
      this.parts[this.label] = text.slice(head.index + head[0].length);
      if (this.raw === '') this.line = line;
    } else if (this.label === null || !(this.isPasted || /^\s/.test(text))) {
      // Programs that the server starts write to its log too.
      this.label = null;
    } else if (!isFull(this.parts[this.label])) this.parts[this.label] += `\n${text}`;
    if ((head || this.raw) && !isFull(this.raw)) this.raw += `${text}\n`;
  }

  end(): void {
    const { message = '', detail, context, statement } = this.parts;
    const unindented = (text?: string): string | undefined => text?.replaceAll('\n\t', '\n');
    const logged = loggedSql({ message, detail: unindented(detail), context: unindented(context), statement });
    if (logged) this.listener(logged, this.line, this.raw);
    [this.parts, this.raw] = [{}, ''];
  }
}

const CSV_COLUMNS = { severity: 11, message: 13, detail: 14, context: 18, statement: 19 };

class CsvLog implements LogReader {
  private readonly records: CsvRecords;
  private line = 0;

  constructor(
    private readonly listener: LogListener,
    separator: string,
  ) {
    this.records = new CsvRecords(separator);
  }

  add(text: string, line: number): void {
    if (!this.records.isWithinRecord) this.line = line;
    const record = this.records.add(text);
    if (this.records.held > 20 * SQL_LIMITS.characters)
      throw overLimit(`the record at line ${this.line} has too many characters`, 20 * SQL_LIMITS.characters);
    if (!record) return;
    const { message, detail, context, statement } = CSV_COLUMNS;
    const logged = loggedSql({
      message: record[message] ?? '',
      detail: record[detail],
      context: record[context],
      statement: record[statement],
    });
    if (logged) this.listener(logged, this.line, null);
  }

  /** A log that is still being written may end within a record. */
  end(): void {}
}

function jsonMessage(text: string): LogMessage | null {
  try {
    const fields = JSON.parse(text) as Record<string, unknown>;
    const [message, detail, context, statement] = ['message', 'detail', 'context', 'statement'].map((name) =>
      typeof fields[name] === 'string' ? fields[name] : undefined,
    );
    return message === undefined ? null : { message, detail, context, statement };
  } catch {
    return null;
  }
}

function jsonLog(listener: LogListener): LogReader {
  return {
    add(text, line) {
      const message = jsonMessage(text);
      const logged = message && loggedSql(message);
      if (logged) listener(logged, line, null);
    },
    end() {},
  };
}

const COLOURS = String.raw`(?:\x1b\[[\d;]*m)*`;
/** Of Rails, Prisma, Sequelize, Hibernate and TypeORM. */
const APPLICATION_PREFIX = new RegExp(
  String.raw`(?:\(([\d.]+)ms\)|prisma:query|Executing \([\w-]+\):|^Hibernate:|^${COLOURS}query:)${COLOURS}(?:\s+|$)${COLOURS}` +
    String.raw`(?=(?:select|insert|update|delete|merge|with|set|begin|commit|rollback)\b|\(|/\*|$)`,
  'i',
);
const GOES_ON = new RegExp(
  String.raw`^(?:\s+(?![\s↳]|Render|Parameters:)|\s*\)|(?:select|from|where|and|or|join|left|right|inner|full|cross|on|group|having|order|limit|offset|union|values|set|returning)\b)`,
  'i',
);

class ApplicationLog implements LogReader {
  private entry: { line: number; raw: string; from: number; ms: number } | null = null;

  constructor(private readonly listener: LogListener) {}

  add(text: string, line: number): void {
    const prefix = APPLICATION_PREFIX.exec(text);
    if (!prefix && this.entry && GOES_ON.test(text) && !isFull(this.entry.raw)) this.entry.raw += `\n${text}`;
    else this.end();
    if (prefix) this.entry = { line, raw: text, from: prefix.index + prefix[0].length, ms: Number(prefix[1] ?? 0) };
  }

  end(): void {
    if (!this.entry) return;
    const { line, raw, from, ms } = this.entry;
    this.entry = null;
    const binds = RAILS_BINDS.exec(raw);
    const [sql] = raw.slice(from, binds?.index).split('\x1b');
    // Rails also logs what it answers from its own cache.
    const how = /\bCACHE\b/.test(raw.slice(0, from)) ? 'mentioned' : 'run';
    this.listener({ sql, binds: binds ? readBinds(binds[1], true) : [], ms, how }, line, raw);
  }
}

export function isLogLine(text: string): boolean {
  return LABEL.test(text) || APPLICATION_PREFIX.test(text) || /[,;\t"](LOG|ERROR)[,;\t"]|^\{.*"message":/.test(text);
}

/** The reader for the log that opens with these lines; null if they are no log. */
export function logReaderFor(lines: readonly string[], listener: LogListener, isPasted = false): LogReader | null {
  if (lines.some((text) => text.startsWith('{') && jsonMessage(text))) return jsonLog(listener);
  const separator = findSeparator(lines, (record) => SEVERITY.test(record[CSV_COLUMNS.severity] ?? ''));
  if (separator) return new CsvLog(listener, separator);
  if (lines.some((text) => APPLICATION_PREFIX.test(text) && !/\bLOG: |^\t/.test(text)))
    return new ApplicationLog(listener);
  return lines.some((text) => LABEL.test(text)) ? new TextLog(listener, isPasted) : null;
}
