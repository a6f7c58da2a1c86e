import { badInput } from './errors.js';
import { formatFloat, parseFloatValue } from './float.js';

// A geometric value is its printed text.

function readNumbers(text: string, count: number, typeName: string): number[] {
  const items = text.replace(/[()<>]/g, '').split(',');
  if (items.length !== count) throw badInput(typeName, text);
  return items.map((item) => parseFloatValue(item, false));
}

export function makePoint(x: number, y: number): string {
  return `(${formatFloat(x, false)},${formatFloat(y, false)})`;
}

export function parsePoint(text: string): string {
  const [x, y] = readNumbers(text, 2, 'point');
  return makePoint(x, y);
}

/** The upper right corner comes first. */
export function parseBox(text: string): string {
  const [x1, y1, x2, y2] = readNumbers(text, 4, 'box');
  return `${makePoint(Math.max(x1, x2), Math.max(y1, y2))},${makePoint(Math.min(x1, x2), Math.min(y1, y2))}`;
}

export function parseCircle(text: string): string {
  const [x, y, radius] = readNumbers(text, 3, 'circle');
  return `<${makePoint(x, y)},${formatFloat(radius, false)}>`;
}
