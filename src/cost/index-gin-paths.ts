// How many entries a GIN index on jsonb looks up for a jsonpath (jsonb_gin.c). Only `path == constant` gives any.
import { parseJsonPath } from '../types/json-path/parse.js';
import type { PathNode, PathStep } from '../types/json-path/syntax.js';
import type { Json } from '../types/values/json.js';

class EntryCounter {
  constructor(
    /** jsonb_ops has an entry for each key and each value; jsonb_path_ops has one for a value with its path. */
    private readonly indexesKeys: boolean,
    private readonly strict: boolean,
  ) {}

  /** `above` are the steps that lead to `@`. */
  ofTest(node: PathNode, above: readonly PathStep[], negated: boolean): number {
    if (node.kind === '!') return this.ofTest(node.operand, above, !negated);
    if (node.kind === 'exists') return negated ? 0 : this.ofPath(node.operand, above, undefined);
    if (node.kind !== 'binary') return 0;
    const { op, left, right } = node;
    if (op === '&&' || op === '||') {
      const counts = [this.ofTest(left, above, negated), this.ofTest(right, above, negated)];
      return op === '||' && counts.includes(0) ? 0 : counts[0] + counts[1];
    }
    if (op !== '==' || negated) return 0;
    if (left.kind === 'literal') return this.ofPath(right, above, left.value);
    return right.kind === 'literal' ? this.ofPath(left, above, right.value) : 0;
  }

  ofPath(node: PathNode, above: readonly PathStep[], value: Json | undefined): number {
    const written: PathStep[] = [];
    for (; node.kind === 'access'; node = node.base) written.unshift(node.step);
    if (node.kind !== '$' && node.kind !== '@') return 0;
    const steps = node.kind === '@' ? [...above] : [];
    let count = 0;
    for (const step of written) {
      if (step.kind === 'filter') count += this.ofTest(step.test, steps, false);
      else if (step.kind === 'method' || (!this.indexesKeys && step.kind.startsWith('.*'))) return count;
      else steps.push(step);
    }
    if (value === undefined) return count;
    if (!this.indexesKeys) return count + 1;
    // A string in an array is indexed as a key, so where an array may be meant both forms are looked up.
    const eitherForm = typeof value === 'string' && (!this.strict || steps.at(-1)?.kind === '.**');
    return count + steps.filter(({ kind }) => kind === 'key').length + (eitherForm ? 2 : 1);
  }
}

export function jsonPathEntries(text: string, operator: '@?' | '@@', indexesKeys: boolean): number {
  const { strict, expression } = parseJsonPath(text);
  const counter = new EntryCounter(indexesKeys, strict);
  return operator === '@?' ? counter.ofPath(expression, [], undefined) : counter.ofTest(expression, [], false);
}
