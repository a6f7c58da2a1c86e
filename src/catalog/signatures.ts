import { readTypeName } from '../types/type-names.js';

/** How the statistics file refers to a function or an operator: `public.dist(point,point)`, `<(pair,pair)`, `dist`. */
export interface Signature {
  readonly schema: string | null;
  readonly name: string;
  /** Null if there is no list. */
  readonly types: readonly string[] | null;
}

const IDENTIFIER = String.raw`"(?:[^"]|"")+"|[^".()\s]+`;
const SIGNATURE = new RegExp(String.raw`^(?:(${IDENTIFIER})\.)?(${IDENTIFIER}) ?(?:\(([^]*)\))?$`);

function unquoted(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase();
}

/** Splits at the commas that are neither quoted nor in parentheses. */
export function splitList(text: string): string[] {
  return (text.match(/(?:"[^"]*"|\([^()]*\)|[^,"(])+/g) ?? []).map((item) => item.trim());
}

export function readSignature(text: string): Signature | undefined {
  const [, schema, name, list] = SIGNATURE.exec(text.trim()) ?? [];
  const types = list === undefined ? null : splitList(list);
  if (name === undefined || types?.some((type) => !readTypeName(type))) return undefined;
  return { schema: schema === undefined ? null : unquoted(schema), name: unquoted(name), types };
}
