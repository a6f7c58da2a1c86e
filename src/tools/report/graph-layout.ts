/** The layout library. It is handed down, so that only a caller who draws pays for loading it. */
export type Forces = typeof import('d3-force');

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** `x` and `y` are its centre. */
export interface Box extends Size {
  readonly x: number;
  readonly y: number;
}

export interface Layout extends Size {
  readonly boxes: readonly Box[];
}

type Link = readonly [from: number, to: number];

interface Body {
  x: number;
  y: number;
  readonly radius: number;
}

/** The simulation knows only discs, so it runs in a space that is narrower by this factor. */
const STRETCH = 1.7;
const GAP = 9;
const RING_PER_NEIGHBOUR = 6;
const MARGIN = 8;
const STEPS = 400;

/** On a circle in depth-first order no two edges of a tree cross, and the forces then seldom tangle them. */
function depthFirst(count: number, links: readonly Link[]): number[] {
  const neighbours = Array.from({ length: count }, (): number[] => []);
  for (const [from, to] of links) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  const seen = new Set<number>();
  const stack = [...neighbours.keys()].reverse();
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    if (!seen.has(next)) stack.push(...neighbours[next].toReversed());
    seen.add(next);
  }
  return [...seen];
}

/** Places boxes so that linked ones are near and none overlap. The same input gives the same picture. */
export function layOut(forces: Forces, sizes: readonly Size[], links: readonly Link[]): Layout {
  const { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } = forces;
  const bodies: Body[] = sizes.map(({ width, height }) => ({
    x: 0,
    y: 0,
    radius: Math.hypot(width / STRETCH, height) / 2,
  }));
  depthFirst(sizes.length, links).forEach((body, place) => {
    const angle = Math.PI * (1 + (2 * place) / sizes.length);
    bodies[body].x = 12 * sizes.length * Math.cos(angle);
    bodies[body].y = 12 * sizes.length * Math.sin(angle);
  });
  // A small graph has room for longer edges.
  const slack = GAP + Math.min(20, 150 / sizes.length);
  const degrees = bodies.map((_, body) => links.filter((link) => link.includes(body)).length);
  const springs = links.map(([from, to]) => {
    const [source, target] = [bodies[from], bodies[to]];
    // The many neighbours of a hub need a wider ring.
    const ring = RING_PER_NEIGHBOUR * Math.abs(degrees[from] - degrees[to]);
    return { source, target, length: Math.max(source.radius + target.radius + slack, ring) };
  });
  forceSimulation(bodies)
    .alphaDecay(1 - 0.001 ** (1 / STEPS))
    .force(
      'link',
      forceLink<Body, (typeof springs)[number]>(springs).distance(({ length }) => length),
    )
    .force('repel', forceManyBody().strength(-170))
    .force('collide', forceCollide<Body>(({ radius }) => radius + GAP / 3).iterations(4))
    .force('x', forceX().strength(0.07))
    .force('y', forceY().strength(0.07))
    .stop()
    .tick(STEPS);

  const placed = sizes.map((size, i) => ({ ...size, x: bodies[i].x * STRETCH, y: bodies[i].y }));
  const left = Math.min(...placed.map(({ x, width }) => x - width / 2)) - MARGIN;
  const top = Math.min(...placed.map(({ y, height }) => y - height / 2)) - MARGIN;
  const boxes = placed.map((box) => ({ ...box, x: Math.round(box.x - left), y: Math.round(box.y - top) }));
  return {
    boxes,
    width: Math.ceil(Math.max(...boxes.map(({ x, width }) => x + width / 2))) + MARGIN,
    height: Math.ceil(Math.max(...boxes.map(({ y, height }) => y + height / 2))) + MARGIN,
  };
}

/** Where the line from the centre of `box` to that of `other` leaves `box`. */
export function exitPoint(box: Box, other: Box): string {
  const [dx, dy] = [other.x - box.x, other.y - box.y];
  const share = Math.min(box.width / 2 / Math.abs(dx), box.height / 2 / Math.abs(dy), 1);
  return `${(box.x + dx * share).toFixed(1)},${(box.y + dy * share).toFixed(1)}`;
}
