// The constructors of geometric values, and the measures and tests that queries apply to constants.
import {
  GEOMETRY_READERS,
  makeBox,
  makeCircle,
  makePath,
  makePoint,
  type Point,
  readNumbers,
  readPoints,
} from '../values/geometry.js';
import type { FunctionTable } from './call.js';

/** PostgreSQL takes coordinates that differ by no more than this to be equal. */
const EPSILON = 1e-6;

const pointOf = (text: string): Point => readPoints(text)[0];
const pointsOf = (...texts: string[]): Point[] => texts.flatMap((text) => readPoints(text));

function circleOf(text: string): { center: Point; radius: number } {
  const [x, y, radius] = readNumbers(text, 'circle', 3);
  return { center: [x, y], radius };
}

/** The longer side is factored out, as the server does it, so that the last digit agrees. */
function distance([x, y]: Point, [u, v]: Point): number {
  const [long, short] = [Math.abs(x - u), Math.abs(y - v)].sort((a, b) => b - a);
  return short === 0 || long === Infinity ? long : long * Math.sqrt(1 + (short / long) * (short / long));
}

/** The mean of the corners. */
function centerOf(text: string): Point {
  const points = readPoints(text);
  const [x, y] = points.reduce(([a, b], [c, d]) => [a + c, b + d]);
  return [x / points.length, y / points.length];
}

function sideOf(box: string, axis: 0 | 1): number {
  const [high, low] = readPoints(box);
  return high[axis] - low[axis];
}

/** A point counts as a box of no size. */
function encloses(box: string, inner: string, slack: number): boolean {
  const [high, low] = readPoints(box);
  return readPoints(inner).every((point) =>
    [0, 1].every((axis) => point[axis] <= high[axis] + slack && point[axis] >= low[axis] - slack),
  );
}

function inCircle(circle: string, point: string): boolean {
  const { center, radius } = circleOf(circle);
  return distance(center, pointOf(point)) <= radius;
}

/** Points are added, multiplied and divided as complex numbers. */
const POINT_ARITHMETIC: Readonly<Record<string, (a: Point, b: Point) => Point>> = {
  '+': ([x, y], [u, v]) => [x + u, y + v],
  '-': ([x, y], [u, v]) => [x - u, y - v],
  '*': ([x, y], [u, v]) => [x * u - y * v, x * v + y * u],
};

function transforms([name, move]: [string, (a: Point, b: Point) => Point]): [
  string,
  (shape: string, by: string) => string,
][] {
  const moved = (shape: string, by: string): Point[] => readPoints(shape).map((point) => move(point, pointOf(by)));
  return [
    [`${name}(point,point)`, (point, by): string => makePoint(moved(point, by)[0])],
    [`${name}(box,point)`, (box, by): string => makeBox(moved(box, by))],
    [`${name}(path,point)`, (path, by): string => makePath(moved(path, by), path.startsWith('[') ? '[]' : '()')],
    [
      `${name}(circle,point)`,
      (circle, by): string => {
        const { center, radius } = circleOf(circle);
        return makeCircle(move(center, pointOf(by)), name === '*' ? radius * distance(pointOf(by), [0, 0]) : radius);
      },
    ],
  ];
}

export const GEOMETRY: FunctionTable = {
  'point(float,float)': (x: number, y: number) => makePoint([x, y]),
  'point(box) point(lseg) point(polygon) center(box) @@(box) @@(lseg) @@(polygon)': (shape: string) =>
    makePoint(centerOf(shape)),
  'point(circle) center(circle) @@(circle)': (circle: string) => makePoint(circleOf(circle).center),
  'box(point) box(polygon)': (shape: string) => makeBox(readPoints(shape)),
  'box(point,point) bound_box(box,box)': (a: string, b: string) => makeBox(pointsOf(a, b)),
  'box(circle)': (circle: string) => {
    const {
      center: [x, y],
      radius,
    } = circleOf(circle);
    const half = radius / Math.SQRT2;
    return makeBox([
      [x + half, y + half],
      [x - half, y - half],
    ]);
  },
  'circle(point,float)': (center: string, radius: number) => makeCircle(pointOf(center), radius),
  'circle(box)': (box: string) => makeCircle(centerOf(box), distance(centerOf(box), pointOf(box))),
  'lseg(point,point)': (a: string, b: string) => makePath(pointsOf(a, b), '[]'),
  'line(point,point)': (a: string, b: string) => GEOMETRY_READERS.line(`${a},${b}`),
  'lseg(box) diagonal(box) popen(path)': (shape: string) => makePath(readPoints(shape), '[]'),
  'path(polygon) pclose(path)': (shape: string) => makePath(readPoints(shape), '()'),
  'polygon(path)': (path: string) => (path.startsWith('(') ? path : undefined),
  'polygon(box)': (box: string) => {
    const [[right, top], [left, bottom]] = readPoints(box);
    return makePath(
      [
        [left, bottom],
        [left, top],
        [right, top],
        [right, bottom],
      ],
      '()',
    );
  },
  ...Object.fromEntries(Object.entries(POINT_ARITHMETIC).flatMap(transforms)),

  'width(box)': (box: string) => sideOf(box, 0),
  'height(box)': (box: string) => sideOf(box, 1),
  'area(box)': (box: string) => sideOf(box, 0) * sideOf(box, 1),
  'area(circle)': (circle: string) => circleOf(circle).radius ** 2 * Math.PI,
  'radius(circle)': (circle: string) => circleOf(circle).radius,
  'diameter(circle)': (circle: string) => 2 * circleOf(circle).radius,
  'length(lseg) @-@(lseg)': (segment: string) => distance(...(readPoints(segment) as [Point, Point])),
  'npoints(path) npoints(polygon) #(path) #(polygon)': (shape: string) => readPoints(shape).length,
  '<->(point,point) <->(box,box)': (a: string, b: string) => distance(centerOf(a), centerOf(b)),

  '@>(box,point)': (box: string, point: string) => encloses(box, point, 0),
  '<@(point,box)': (point: string, box: string) => encloses(box, point, 0),
  '@>(box,box)': (a: string, b: string) => encloses(a, b, EPSILON),
  '<@(box,box)': (a: string, b: string) => encloses(b, a, EPSILON),
  '~=(point,point) ~=(box,box)': (a: string, b: string) =>
    readNumbers(a).every((value, i) => Math.abs(value - readNumbers(b)[i]) <= EPSILON),
  '&&(box,box)': (a: string, b: string) => {
    const [high, low, otherHigh, otherLow] = pointsOf(a, b);
    return [0, 1].every((axis) => low[axis] <= otherHigh[axis] + EPSILON && otherLow[axis] <= high[axis] + EPSILON);
  },
  '@>(circle,point)': inCircle,
  '<@(point,circle)': (point: string, circle: string) => inCircle(circle, point),
};
