/** The separators that PostgreSQL and spreadsheets write. */
const CSV_SEPARATORS = [',', ';', '\t', '|'] as const;

/** Reads CSV a line at a time, so that a file of any length takes the memory of one record. */
export class CsvRecords {
  private fields: string[] = [];
  /** The text so far of a quoted field that goes on in the next line. */
  private open: string | null = null;

  constructor(private readonly separator: string) {}

  get isWithinRecord(): boolean {
    return this.open !== null;
  }

  /** The characters held of an unfinished field. */
  get held(): number {
    return this.open?.length ?? 0;
  }

  /** The record that this line ends, if it ends one. */
  add(line: string): string[] | null {
    for (let at = 0; ;) {
      let field = '';
      if (this.open !== null || line[at] === '"') {
        const from = this.open === null ? at + 1 : at;
        let close = line.indexOf('"', from);
        while (close >= 0 && line[close + 1] === '"') close = line.indexOf('"', close + 2);
        field = (this.open ?? '') + line.slice(from, close < 0 ? undefined : close).replaceAll('""', '"');
        this.open = close < 0 ? `${field}\n` : null;
        if (close < 0) return null;
        at = close + 1;
      }
      const end = line.indexOf(this.separator, at);
      this.fields.push(field + line.slice(at, end < 0 ? undefined : end));
      if (end < 0) return this.fields.splice(0);
      at = end + 1;
    }
  }
}

/** The separator under which one of these lines' records is recognized. */
export function findSeparator(lines: readonly string[], isKnown: (record: string[]) => boolean): string | undefined {
  return CSV_SEPARATORS.find((separator) => {
    const records = new CsvRecords(separator);
    return lines.some((line) => {
      const record = records.add(line);
      return record !== null && isKnown(record);
    });
  });
}

export function csvLine(fields: readonly string[]): string {
  return `${fields.map((field) => (/[",\r\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field)).join()}\n`;
}
