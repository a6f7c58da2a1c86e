import type { Edit, Line } from '../../support/edited-text.js';
import { roleOf, statementsIn } from '../split.js';
import { tokenize } from '../tokens.js';
import { bindsComment } from './binds.js';
import type { LoggedSql } from './log-messages.js';
import { logReaderFor } from './logs.js';

/** The tabs with which the log indents a statement's further lines, where they would change a string. */
export function indentEdits(sql: string, offset = 0): Edit[] {
  if (!sql.includes('\n\t')) return [];
  return [...tokenize(sql)]
    .filter(({ kind }) => kind === 'string' || kind === 'quoted')
    .flatMap(({ text, at }) => Array.from(text.matchAll(/\n\t/g), ({ index }) => offset + at + index + 1))
    .map((start) => ({ start, end: start + 1, text: '' }));
}

interface Entry extends LoggedSql {
  readonly line: number;
  readonly raw: string | null;
}

function entriesOf(lines: readonly Line[]): Entry[] | null {
  const entries: Entry[] = [];
  const texts = lines.map(({ text }) => text);
  const reader = logReaderFor(texts, (logged, line, raw) => entries.push({ ...logged, line, raw }), true);
  if (!reader) return null;
  texts.forEach((text, line) => reader.add(text, line));
  reader.end();
  // The steps of one call, and the several ways in which it can be logged, all repeat its text.
  const run = new Set(entries.filter(({ how }) => how === 'run').map(({ sql }) => sql.trim()));
  return entries.filter(({ how, sql }) => {
    const isUtility = [...statementsIn(sql)].every(
      ({ tokens }) => !/^(query|both|unknown)$/.test(roleOf(tokens)) && !/^(re)?set$/.test(tokens[0].text),
    );
    return !isUtility && (how === 'run' || !run.has(sql.trim()));
  });
}

/** Where the character at `offset` in an entry's raw text stands in the whole, whose line ends may be longer. */
function placeOf({ line, raw }: Entry, offset: number, lines: readonly Line[]): number {
  const before = raw!.slice(0, offset).split('\n');
  return lines[line + before.length - 1].start + before[before.length - 1].length;
}

/** Of some lines of a log, leaves the statements, each with its values in a comment. */
export function logEdits(text: string, lines: readonly Line[]): Edit[] {
  const entries = entriesOf(lines);
  if (!entries) return [];
  const edits: Edit[] = [];
  let from = 0;
  for (const entry of entries) {
    const sql = entry.sql.trimEnd();
    const at = entry.raw?.indexOf(sql) ?? -1;
    const start = at < 0 ? lines[entry.line].start : placeOf(entry, at, lines);
    const end = at < 0 ? start : placeOf(entry, at + sql.length, lines);
    const ending = `${at < 0 ? sql : ''}\n;${bindsComment(entry.binds)}`;
    edits.push({ start: from, end: start, text: '' }, { start: end, end, text: ending });
    edits.push(...indentEdits(text.slice(start, end), start));
    from = end;
  }
  return [...edits, { start: from, end: text.length, text: '' }];
}
