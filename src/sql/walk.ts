import type { Expression, FromItem, GroupItem, Query } from './syntax.js';

export type SyntaxNode = Expression | FromItem | GroupItem | Query;

/** Frame edges have a `kind` too, but none that a node has. */
function isNode(value: object): value is SyntaxNode {
  return 'kind' in value;
}

/** A copy of any part of a syntax tree. A node that `replace` answers for is not entered. */
export function mapSyntax<T>(part: T, replace: (node: SyntaxNode) => SyntaxNode | undefined): T {
  if (typeof part !== 'object' || part === null) return part;
  return ((isNode(part) && replace(part)) || mapParts(part, replace)) as T;
}

/** Like `mapSyntax`, for what lies within `part` alone. */
export function mapParts<T extends object>(part: T, replace: (node: SyntaxNode) => SyntaxNode | undefined): T {
  if (Array.isArray(part)) return part.map((item: unknown) => mapSyntax(item, replace)) as T;
  return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, mapSyntax(value, replace)])) as T;
}

export function forEachSyntax(part: unknown, visit: (node: SyntaxNode) => 'skip' | void): void {
  if (typeof part !== 'object' || part === null || (isNode(part) && visit(part) === 'skip')) return;
  for (const value of Object.values(part)) forEachSyntax(value, visit);
}
