/** pg_trgm pads each word with two spaces in front and one behind, but not where a pattern's wildcard touches it. */
export function trigramsOf(text: string, isPattern = false): Set<string> {
  const unescape = (_: string, char: string): string => (char === '%' || char === '_' ? ' ' : char);
  const marked = isPattern ? text.replace(/\\(.)/gs, unescape) : text.replace(/[%_]/g, ' ');
  const trigrams = new Set<string>();
  for (const [, before, word, after] of marked.toLowerCase().matchAll(/(?<=([%_])?)([\p{L}\p{N}]+)(?=([%_])?)/gu)) {
    const padded = Array.from((before ? '' : '  ') + word + (after ? '' : ' '));
    for (let i = 3; i <= padded.length; i++) trigrams.add(padded.slice(i - 3, i).join(''));
  }
  return trigrams;
}
