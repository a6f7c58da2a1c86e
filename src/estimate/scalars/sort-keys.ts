/**
 * The bytes that glibc's `strxfrm` gives for Latin text in its ISO 14651 locales, such as en_US.UTF-8. PostgreSQL
 * interpolates between these, so their gaps matter and not only their order. A key lists the letters and digits, then
 * their accents, then their cases, then all characters.
 */

// prettier-ignore
const LETTER_WEIGHTS = [
  0x51, 0x5e, 0x69, 0x72, 0x7e, 0x95, 0x9e, 0xaa, 0xb5, 0xc0, 0xc7, 0xd0, 0xe5,
  0xee, 0xfd, 0x11a, 0x126, 0x12c, 0x149, 0x158, 0x163, 0x179, 0x182, 0x186, 0x18f, 0x196,
];
// prettier-ignore
const IDENTITY_WEIGHTS = {
  digit: [0x209b, 0x20e4, 0x21a2, 0x2231, 0x22af, 0x2327, 0x2397, 0x23f6, 0x2456, 0x24b4],
  lower: [
    0x2512, 0x256e, 0x2592, 0x25c4, 0x25ff, 0x264d, 0x2674, 0x26a3, 0x26d8, 0x2718, 0x2738, 0x276a, 0x27ae,
    0x27e9, 0x2824, 0x2887, 0x28b8, 0x28cf, 0x2914, 0x2953, 0x2985, 0x29da, 0x2a03, 0x2a25, 0x2a46, 0x2a68,
  ],
  upper: [
    0x2ace, 0x2b0e, 0x2b2a, 0x2b4b, 0x2b71, 0x2ba4, 0x2bbd, 0x2be1, 0x2c02, 0x2c2f, 0x2c46, 0x2c68, 0x2c91,
    0x2cab, 0x2cd0, 0x2d11, 0x2d2d, 0x2d44, 0x2d6a, 0x2d8e, 0x2db0, 0x2de7, 0x2e06, 0x2e21, 0x2e3b, 0x2e5c,
  ],
};
/** In the order of their weights; they count only when all else is equal. */
const PUNCTUATION = ' !"#%&\'()*+,-./:;<=>?@[\\]^_`{|}~';
const FIRST_PUNCTUATION = 0x1d0;
const FIRST_DIGIT = 0x47;
const DOLLAR = { base: 0x1c, identity: 0x206b };
const SEPARATOR = 1;
const PLAIN = 2;
const ACCENTED = 6;
const UPPER_CASE = 7;

interface Weights {
  readonly base: number | null;
  readonly identity: number;
}

function weightsOf(char: string): Weights {
  const code = char.codePointAt(0) ?? 0;
  if (char >= '0' && char <= '9') return { base: FIRST_DIGIT + code - 48, identity: IDENTITY_WEIGHTS.digit[code - 48] };
  if (char >= 'a' && char <= 'z')
    return { base: LETTER_WEIGHTS[code - 97], identity: IDENTITY_WEIGHTS.lower[code - 97] };
  if (char >= 'A' && char <= 'Z')
    return { base: LETTER_WEIGHTS[code - 65], identity: IDENTITY_WEIGHTS.upper[code - 65] };
  if (char === '$') return DOLLAR;
  if (code < 128 || !/[\p{L}\p{N}]/u.test(char))
    return { base: null, identity: FIRST_PUNCTUATION + PUNCTUATION.indexOf(char) };
  // Other scripts follow Latin, roughly in the order of their code points.
  return { base: char.toLowerCase().codePointAt(0) ?? code, identity: code };
}

/** The key is the UTF-8 form of the result. */
export function sortKey(text: string): string {
  const levels: number[][] = [[], [], [], []];
  const [bases, accents, cases, identities] = levels;
  for (const char of text.normalize('NFD')) {
    const isAccent = char >= '\u0300' && char <= '\u036f';
    const { base, identity } = weightsOf(char);
    if (base !== null) bases.push(base);
    if (base !== null || isAccent) {
      accents.push(isAccent ? ACCENTED : PLAIN);
      cases.push(char === char.toLowerCase() ? PLAIN : UPPER_CASE);
    }
    if (!isAccent) identities.push(SEPARATOR, identity);
  }
  const weights = text === '' ? [] : levels.flatMap((level, i) => (i === 0 ? level : [SEPARATOR, ...level]));
  return weights.map((weight) => String.fromCodePoint(weight)).join('');
}
