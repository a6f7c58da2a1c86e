// The English dictionary of text search: its stop words, and the Snowball stemmer as its published rules describe it.

const STOP_WORDS = new Set(
  `i me my myself we our ours ourselves you your yours yourself yourselves he him his himself she her hers herself it
  its itself they them their theirs themselves what which who whom this that these those am is are was were be been
  being have has had having do does did doing a an the and but if or because as until while of at by for with about
  against between into through during before after above below to from up down in out on off over under again further
  then once here there when where why how all any both each few more most other some such no nor not only own same so
  than too very s t can will just don should now`.split(/\s+/),
);

type Replacements = readonly (readonly string[])[];

/** Reads `suffix:replacement` pairs, and puts the longest first. */
function replacements(list: string): Replacements {
  return list
    .split(/\s+/)
    .map((item) => `${item}:`.split(':'))
    .sort(([a], [b]) => b.length - a.length);
}

const IRREGULAR = new Map(
  replacements(`skis:ski skies:sky dying:die lying:lie tying:tie idly:idl gently:gentl ugly:ugli early:earli only:onli
    singly:singl sky:sky news:news howe:howe atlas:atlas cosmos:cosmos bias:bias andes:andes`).map(([word, stem]) => [
    word,
    stem,
  ]),
);
const DERIVATIONS = replacements(`tional:tion enci:ence anci:ance abli:able entli:ent izer:ize ization:ize ational:ate
  ation:ate ator:ate alism:al aliti:al alli:al fulness:ful ousli:ous ousness:ous iveness:ive iviti:ive biliti:ble bli:ble
  ogi:og fulli:ful lessli:less li`);
const ADJECTIVES = replacements('tional:tion ational:ate alize:al icate:ic iciti:ic ical:ic ful ness ative');
const RESIDUES = replacements('al ance ence er ic able ible ant ement ment ent ism ate iti ous ive ize ion');
/** What must stand before these suffixes. */
const PRECEDED_BY: Readonly<Record<string, RegExp>> = { ogi: /l$/, li: /[cdeghkmnrt]$/, ion: /[st]$/ };

const VOWEL = /[aeiouy]/;
const SHORT_SYLLABLE = /(?:[^aeiouy][aeiouy][^aeiouywxY]|^[aeiouy][^aeiouy])$/;

/** Where the word goes on after the first vowel and consonant from `start`. */
function regionAfter(word: string, start: number): number {
  const found = word.slice(start).search(/[aeiouy][^aeiouy]/);
  return found < 0 ? word.length : start + found + 2;
}

function withoutPlural(word: string): string {
  if (word.endsWith('sses')) return word.slice(0, -2);
  if (/ie[ds]$/.test(word)) return word.slice(0, word.length > 4 ? -2 : -1);
  return /[^us]s$/.test(word) && VOWEL.test(word.slice(0, -2)) ? word.slice(0, -1) : word;
}

function withoutTense(word: string, region: number): string {
  const suffix = /(?:eed|ed|ing)(?:ly)?$/.exec(word)?.[0];
  if (!suffix) return word;
  const stem = word.slice(0, -suffix.length);
  if (suffix.startsWith('eed')) return stem.length >= region ? `${stem}ee` : word;
  if (!VOWEL.test(stem)) return word;
  if (/([bdfgmnprt])\1$/.test(stem)) return /^[aeo]..$/.test(stem) ? stem : stem.slice(0, -1);
  return /(?:at|bl|iz)$/.test(stem) || (stem.length === region && SHORT_SYLLABLE.test(stem)) ? `${stem}e` : stem;
}

function replaceSuffix(word: string, table: Replacements, earliest: (suffix: string) => number): string {
  const [suffix, replacement] = table.find(([candidate]) => word.endsWith(candidate)) ?? [];
  if (!suffix) return word;
  const stem = word.slice(0, -suffix.length);
  return stem.length >= earliest(suffix) && PRECEDED_BY[suffix]?.test(stem) !== false ? stem + replacement : word;
}

/** The lexeme of a word in lower case, or null for a stop word. */
export function englishLexeme(written: string): string | null {
  if (STOP_WORDS.has(written)) return null;
  if (written.length < 3 || IRREGULAR.has(written)) return IRREGULAR.get(written) ?? written;
  // A y that acts as a consonant is marked by a capital.
  let word = written.replace(/^y/, 'Y').replace(/([aeiouy])y/g, '$1Y');
  const first = /^(?:gener|commun|arsen)/.exec(word)?.[0].length ?? regionAfter(word, 0);
  const second = regionAfter(word, first);
  word = withoutPlural(word);
  if (/^(?:(?:inn|out|cann|herr|earr)ing|(?:proc|exc|succ)eed)$/.test(word)) return word;
  word = withoutTense(word, first).replace(/(?<=.[^aeiouy])[yY]$/, 'i');
  word = replaceSuffix(word, DERIVATIONS, () => first);
  word = replaceSuffix(word, ADJECTIVES, (suffix) => (suffix === 'ative' ? second : first));
  word = replaceSuffix(word, RESIDUES, () => second);
  const stem = word.slice(0, -1);
  const dropsE = word.endsWith('e') && (stem.length >= second || (stem.length >= first && !SHORT_SYLLABLE.test(stem)));
  return (dropsE || (word.endsWith('ll') && stem.length >= second) ? stem : word).toLowerCase();
}
