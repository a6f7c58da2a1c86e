/** Whether two parts of a syntax tree say the same, wherever they were written. */
export function sameSyntax(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  const keys = Object.keys(a);
  if (keys.length !== Object.keys(b).length) return false;
  return keys.every((key) => key === 'at' || sameSyntax(Reflect.get(a, key), Reflect.get(b, key)));
}
