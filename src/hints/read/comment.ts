// The language of pg_hint_plan's comments. Nothing in one is an error: a hint with wrong arguments is passed over, and
// bad syntax ends the reading.
import {
  ANY_LOOP,
  ANY_MERGE,
  type Demand,
  type Hint,
  type HintSet,
  type JoinGroup,
  Method,
  type Methods,
  namesIn,
} from '../../query/hints.js';
import { didYouMean } from '../../support/suggest.js';
import { clipName, MAX_NAME_BYTES } from '../../types/text.js';
import type { HintSupport } from '../../support/hint-extensions.js';
import { MOST_NESTING } from './advice.js';

type Argument = string | Argument[];
/** A hint without its text, or what is wrong with the arguments. */
type Reading = (Demand & { readonly relations: Hint['relations'] }) | string;
type Keyword = (words: readonly string[]) => Reading;

export const SCAN_KEYWORDS: Readonly<Record<string, Methods>> = {
  SeqScan: Method.seqScan,
  IndexScan: Method.indexScan,
  IndexOnlyScan: Method.indexOnlyScan,
  BitmapScan: Method.bitmapScan,
  TidScan: Method.tidScan,
};

export const JOIN_KEYWORDS: Readonly<Record<string, Methods>> = {
  NestLoop: ANY_LOOP,
  MergeJoin: ANY_MERGE,
  HashJoin: Method.hashJoin,
  Memoize: Method.memoizedLoop,
};

const BY_INDEX = Method.indexScan | Method.indexOnlyScan | Method.bitmapScan;
const TOKEN = /"(?:[^"]|"")*"|[^\s()"]+|\S/g;

const clipped = (name: string): string => clipName(name, MAX_NAME_BYTES);
const named = (words: readonly string[]): Hint['relations'] => words.map((word) => ({ alias: clipped(word) }));

function scanKeyword(methods: Methods, isBan: boolean, arePatterns = false): Keyword {
  return (words) => {
    if (words.length === 0) return 'it needs a table';
    if (words.length > 1 && (isBan || !(methods & BY_INDEX))) return 'it takes one table, and nothing else';
    const indexes = words.slice(1).map((name) => ({ name: arePatterns ? name : clipped(name) }));
    return { kind: 'scan', relations: named(words.slice(0, 1)), methods, isBan, indexes, arePatterns };
  };
}

function joinKeyword(methods: Methods, isBan: boolean): Keyword {
  return (words) =>
    words.length < 2 ? 'it needs two relations or more' : { kind: 'join', relations: named(words), methods, isBan };
}

function readRows(words: readonly string[]): Reading {
  const [, sign, digits] = /^([#+*-])(.+)$/.exec(words.at(-1) ?? '') ?? [];
  const value = Number(digits);
  if (!Number.isFinite(value)) return 'it must end in a correction such as #10, +10, -10 or *10';
  if (words.length < 3) return 'it corrects joins only, and so needs two relations or more';
  const change = sign === '#' ? 'set' : sign === '*' ? 'multiply' : 'add';
  return { kind: 'rows', relations: named(words.slice(0, -1)), change, value: sign === '-' ? -value : value };
}

function readParallel(words: readonly string[]): Reading {
  const [, count, strength = 'soft'] = words;
  if (words.length > 3 || !/^\d{1,4}$/.test(count ?? '') || !/^(soft|hard)$/i.test(strength))
    return 'it takes a table, a number of workers, and soft or hard';
  const isForced = strength.toLowerCase() === 'hard';
  return { kind: 'workers', relations: named(words.slice(0, 1)), workers: Number(count), isForced };
}

function readSet(words: readonly string[]): Reading {
  if (words.length !== 2) return "it takes a setting's name and its value";
  return { kind: 'setting', relations: [], name: words[0], value: words[1] };
}

function readDisableIndex(words: readonly string[]): Reading {
  if (words.length < 2) return 'it takes a table and its indexes';
  const indexes = words.slice(1).map((name) => ({ name: clipped(name) }));
  return { kind: 'hide-indexes', relations: named(words.slice(0, 1)), indexes };
}

/** `Leading(a b c)` leaves the sides of each join open, and `Leading(((a b) c))` fixes them. */
function readLeading(args: readonly Argument[]): Reading {
  const arePairs = (arg: Argument): boolean => typeof arg === 'string' || (arg.length === 2 && arg.every(arePairs));
  const groupOf = (list: readonly Argument[], hasSides: boolean): JoinGroup => ({
    members: list.map((arg) => (typeof arg === 'string' ? named([arg])[0] : groupOf(arg, true))),
    hasSides,
  });
  const [first] = args;
  if (!Array.isArray(first) && args.length < 2) return 'it needs two relations or more';
  if (Array.isArray(first) && !arePairs(first)) return 'each pair of inner parentheses must hold two members';
  const order = Array.isArray(first) ? groupOf(first, true) : groupOf(args, false);
  return { kind: 'order', order, relations: namesIn(order) };
}

const KEYWORDS = new Map<string, Keyword>([
  ['Rows', readRows],
  ['Parallel', readParallel],
  ['Set', readSet],
  ['DisableIndex', readDisableIndex],
]);
for (const [name, methods] of Object.entries(SCAN_KEYWORDS)) {
  KEYWORDS.set(name, scanKeyword(methods, false)).set(`No${name}`, scanKeyword(methods, true));
  if (methods & BY_INDEX) KEYWORDS.set(`${name}Regexp`, scanKeyword(methods, false, true));
}
for (const [name, methods] of Object.entries(JOIN_KEYWORDS))
  KEYWORDS.set(name, joinKeyword(methods, false)).set(`No${name}`, joinKeyword(methods, true));

/** What follows an opening parenthesis, up to the one that closes it; null if that is malformed. */
function readArguments(tokens: string[], depth: number): Argument[] | null {
  const args: Argument[] = [];
  for (let token = tokens.pop(); token !== ')'; token = tokens.pop()) {
    if (token === undefined || /^""?$/.test(token) || depth > MOST_NESTING) return null;
    const arg = token === '(' ? readArguments(tokens, depth + 1) : token.replace(/^"|"$/g, '').replaceAll('""', '"');
    if (arg === null) return null;
    args.push(arg);
  }
  return args;
}

/** Hints with the same key are about the same thing. Join orders may be for different subqueries. */
function conflictKey(hint: Hint): string | null {
  if (hint.kind === 'order' || hint.kind === 'void') return null;
  const topic = hint.kind === 'setting' ? hint.name : hint.kind === 'join' && hint.methods === Method.memoizedLoop;
  return JSON.stringify([hint.kind, topic, hint.relations.map(({ alias }) => alias).sort()]);
}

export function voidHint(text: string, reason: string): Hint {
  return { kind: 'void', text, relations: [], reason };
}

function withLastWinning(hints: readonly Hint[]): Hint[] {
  const last = new Map(hints.map((hint) => [conflictKey(hint), hint]));
  last.delete(null);
  return hints.map((hint) => {
    const winner = last.get(conflictKey(hint)) ?? hint;
    return winner === hint ? hint : voidHint(hint.text, `the later ${winner.text} takes its place`);
  });
}

/** `body` is what stands between the comment's marks. */
export function readComment(body: string, { hasDisableIndex }: HintSupport): HintSet {
  const names = ['Leading', ...KEYWORDS.keys()].filter((name) => hasDisableIndex || name !== 'DisableIndex');
  const matches = [...body.matchAll(TOKEN)].reverse();
  const tokens = matches.map(([token]) => token);
  const textBetween = (first: number, rest: number): string =>
    body
      .slice(matches[first - 1].index, matches[rest - 1]?.index)
      .replace(/\s+/g, ' ')
      .trim();
  const hints: Hint[] = [];
  while (tokens.length > 0) {
    const first = tokens.length;
    const word = tokens.pop() as string;
    const name = names.find((each) => each.toLowerCase() === word.toLowerCase());
    const args = name && tokens.pop() === '(' ? readArguments(tokens, 0) : null;
    const isFlat = args?.every((arg) => typeof arg === 'string');
    if (!name || !args || !(isFlat || (name === 'Leading' && args.length === 1))) {
      const fault = name ? `the parentheses or quotes of ${name}` : `the unknown keyword "${word}"`;
      const suggestion = name ? undefined : didYouMean(word, names);
      hints.push(
        voidHint(textBetween(first, 0), `pg_hint_plan stops reading at ${fault}${suggestion ? `. ${suggestion}` : ''}`),
      );
      break;
    }
    const text = textBetween(first, tokens.length);
    const reading = KEYWORDS.get(name)?.(args as string[]) ?? readLeading(args);
    hints.push(typeof reading === 'string' ? voidHint(text, reading) : { ...reading, text });
  }
  return { extension: 'pg_hint_plan', hints: withLastWinning(hints) };
}
