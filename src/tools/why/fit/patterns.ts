// A B-tree answers a pattern only as the range of strings with its fixed start (match_pattern_prefix in like_support.c).
import { patternKindOf, prefixTypeFor, readPattern } from '../../../estimate/patterns/pattern-shape.js';
import type { IndexKey } from '../../../jointree/index-info.js';
import type { CallExpr, OpExpr } from '../../../query/expr.js';
import { Types } from '../../../types/builtin.js';
import type { Finding } from '../result.js';
import { hasParameter, type Subject } from './subject.js';

const TRIGRAMS = "A GIN index with pg_trgm's gin_trgm_ops answers any pattern.";
const MINDING_CASE = { like: 'like', ilike: 'like', regex: 'regex', iregex: 'regex', prefix: 'prefix' } as const;

/** Undefined unless the condition is a pattern match, and the index of a kind that can use a fixed start. */
export function patternMismatch(
  { level, print }: Subject,
  key: IndexKey,
  expr: OpExpr | CallExpr,
): Finding | undefined {
  const kind = patternKindOf(expr.kind === 'op' ? expr.op.fn : expr.fn);
  const [subject, pattern] = expr.args;
  const type = prefixTypeFor(subject.type);
  if (!kind || !type || !['btree', 'spgist'].includes(key.opclass.family.method)) return undefined;
  if (pattern.kind !== 'const') {
    const explanation = 'has a pattern that is not known when the plan is made, so neither is its fixed start.';
    const custom = hasParameter(pattern)
      ? 'A custom plan knows it: give the value with --param to see that plan. '
      : '';
    return { reason: 'parameter', explanation, remedy: custom + TRIGRAMS };
  }
  const hasStart = (as: typeof kind): boolean =>
    !!readPattern(level.statement, as, String(pattern.value), type, expr.inputCollation)?.prefix;
  if (!hasStart(MINDING_CASE[kind])) {
    const explanation = 'has a pattern with no fixed start, and the index is sorted by how strings start.';
    return { reason: 'leading-wildcard', explanation, remedy: TRIGRAMS };
  }
  const opclass = subject.type === Types.bpchar ? 'bpchar_pattern_ops' : 'text_pattern_ops';
  if (!hasStart(kind)) {
    const remedy = `Match lower(${print(key.expr)}) with LIKE, and index that with text_pattern_ops. ${TRIGRAMS}`;
    return { reason: 'operator', explanation: 'ignores case, and the index does not.', remedy };
  }
  if (key.opclass.name.endsWith('pattern_ops')) {
    const explanation = "is matched in a collation that is not the index's, or that takes different strings for equal.";
    return { reason: 'collation', explanation };
  }
  const collation = key.collation === 'default' ? level.statement.catalog.collation : key.collation;
  return {
    reason: 'collation',
    explanation: `has a fixed start, but the index is sorted in the collation ${collation}, and a pattern needs byte order.`,
    remedy: `Build an index with ${opclass} or COLLATE "C".`,
  };
}
