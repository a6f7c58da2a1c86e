import { PgplanError } from './errors.js';
import { locate } from './locate.js';
import { hasMemoryFor, needMemory } from './memory.js';

function hintAt(text: string, offset: number): string | undefined {
  const next = text[offset];
  if (/[\u2018\u2019\u201c\u201d']/.test(next)) return 'JSON takes straight double quotes only.';
  if (next === '\u00a0') return 'This is a no-break space. Replace it with an ordinary one.';
  if (next === '/' || next === '#') return 'JSON has no comments.';
  if (/[\]}]/.test(next) && text.slice(0, offset).trimEnd().endsWith(','))
    return 'JSON allows no comma after the last item.';
  return undefined;
}

function parseError(text: string): string | null {
  try {
    JSON.parse(text);
    return null;
  } catch (error) {
    return (error as Error).message;
  }
}

/** V8 gives no position for an unexpected token, so that is found as the shortest start of the text that has it. */
function errorOffset(text: string, message: string): number {
  const position = /at position (\d+)/.exec(message);
  if (position) return Number(position[1]);
  if (!message.startsWith('Unexpected token')) return text.trimEnd().length;
  let [good, bad] = [0, text.length];
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    if (parseError(text.slice(0, middle))?.startsWith('Unexpected token')) bad = middle;
    else good = middle;
  }
  return good;
}

/** What V8 takes for an object or array, and for each value in one, beside the characters. */
const PARSED_BYTES = { container: 48, value: 24 };

function count(text: string, character: string): number {
  let found = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) found++;
  return found;
}

/** JSON.parse cannot be stopped half-way, so what it will take is estimated beforehand. */
function checkMemory(text: string, file: string): void {
  if (hasMemoryFor(text.length * PARSED_BYTES.container)) return;
  const containers = count(text, '{') + count(text, '[');
  needMemory(
    `reading ${file}`,
    text.length + containers * PARSED_BYTES.container + count(text, ',') * PARSED_BYTES.value,
  );
}

/** `JSON.parse`, with errors that show the place in `file`. */
export function parseJsonFile(text: string, file: string): unknown {
  checkMemory(text, file);
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = errorOffset(text, (error as Error).message);
    const { line, column, excerpt } = locate(text, offset);
    const problem = offset >= text.trimEnd().length ? 'ends before its JSON is complete' : 'is not valid JSON';
    const place = `  --> ${file}:${line}:${column}\n${excerpt.replace(/^/gm, '    ')}`;
    throw new PgplanError('input', `${file} ${problem}\n${place}`, hintAt(text, offset));
  }
}
