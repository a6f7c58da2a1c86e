/** FNV-1a with a final mix, as a fraction below 1. */
function hash(text) {
  let value = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) value = Math.imul(value ^ text.charCodeAt(i), 0x01000193);
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return ((value ^ (value >>> 16)) >>> 0) / 2 ** 32;
}

/**
 * Random choices in which each optional part has a stream of its own. So a part can be left out while the rest stays as
 * it was, which is how `smallest` reduces a case.
 */
export class Draw {
  #count = 0;

  constructor(path, omitted = new Set(), parts = []) {
    Object.assign(this, { path: String(path), omitted, parts });
  }

  below(limit) {
    return Math.floor(hash(`${this.path}#${this.#count++}`) * limit);
  }

  oneOf(choices) {
    return choices[this.below(choices.length)];
  }

  /** What `make` makes of its own stream, `percent` of the time; else undefined. */
  maybe(percent, make) {
    const path = `${this.path}/${this.#count}`;
    if (this.below(100) >= percent || this.omitted.has(path)) return undefined;
    this.parts.push(path);
    return make(new Draw(path, this.omitted, this.parts));
  }

  /** Up to `most` optional parts. */
  several(most, percent, make) {
    return Array.from({ length: most }, () => this.maybe(percent, make)).filter((part) => part !== undefined);
  }
}

/** The case of `seed`, less every part that it can lose and still pass `isOfInterest`. */
export async function smallest(seed, make, isOfInterest) {
  const omitted = new Set();
  for (let before = -1; omitted.size > before;) {
    before = omitted.size;
    const whole = new Draw(seed, omitted);
    make(whole);
    for (const part of whole.parts) {
      if ([...omitted].some((gone) => part.startsWith(`${gone}/`))) continue;
      if (!(await isOfInterest(make(new Draw(seed, omitted.add(part)))))) omitted.delete(part);
    }
  }
  return make(new Draw(seed, omitted));
}
