import type { LogReader } from '../../sql/pasted/logs.js';
import { CsvRecords, findSeparator } from '../../support/csv.js';
import { PgplanError } from '../../support/errors.js';
import { RECORDED_LIMITS, type RecordedCalls } from './recorded-calls.js';

// A CSV export of pg_stat_statements, with any choice and order of columns.

/** A spreadsheet may have a title above the header. */
const HEADER_LINES = 10;
export const HIDDEN_QUERY = '<insufficient privilege>';

const columnNames = (record: readonly string[]): string[] => record.map((field) => field.trim().toLowerCase());
const isHeader = (record: readonly string[]): boolean => columnNames(record).includes('query');

/** Calls are whole, so a mark before three digits groups them, in whatever language the spreadsheet was. */
function readCalls(field: string): number {
  const text = field.trim();
  const isGrouped = /^\d{1,3}(?:[.,'’\s]\d{3})+$/.test(text);
  const plain = isGrouped ? text.replace(/\D/g, '') : text.replace(/[.,'’\s](?=\d{3}[.,'’\s])/g, '').replace(',', '.');
  return /^\d+(\.\d*)?(e\+?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

class StatisticsExport implements LogReader {
  private readonly records: CsvRecords;
  private header: readonly string[] | null = null;
  private line = 0;
  private hidden = 0;
  private nested = 0;

  constructor(
    private readonly file: string,
    separator: string,
    private readonly recorded: RecordedCalls,
    private readonly warn: (message: string) => void,
  ) {
    this.records = new CsvRecords(separator);
  }

  add(text: string, line: number): void {
    if (!this.records.isWithinRecord) this.line = line;
    const record = this.records.add(text);
    if (this.records.held > RECORDED_LIMITS.characters) this.end();
    if (!record) return;
    if (this.header) this.addRow(record, this.header);
    else if (isHeader(record)) this.header = columnNames(record);
  }

  private addRow(record: readonly string[], header: readonly string[]): void {
    const { file, line } = this;
    const field = (name: string): string | undefined => record[header.indexOf(name)]?.trim();
    const sql = field('query');
    if (!sql || isHeader(record)) return;
    if (record.slice(header.length).some((extra) => extra.trim() !== '')) {
      throw this.damaged(
        'has more fields than the header',
        'A query that holds the separator must be in double quotes.',
      );
    }
    if (sql === HIDDEN_QUERY) this.hidden++;
    else if (/^(f|false|falsch|faux|0)$/i.test(field('toplevel') ?? '')) this.nested++;
    else {
      const calls = header.includes('calls') ? readCalls(field('calls') ?? '') : 1;
      if (Number.isNaN(calls))
        throw this.damaged(`has "${field('calls')?.slice(0, 40) ?? ''}" for its number of calls`);
      // The calls of a prepared statement are counted under its PREPARE.
      const query = sql.replace(/^prepare\s[^]*?\bas\b\s*/i, '');
      this.recorded.add({ sql: query, binds: [], ms: 0, how: 'run' }, () => ({ file, line }), calls);
    }
  }

  private damaged(problem: string, hint?: string): PgplanError {
    return new PgplanError('input', `the row at ${this.file}:${this.line} ${problem}`, hint);
  }

  end(): void {
    const { file, hidden, nested } = this;
    if (this.records.isWithinRecord) throw this.damaged('has a quote that is never closed');
    if (!this.header?.includes('calls')) this.warn(`${file} has no column "calls", so each row counts as one call`);
    if (hidden)
      this.warn(`${file} hides the text of ${hidden} of its rows; export it as a member of pg_read_all_stats`);
    if (nested) this.warn(`left out ${nested} of the rows of ${file}, which ran within functions`);
  }
}

/** The reader for the export that opens with these lines; null if they are none. */
export function exportReaderFor(
  file: string,
  lines: readonly string[],
  recorded: RecordedCalls,
  warn: (message: string) => void,
): LogReader | null {
  const opening = lines.slice(0, HEADER_LINES);
  const separator = findSeparator(opening, isHeader);
  if (separator === undefined) return null;
  if (opening.some((line) => /^[+|]?-{3,}[-+|]*$/.test(line))) {
    throw new PgplanError(
      'input',
      `${file} is a table as psql prints it, which may have cut its queries`,
      'Export it with psql --csv.',
    );
  }
  return new StatisticsExport(file, separator, recorded, warn);
}
