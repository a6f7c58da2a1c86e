import { SqlError } from './errors.js';
import { withLocatedErrors } from './locate.js';

/** Puts `text` in the place of the characters from `start` up to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A text after some rounds of edits, which can tell where each of its characters stood in the text as it was given. */
export class EditedText {
  constructor(
    readonly text: string,
    private readonly earlier: EditedText | null = null,
    private readonly edits: readonly Edit[] = [],
  ) {}

  get given(): string {
    return this.earlier?.given ?? this.text;
  }

  /** The edits must not overlap. */
  edited(edits: readonly Edit[]): EditedText {
    if (edits.length === 0) return this;
    const ordered = [...edits].sort((a, b) => a.start - b.start || a.end - b.end);
    let [text, copied] = ['', 0];
    for (const edit of ordered) {
      text += this.text.slice(copied, edit.start) + edit.text;
      copied = edit.end;
    }
    return new EditedText(text + this.text.slice(copied), this, ordered);
  }

  /** What an edit put in counts as standing where the edit starts. */
  private givenOffset(offset: number): number {
    if (!this.earlier) return offset;
    let growth = 0;
    for (const { start, end, text } of this.edits) {
      if (offset < start + growth) break;
      if (offset < start + growth + text.length) {
        const keptItsLength = text.length === end - start;
        return this.earlier.givenOffset(keptItsLength ? offset - growth : start);
      }
      growth += text.length - (end - start);
    }
    return this.earlier.givenOffset(offset - growth);
  }

  private pointIntoGiven(error: SqlError): void {
    if (!this.earlier || error.offset === undefined || error.offset < 0) return;
    const offset = this.givenOffset(error.offset);
    const written = /^[^\s,;]*/.exec(this.given.slice(offset, offset + 64))![0];
    Object.assign(error, { offset, message: error.message.replace(/(?<=at or near ")\$\d+(?="$)/, () => written) });
  }

  /** Runs `work` on this text, and points any `SqlError` that it throws into the text as it was given. */
  withLocatedErrors<T>(work: () => T): T {
    return withLocatedErrors(this.given, () => {
      try {
        return work();
      } catch (error) {
        if (error instanceof SqlError && error.line === undefined) this.pointIntoGiven(error);
        throw error;
      }
    });
  }
}

/** Turns a stretch of `text` into `lead` and white space, so that what follows keeps its line and column. */
export function blank(text: string, start: number, end: number, lead = ''): Edit {
  const spaces = text.slice(start, end).replace(/[^\r\n]/g, ' ');
  return { start, end, text: lead + (/^ /.test(spaces) ? spaces.slice(lead.length) : spaces) };
}

export interface Line {
  /** Without its line end. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export function linesOf(text: string): Line[] {
  return Array.from(text.matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g), ({ 1: line, index }) => ({
    text: line,
    start: index,
    end: index + line.length,
  }));
}
