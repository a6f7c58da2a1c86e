import type { IndexInfo } from '../../jointree/index-info.js';

/** What an index method can do. */
export interface IndexAbilities {
  /** Return rows one by one, not just a bitmap. */
  readonly returnsRows: boolean;
  readonly fillsBitmaps: boolean;
  readonly isOrdered: boolean;
  readonly ordersByDistance: boolean;
  readonly searchesArrays: boolean;
  readonly searchesNulls: boolean;
  readonly needsFirstKey: boolean;
  readonly isParallel: boolean;
}

const BITMAP_ONLY: IndexAbilities = {
  returnsRows: false,
  fillsBitmaps: true,
  isOrdered: false,
  ordersByDistance: false,
  searchesArrays: false,
  searchesNulls: false,
  needsFirstKey: false,
  isParallel: false,
};
const BTREE = {
  ...BITMAP_ONLY,
  returnsRows: true,
  isOrdered: true,
  searchesArrays: true,
  searchesNulls: true,
  isParallel: true,
};
const TREE_OF_REGIONS = { ...BITMAP_ONLY, returnsRows: true, ordersByDistance: true, searchesNulls: true };
const NEAREST_ONLY = { ...BITMAP_ONLY, returnsRows: true, fillsBitmaps: false, ordersByDistance: true };

const ABILITIES: ReadonlyMap<string, IndexAbilities> = new Map([
  ['btree', BTREE],
  ['hash', { ...BITMAP_ONLY, returnsRows: true, needsFirstKey: true }],
  ['gist', TREE_OF_REGIONS],
  ['spgist', TREE_OF_REGIONS],
  ['gin', BITMAP_ONLY],
  ['brin', { ...BITMAP_ONLY, searchesNulls: true }],
  ['bloom', BITMAP_ONLY],
  ['hnsw', NEAREST_ONLY],
  ['ivfflat', NEAREST_ONLY],
]);

export function abilitiesOf({ index }: IndexInfo): IndexAbilities {
  return index.method === 'btree' ? BTREE : (ABILITIES.get(index.method) ?? BITMAP_ONLY);
}

export function isKnownMethod({ index }: IndexInfo): boolean {
  return index.method === 'btree' || ABILITIES.has(index.method);
}
