import type { Const } from '../../query/expr.js';
import { Types } from '../../types/builtin.js';
import { foldTextQuery } from '../../types/values/text-query.js';
import type { Restriction } from '../restriction.js';
import { positionsOf } from '../statistics/common-values.js';

const DEFAULT_WORD = 0.005;
const DEFAULT_PREFIX = 4 * DEFAULT_WORD;
/** With fewer common words than this, those that have a prefix say little about the rest. */
const MIN_WORDS_FOR_PREFIX = 100;
/** After the words' own frequencies come the least and the greatest. */
const SUMMARY_FREQUENCIES = 2;

/** `tsvector @@ tsquery`, with words taken to occur independently. */
export function fullTextSelectivity({ operand }: Restriction, query: Const): number {
  if (query.type !== Types.tsquery || operand.type !== Types.tsvector) return DEFAULT_WORD;
  const words = operand.values.elements as readonly string[];
  const frequencies = operand.stats?.elementFreqs ?? [];
  const isUsable = frequencies.length === words.length + SUMMARY_FREQUENCIES;
  const rare = Math.min(DEFAULT_WORD, frequencies[words.length] / 2);
  const either = (a: number, b: number): number => a + b - a * b;

  const wordShare = (word: string): number => {
    if (!isUsable) return DEFAULT_WORD;
    const position = positionsOf(words, Types.text).get(word);
    return position === undefined ? rare : frequencies[position];
  };
  const prefixShare = (prefix: string): number => {
    if (!isUsable || words.length < MIN_WORDS_FOR_PREFIX) return DEFAULT_PREFIX;
    const common = frequencies.slice(0, words.length);
    const matching = common.filter((_, i) => words[i].startsWith(prefix));
    return Math.max(
      rare,
      matching.reduce(either, 0) + (1 - common.reduce(either, 0)) * (matching.length / words.length),
    );
  };
  const share = foldTextQuery(String(query.value), {
    word: (word, isPrefix) => (isPrefix ? prefixShare(word) : wordShare(word)),
    not: (inner) => 1 - inner,
    and: (a, b) => a * b,
    or: either,
  });
  return (share ?? 0) * (1 - operand.nullFraction);
}
