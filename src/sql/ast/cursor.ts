import type { Token } from '../tokens.js';
import { isName } from './gate.js';

/** Thrown where pgsql-ast-parser's tree is outside the subset, or is not how PostgreSQL would read the text. */
export class Declined extends Error {}

/** One serves every throw, since capturing a stack trace takes as long as reading a short query. */
const DECLINED = new Declined();

export function decline(): never {
  throw DECLINED;
}

/**
 * Follows the tokens while pgsql-ast-parser's tree is walked in written order. That yields the offsets and the exact
 * digits which the tree lacks, and it exposes a tree that drops or regroups a token.
 */
export class TokenCursor {
  private position = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.position + ahead];
  }

  accept(text: string): boolean {
    if (this.peek()?.text !== text) return false;
    this.position++;
    return true;
  }

  /** Passes over tokens that must come next, and returns the offset of the first. */
  expect(...texts: readonly string[]): number {
    const { at } = this.peek() ?? decline();
    for (const text of texts) if (!this.accept(text)) decline();
    return at;
  }

  take(kind: Token['kind']): Token {
    const token = this.tokens[this.position++] as Token | undefined;
    return token?.kind === kind ? token : decline();
  }

  /** Passes over a name that must come next, and returns its offset. */
  name(name: string): number {
    const token = this.peek() ?? decline();
    return isName(token) ? this.expect(token.kind === 'quoted' ? `"${name}"` : name) : decline();
  }

  /** `a`, or `a.b` and so on; returns the offset of the first name. */
  dottedName(names: readonly string[]): number {
    return this.separated(names, '.', (name) => this.name(name))[0];
  }

  separated<T, R>(items: readonly T[], separator: string, read: (item: T) => R): R[] {
    return items.map((item, i) => {
      if (i > 0) this.expect(separator);
      return read(item);
    });
  }

  enclosed<R>(read: () => R): R {
    this.expect('(');
    const result = read();
    this.expect(')');
    return result;
  }
}
