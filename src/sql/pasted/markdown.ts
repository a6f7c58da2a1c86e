import { blank, type Edit, type Line } from '../../support/edited-text.js';

const FENCE = /^\s*(`{3,}|~{3,})\s*([\w-]*)[^`]*$/;
const SQL_LANGUAGES = /^(sql|pgsql|psql|plpgsql|postgres|postgresql)$/i;
const PLAIN_LANGUAGES = /^(|text|txt|plain|plaintext|console|log)$/i;

export function isFence(line: string): boolean {
  return FENCE.test(line);
}

interface CodeBlock {
  readonly language: string;
  readonly start: number;
  end: number;
}

/** Leaves the code blocks that are marked as SQL, or if there is none, those that are not marked as something else. */
export function markdownEdits(text: string, lines: readonly Line[]): Edit[] {
  const blocks: CodeBlock[] = [];
  let opening: string | null = null;
  for (const line of lines) {
    const [, fence, language] = FENCE.exec(line.text) ?? [];
    if (fence === undefined) continue;
    if (opening === null) {
      opening = fence;
      blocks.push({ language, start: line.end, end: text.length });
    } else if (fence.startsWith(opening) && language === '') {
      opening = null;
      blocks[blocks.length - 1].end = line.start;
    }
  }
  const wanted = blocks.some(({ language }) => SQL_LANGUAGES.test(language)) ? SQL_LANGUAGES : PLAIN_LANGUAGES;
  const kept = blocks.filter(({ language }) => wanted.test(language));
  return [0, ...kept.map(({ end }) => end)].map((from, i) =>
    blank(text, from, kept[i]?.start ?? text.length, i > 0 && from < text.length ? ';' : ''),
  );
}
