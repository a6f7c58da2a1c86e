// A value of PostGIS's geometry or geography is its printed text: extended well-known binary, in hexadecimal.
// pgplan can make that of a point and of a rectangle, which is what queries search around and within.

export const SPATIAL_TYPES: ReadonlySet<string> = new Set(['geometry', 'geography']);

/** Longitude and latitude on the WGS 84 spheroid. */
const GEOGRAPHIC_SRID = 4326;
const ShapeCode = { point: 1, polygon: 3 } as const;
const LITTLE_ENDIAN = '01';
const HAS_SRID = 0x2000_0000;
const POINT_TEXT = /^\s*(?:srid=(\d+);)?\s*point\s*\(\s*(\S+)\s+([^\s)]+)\s*\)\s*$/i;
/** The byte order, a code without further dimensions, and the SRID if the code says that there is one. */
const HEADER = /^01(0[1-7]0000)(?:00|20([\dA-F]{8}))/;

function hex(value: number, kind: 'setUint32' | 'setFloat64'): string {
  const bytes = new Uint8Array(kind === 'setUint32' ? 4 : 8);
  new DataView(bytes.buffer)[kind](0, value, true);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0'))
    .join('')
    .toUpperCase();
}

function encode(code: number, srid: number, counts: readonly number[], coordinates: readonly number[]): string {
  const words = [...(srid > 0 ? [code + HAS_SRID, srid] : [code]), ...counts];
  return (
    LITTLE_ENDIAN +
    [...words.map((word) => hex(word, 'setUint32')), ...coordinates.map((value) => hex(value, 'setFloat64'))].join('')
  );
}

export function spatialPoint(x: number, y: number, srid = 0): string {
  return encode(ShapeCode.point, srid, [], [x, y]);
}

export function spatialRectangle(left: number, bottom: number, right: number, top: number, srid = 0): string {
  return encode(ShapeCode.polygon, srid, [1, 5], [left, bottom, left, top, right, top, right, bottom, left, bottom]);
}

/** Undefined for a value that is still in the form in which it was written. */
export function withSrid(value: string, srid: number): string | undefined {
  const [header, code] = HEADER.exec(value) ?? [];
  return (
    header && LITTLE_ENDIAN + code + (srid > 0 ? `20${hex(srid, 'setUint32')}` : '00') + value.slice(header.length)
  );
}

export function asGeography(value: string): string | undefined {
  return HEADER.exec(value)?.[2] ? value : withSrid(value, GEOGRAPHIC_SRID);
}

/** Undefined for the text of any other shape than a point. */
export function parseSpatial(typeName: string, text: string): string | undefined {
  const [, srid = 0, x, y] = POINT_TEXT.exec(text) ?? [];
  if (!Number.isFinite(Number(x) + Number(y))) return undefined;
  const point = spatialPoint(Number(x), Number(y), Number(srid));
  return typeName === 'geography' ? asGeography(point) : point;
}
