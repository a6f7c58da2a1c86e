import { align8 } from '../../support/arithmetic.js';
import { baseType } from '../../types/builtin.js';
import {
  dataBytes,
  INDEX_PAGE_SPACE,
  INDEX_TUPLE_HEADER,
  type IndexLayout,
  LINE_POINTER,
  type StoredKey,
  widthOf,
} from './layout.js';
import { partsOf } from './parts.js';

// GiST and SP-GiST. A GiST entry holds what its operator class makes of the value: a box, a pair of bounds, hashes.

/** How full pages are left by splitting, as measured. */
const FILL = { regions: 0.67, signatures: 0.8, spgist: 0.72 };
const BOX_BYTES = 32;
const SIGNATURE_HEADER = 8;
/** A tsvector's hashes give way to a signature of fixed size when they would take more than this. */
const MAX_HASHES_BYTES = 510;
const FIXED_SIGNATURE_BYTES = { tsvector: 124, hstore: 16 };
const SPGIST_LEAF_HEADER = 16;

function signatureBytes(key: StoredKey, rows: number): number | undefined {
  if (baseType(key.type).name === 'hstore') return SIGNATURE_HEADER + FIXED_SIGNATURE_BYTES.hstore;
  const parts = partsOf(key, rows);
  if (!parts) return undefined;
  const perRow = parts.reduce((sum, group) => sum + group.count * group.rows, 0) / Math.max(1, rows);
  if (key.opclass === 'gist_trgm_ops') return SIGNATURE_HEADER + 3 * perRow;
  return SIGNATURE_HEADER + (4 * perRow > MAX_HASHES_BYTES ? FIXED_SIGNATURE_BYTES.tsvector : 4 * perRow);
}

function regionBytes(key: StoredKey): number {
  const { category, name } = baseType(key.type);
  if (category === 'G') return BOX_BYTES;
  // btree_gist stores a scalar as the range from it to itself.
  const isScalar = category !== 'R' && category !== 'I' && name !== 'ltree';
  return (isScalar ? 2 : 1) * widthOf(key);
}

export function searchTreePages({ method, keys, include }: IndexLayout, rows: number): number {
  const pagesOf = (entry: number, fill: number): number =>
    Math.max(1, Math.ceil((rows * (Math.min(entry, INDEX_PAGE_SPACE / 3) + LINE_POINTER)) / (fill * INDEX_PAGE_SPACE)));
  if (method === 'spgist')
    return pagesOf(SPGIST_LEAF_HEADER + align8(dataBytes([...keys, ...include], true)), FILL.spgist);
  const signatures = keys.map((key) => signatureBytes(key, rows));
  const bytes = keys.reduce((sum, key, i) => sum + (signatures[i] ?? regionBytes(key)), dataBytes(include, true));
  return pagesOf(INDEX_TUPLE_HEADER + align8(Math.round(bytes)), signatures[0] ? FILL.signatures : FILL.regions);
}
