export type TextMatcher = (text: string) => boolean;

/** A run of a LIKE pattern between two `%`; null stands for `_`. */
type Segment = readonly (string | null)[];

function segmentsOf(pattern: string): Segment[] {
  const segments: (string | null)[][] = [[]];
  let escaped = false;
  for (const char of pattern) {
    const segment = segments[segments.length - 1];
    if (escaped || (char !== '\\' && char !== '%')) segment.push(char === '_' && !escaped ? null : char);
    else if (char === '%') segments.push([]);
    escaped = char === '\\' && !escaped;
  }
  return segments;
}

/** Without `_`, the string search of the runtime does the work. */
function literalMatcher(segments: readonly string[]): TextMatcher {
  const first = segments[0];
  if (segments.length === 1) return (text) => text === first;
  const last = segments[segments.length - 1];
  const middle = segments.slice(1, -1);
  return (text) => {
    if (!text.startsWith(first)) return false;
    let from = first.length;
    for (const segment of middle) {
      const found = text.indexOf(segment, from);
      if (found < 0) return false;
      from = found + segment.length;
    }
    return text.length - last.length >= from && text.endsWith(last);
  };
}

function wildcardMatcher(segments: readonly Segment[]): TextMatcher {
  const first = segments[0];
  const last = segments[segments.length - 1];
  const middle = segments.slice(1, -1);
  return (text) => {
    const chars = Array.from(text);
    const fits = (segment: Segment, at: number): boolean =>
      at + segment.length <= chars.length && segment.every((char, i) => char === null || char === chars[at + i]);
    if (!fits(first, 0)) return false;
    if (segments.length === 1) return chars.length === first.length;
    let from = first.length;
    for (const segment of middle) {
      while (from < chars.length && !fits(segment, from)) from++;
      from += segment.length;
    }
    return chars.length - last.length >= from && fits(last, chars.length - last.length);
  };
}

/** SQL's LIKE, with backslash as the escape. The earliest place of each run is always the best, so nothing backtracks. */
export function likeMatcher(pattern: string): TextMatcher {
  const segments = segmentsOf(pattern);
  if (segments.some((segment) => segment.includes(null))) return wildcardMatcher(segments);
  return literalMatcher(segments.map((segment) => segment.join('')));
}
