import { badInput } from './errors.js';
import { formatFloat, parseFloatValue } from './float.js';

// A geometric value is its printed text.

export type Point = readonly [x: number, y: number];

/** The numbers of a value in any spelling. Without a `count`, they must come in pairs. */
export function readNumbers(text: string, typeName = 'point', count?: number): number[] {
  const items = text.replace(/[()<>[\]{}]/g, '').split(',');
  if (count === undefined ? items.length % 2 !== 0 : items.length !== count) throw badInput(typeName, text);
  return items.map((item) => parseFloatValue(item, false));
}

export function readPoints(text: string, typeName?: string, count?: number): Point[] {
  const numbers = readNumbers(text, typeName, count && 2 * count);
  return numbers.flatMap((x, i) => (i % 2 === 0 ? [[x, numbers[i + 1]] as const] : []));
}

export function makePoint([x, y]: Point): string {
  return `(${formatFloat(x, false)},${formatFloat(y, false)})`;
}

/** A segment or an open path has square brackets; a polygon or a closed path, round ones. */
export function makePath(points: readonly Point[], brackets: '[]' | '()'): string {
  return brackets[0] + points.map(makePoint).join() + brackets[1];
}

/** The box around the points. The upper right corner comes first. */
export function makeBox(points: readonly Point[]): string {
  const corner = (pick: typeof Math.max): string =>
    makePoint(points.reduce(([x, y], [u, v]) => [pick(x, u), pick(y, v)]));
  return `${corner(Math.max)},${corner(Math.min)}`;
}

export function makeCircle(center: Point, radius: number): string {
  return `<${makePoint(center)},${formatFloat(radius, false)}>`;
}

function parseCircle(text: string): string {
  const [x, y, radius] = readNumbers(text, 'circle', 3);
  if (radius < 0) throw badInput('circle', text);
  return makeCircle([x, y], radius);
}

/** `{A,B,C}` for the line Ax + By + C = 0, which may also be given by two of its points. */
function parseLine(text: string): string {
  const print = (numbers: readonly number[]): string => `{${numbers.map((value) => formatFloat(value, false)).join()}}`;
  if (text.trimStart().startsWith('{')) return print(readNumbers(text, 'line', 3));
  const [[x, y], [u, v]] = readPoints(text, 'line', 2);
  if (x === u && y === v) throw badInput('line', text);
  const slope = (y - v) / (x - u);
  return print(x === u ? [-1, 0, x] : y === v ? [0, -1, y] : [slope, -1, y - slope * x + 0]);
}

export const GEOMETRY_READERS: Readonly<Record<string, (text: string) => string>> = {
  point: (text) => makePoint(readPoints(text, 'point', 1)[0]),
  lseg: (text) => makePath(readPoints(text, 'lseg', 2), '[]'),
  box: (text) => makeBox(readPoints(text, 'box', 2)),
  path: (text) => makePath(readPoints(text, 'path'), text.trimStart().startsWith('[') ? '[]' : '()'),
  polygon: (text) => makePath(readPoints(text, 'polygon'), '()'),
  circle: parseCircle,
  line: parseLine,
};
