import type { CatalogDocument } from './format.js';

const LINE_WIDTH = 120;

function isScalar(value: unknown): boolean {
  return typeof value !== 'object' || value === null;
}

function print(value: unknown, indent: string): string {
  if (isScalar(value) || (Array.isArray(value) && value.flat().every(isScalar))) return JSON.stringify(value);
  const inner = `${indent}  `;
  const parts = Array.isArray(value)
    ? value.map((item) => print(item, inner))
    : Object.entries(value as object)
        .filter(
          ([key, field]) =>
            field !== undefined && (!Array.isArray(field) || field.length > 0 || REQUIRED_LISTS.has(key)),
        )
        .map(([key, field]) => `${JSON.stringify(key)}: ${print(field, inner)}`);
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const line =
    parts.length <= 8 && parts.every((part) => part.length < LINE_WIDTH)
      ? `${open}${parts.join(', ')}${close}`
      : undefined;
  if (line && !line.includes('\n') && line.length + indent.length <= LINE_WIDTH) return line;
  return `${open}\n${parts.map((part) => inner + part).join(',\n')}\n${indent}${close}`;
}

/** Lists that mean something even when empty. */
const REQUIRED_LISTS = new Set(['tables', 'columns', 'labels', 'search_path']);

/** JSON with one statistic a line, so that two snapshots can be compared by `diff`. */
export function formatCatalog(document: CatalogDocument): string {
  return `${print(document, '')}\n`;
}
