import type * as Pg from 'libpg-query';
import type { Frame, FrameEdge, WindowDefinition } from '../syntax.js';
import { readExpressions, readOptional, readOrderings } from './expressions.js';
import type { Reader } from './reader.js';

/** The bits of `frameOptions`. */
const WRITTEN = 0x1;
const ROWS = 0x4;
const GROUPS = 0x8;
const BETWEEN = 0x10;
/** For the frame's start; the bit for its end is the next higher. */
const EDGES: readonly (readonly [number, FrameEdge['kind']])[] = [
  [0x20, 'unbounded preceding'],
  [0x80, 'unbounded following'],
  [0x200, 'current row'],
  [0x800, 'preceding'],
  [0x2000, 'following'],
];
const EXCLUSIONS: readonly (readonly [number, Frame['exclude']])[] = [
  [0x8000, 'current row'],
  [0x10000, 'group'],
  [0x20000, 'ties'],
];

function readFrame(reader: Reader, { frameOptions: bits = 0, startOffset, endOffset }: Pg.WindowDef): Frame | null {
  if (!(bits & WRITTEN)) return null;
  const edge = (shift: number, offset: Pg.Node | undefined): FrameEdge => ({
    kind: EDGES.find(([bit]) => bits & (bit << shift))![1],
    offset: readOptional(reader, offset),
  });
  return {
    unit: bits & ROWS ? 'rows' : bits & GROUPS ? 'groups' : 'range',
    between: (bits & BETWEEN) !== 0,
    start: edge(0, startOffset),
    end: edge(1, endOffset),
    exclude: EXCLUSIONS.find(([bit]) => bits & bit)?.[1] ?? null,
  };
}

export function readWindow(reader: Reader, window: Pg.WindowDef): WindowDefinition {
  return {
    at: reader.place(window.location),
    name: window.name ?? null,
    base: window.refname ?? null,
    partitionBy: readExpressions(reader, window.partitionClause),
    orderBy: readOrderings(reader, window.orderClause),
    frame: readFrame(reader, window),
  };
}

export function readOver(reader: Reader, over: Pg.WindowDef | undefined): WindowDefinition | string | null {
  return over ? (over.name ?? readWindow(reader, over)) : null;
}
