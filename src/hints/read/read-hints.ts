import type { HintSet } from '../../query/hints.js';
import type { ServerVersion } from '../../support/profile.js';
import { hintSupportOf } from '../../support/hint-extensions.js';
import { readAdvice } from './advice.js';
import { readComment } from './comment.js';

/**
 * Reads hints in either spelling: pg_hint_plan's, with or without the comment's marks, or pg_plan_advice's, whose tags
 * are told by their underscores. Only malformed advice is an error; what is wrong with a hint shows in its report.
 */
export function readHints(text: string, version: ServerVersion): HintSet {
  if (/^\s*([a-z]+_|gather\b|partitionwise\b)/i.test(text)) return readAdvice(text);
  return readComment(text.trim().replace(/^\/\*\+|\*\/$/g, ''), hintSupportOf(version));
}
