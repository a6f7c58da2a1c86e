import { baseType, Types } from '../../types/builtin.js';
import type { Datum } from '../../types/model.js';
import type { Hstore } from '../../types/values/hstore.js';
import { isJsonArray, isJsonObject, type Json, type Jsonb } from '../../types/values/json.js';
import { trigramsOf } from '../../types/values/trigrams.js';
import { distinctCount, duplicateGroups, type StoredKey, widthOf } from './layout.js';

// GIN and GiST index the parts of a value: elements, words, trigrams, JSON's keys and scalars. This estimates how many
// different parts a column has and how common each is, from its statistics.

/** Parts that are equally common. */
export interface PartGroup {
  readonly count: number;
  /** The rows that have each. */
  readonly rows: number;
  readonly bytes: number;
}

/** `place` tells parts apart that are drawn from different stocks, as the values under two keys of a document are. */
type Part = readonly [place: string, text: string];

interface Splitter {
  split(value: Datum): Iterable<Part>;
  /** Of a stored part, unless it is stored as text. */
  readonly bytes?: number;
  /** Of the value, for each part, where there is no sample to go by. */
  readonly bytesPerPart: number;
  /** In prose, more text keeps bringing new words. */
  readonly isProse?: boolean;
}

const HASH_BYTES = 4;
/** A lexeme's place in the directory of a tsvector, and one position. */
const LEXEME_OVERHEAD = 8.5;
const TYPICAL_PART_BYTES = 8;
/** ANALYZE lists no element below this share of all occurrences, and by default at most a thousand. */
const LEAST_LISTED_SHARE = 6.3e-5;
const FULL_LIST = 500;
/** How much rarer than that limit the other elements are taken to be. */
const TAIL_RARITY = 2.5;

function* jsonParts(json: Json, path: string, withKeys: boolean): Iterable<Part> {
  if (isJsonArray(json)) for (const item of json) yield* jsonParts(item, path, withKeys);
  else if (!isJsonObject(json)) yield [path, String(json)];
  else {
    for (const [key, item] of json) {
      if (withKeys) yield ['', key];
      yield* jsonParts(item, `${path}.${key}`, withKeys);
    }
  }
}

function splitterOf({ type, opclass, isParsedText }: StoredKey): Splitter | undefined {
  const unplaced = (texts: Iterable<string>): Part[] => Array.from(texts, (text) => ['', text]);
  const words = (value: Datum): Part[] =>
    unplaced(
      String(value)
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu) ?? [],
    );
  const base = baseType(type);
  if (isParsedText) return { split: words, bytesPerPart: 8, isProse: true };
  if (opclass?.endsWith('_trgm_ops'))
    return { split: (value) => unplaced(trigramsOf(String(value))), bytes: HASH_BYTES, bytesPerPart: 1 };
  if (base === Types.jsonb) {
    const withKeys = opclass !== 'jsonb_path_ops';
    const split = (value: Datum): Iterable<Part> => jsonParts((value as Jsonb).root, '', withKeys);
    return withKeys ? { split, bytesPerPart: 12 } : { split, bytes: HASH_BYTES, bytesPerPart: 24 };
  }
  if (base.name !== 'hstore') return undefined;
  const pairs = (value: Datum): Part[] =>
    [...(value as Hstore)].flatMap(([key, text]): Part[] => [
      ['', key],
      [key, text ?? ''],
    ]);
  return { split: pairs, bytesPerPart: 10 };
}

function presentShare({ stats }: StoredKey): number {
  return 1 - (stats?.nullFrac ?? 0);
}

/** Without a sample, each part is taken to be as common as the square root of all their occurrences. */
function guessedParts(key: StoredKey, rows: number, perRow: number, bytes = TYPICAL_PART_BYTES): PartGroup[] {
  const occurrences = rows * presentShare(key) * Math.max(1, perRow);
  const count = Math.sqrt(occurrences) * TAIL_RARITY ** 2;
  return [{ count: Math.min(count, occurrences), rows: Math.max(1, occurrences / count), bytes }];
}

/** Arrays and tsvectors have statistics on their elements. */
function listedParts(key: StoredKey, rows: number): PartGroup[] {
  const { type, stats } = key;
  const { element } = baseType(type);
  const listed = stats?.elementFreqs.slice(0, element ? -3 : -2) ?? [];
  const texts = element && element.length > 0 ? [] : (stats?.values(type).elements ?? []);
  const textBytes = texts.reduce((sum: number, text) => sum + String(text).length + 1, 0) / texts.length;
  const bytes = element && element.length > 0 ? element.length : textBytes || TYPICAL_PART_BYTES;
  const perRow = stats?.elementCountHistogram.at(-1) ?? widthOf(key) / (bytes + (element ? 0 : LEXEME_OVERHEAD - 1));
  if (listed.length === 0) return guessedParts(key, rows, perRow, bytes);

  const present = rows * presentShare(key);
  const unlisted = Math.max(0, perRow - listed.reduce((sum, share) => sum + share, 0));
  const least = listed.reduce((a, b) => Math.min(a, b), 1);
  const each = Math.max(
    1,
    (present * (listed.length >= FULL_LIST ? least : LEAST_LISTED_SHARE * perRow)) / TAIL_RARITY,
  );
  // A tsvector's count of words is itself an estimate, so a short list is taken to be whole.
  const hasTail = element !== null || listed.length >= FULL_LIST;
  const groups = listed.map((share) => ({ count: 1, rows: share * present, bytes }));
  return hasTail ? [...groups, { count: (unlisted * present) / each, rows: each, bytes }] : groups;
}

interface Sighting {
  share: number;
  /** In how many of the histogram's bounds it was seen; infinite if in a common value. */
  times: number;
  readonly bytes: number;
}

/** The parts seen once stand for all that the sample missed, whose number is Chao's estimate. */
function groupsOfPlace(seen: readonly Sighting[], rows: number, isProse: boolean, most: number): PartGroup[] {
  const once = seen.filter(({ times }) => times === 1);
  const groups = seen
    .filter(({ times }) => times > 1)
    .map(({ share, bytes }) => ({ count: 1, rows: share * rows, bytes }));
  if (once.length === 0) return groups;
  const twice = seen.filter(({ times }) => times === 2).length;
  const occurrences = once.length * once[0].share * rows;
  const closed =
    twice === 0 && once.length > seen.length / 2 ? occurrences : once.length + once.length ** 2 / (2 * twice + 2);
  // Heaps' law, with the exponent that the sample shows, errs to the other side.
  const open = seen.length * (once[0].share * rows) ** (once.length / seen.length);
  const count = Math.min(isProse ? Math.sqrt(closed * open) : closed, occurrences, isProse ? Infinity : most);
  const bytes = once.reduce((sum, sighting) => sum + sighting.bytes, 0) / once.length;
  return [...groups, { count, rows: occurrences / count, bytes }];
}

/** The common values and the histogram's bounds are a sample of whole values, which are taken apart here. */
function sampledParts(key: StoredKey, rows: number, splitter: Splitter): PartGroup[] {
  const { stats, type } = key;
  const { common = [], histogram = [] } = stats?.values(type) ?? {};
  if (!stats || common.length + histogram.length === 0)
    return guessedParts(key, rows, widthOf(key) / splitter.bytesPerPart, splitter.bytes);
  const places = new Map<string, Map<string, Sighting>>();
  const note = (value: Datum, share: number, times: number): void => {
    const counted = new Set<Sighting>();
    for (const [place, text] of splitter.split(value)) {
      const sightings = places.get(place) ?? new Map<string, Sighting>();
      const sighting = sightings.get(text) ?? { share: 0, times: 0, bytes: splitter.bytes ?? text.length + 2 };
      places.set(place, sightings.set(text, sighting));
      if (counted.has(sighting)) continue;
      counted.add(sighting);
      sighting.share += share;
      sighting.times += times;
    }
  };
  const rest = Math.max(
    0,
    stats.commonFreqs.reduce((left, share) => left - share, presentShare(key)),
  );
  // Among nearly unique values, those that ANALYZE happened to meet twice say little.
  const isNearlyUnique = distinctCount(key, rows) > rows / 10 && rest > presentShare(key) / 2 && histogram.length > 0;
  if (!isNearlyUnique) common.forEach((value, i) => note(value, stats.commonFreqs[i], Infinity));
  for (const value of histogram) note(value, (isNearlyUnique ? presentShare(key) : rest) / histogram.length, 1);
  // Bounds are spread evenly, so the field that they sort by seems unique. In a column with repeats it is not, and it
  // shares the column's variety with the other fields.
  const distinct = distinctCount(key, rows);
  const variety = [...places].reduce(
    (product, [place, { size }]) => (place && size < histogram.length / 2 ? product * size : product),
    1,
  );
  const most = distinct < 0.9 * rows ? Math.max(distinct / Math.sqrt(variety), histogram.length) : Infinity;
  return [...places].flatMap(([place, seen]) =>
    groupsOfPlace([...seen.values()], rows, splitter.isProse ?? false, place ? most : Infinity),
  );
}

/** Undefined for a key that is indexed whole. */
export function partsOf(key: StoredKey, rows: number): PartGroup[] | undefined {
  const splitter = splitterOf(key);
  if (splitter) return sampledParts(key, rows, splitter);
  const { element, name } = baseType(key.type);
  return element || name === 'tsvector' ? listedParts(key, rows) : undefined;
}

/** A key that is indexed whole is its own one part. */
export function wholeValues(key: StoredKey, rows: number): PartGroup[] {
  return duplicateGroups([key], rows).map(([count, size]) => ({ count, rows: size, bytes: widthOf(key) }));
}
