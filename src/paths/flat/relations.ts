import { UNSET } from '../../support/arithmetic.js';
import { emptyList, fractionList } from '../../support/plain-loops.js';
import { lowestBit, type Relids } from '../../support/relids.js';
import type { Rel } from '../rel.js';
import type { Links } from './links.js';

/** A row of `FlatRelations`. The items come first, at their positions. */
export type FlatRel = number;

const wordsFor = (bits: number): number => (bits + 31) >>> 5;

/** The relations of one problem, as columns of numbers. */
export class FlatRelations {
  count = 0;
  readonly rows = fractionList();
  readonly width: number[] = [];
  /** What sorting its rows costs, beyond reading them. NaN until it is asked for. */
  readonly sortWork = fractionList();
  /** The pair that gave a join its row estimate. */
  readonly left: FlatRel[] = [];
  readonly right: FlatRel[] = [];
  /** For each relation a set of its items, and then one of the links that it has a part in but has not completed. */
  private readonly words: number[] = [];
  private readonly knownRelids = emptyList<Relids | null>();
  private readonly itemWords: number;
  private readonly stride: number;
  /** For each word of links that has classes, their bits. */
  private readonly classMasks: number[] = [];

  constructor(
    readonly items: readonly Rel[],
    readonly links: Links,
  ) {
    this.itemWords = wordsFor(links.outside + 1);
    this.stride = this.itemWords + wordsFor(links.all.length);
    for (let left = links.classes.length; left > 0; left -= 32) this.classMasks.push(left < 32 ? ~(-1 << left) : -1);
    for (const { rows, output, relids } of items) {
      const item = this.add(-1, -1, output.width);
      this.rows[item] = rows;
      this.knownRelids[item] = relids;
      for (let i = 0; i < this.stride; i++) this.words.push(i === item >>> 5 ? 1 << (item & 31) : 0);
    }
    links.all.forEach(({ span }, link) => {
      for (const item of span) if (item !== links.outside) this.words[this.linkWord(item, link)] |= 1 << (link & 31);
    });
  }

  isItem(rel: FlatRel): boolean {
    return rel < this.items.length;
  }

  /** Its items among the first 32. */
  maskOf(rel: FlatRel): number {
    return this.words[rel * this.stride];
  }

  hasItem(rel: FlatRel, item: number): boolean {
    return (this.words[rel * this.stride + (item >>> 5)] & (1 << (item & 31))) !== 0;
  }

  isOpen(rel: FlatRel, link: number): boolean {
    return (this.words[this.linkWord(rel, link)] & (1 << (link & 31))) !== 0;
  }

  /** Its open classes, folded into one word. */
  classBitsOf(rel: FlatRel): number {
    const { words, classMasks } = this;
    const first = rel * this.stride + this.itemWords;
    let bits = 0;
    for (let i = 0; i < classMasks.length; i++) bits |= words[first + i] & classMasks[i];
    return bits;
  }

  /** The link of the first class from `from` on that is open in both, or -1. */
  nextSharedClass(a: FlatRel, b: FlatRel, from: number): number {
    const { words, classMasks, stride, itemWords } = this;
    for (let i = from >>> 5, wanted = -1 << (from & 31); i < classMasks.length; i++, wanted = -1) {
      const shared = words[a * stride + itemWords + i] & words[b * stride + itemWords + i] & classMasks[i] & wanted;
      if (shared !== 0) return (i << 5) + lowestBit(shared);
    }
    return -1;
  }

  /** A new relation for the join of two, without its rows. */
  join(a: FlatRel, b: FlatRel): FlatRel {
    const { words, stride, itemWords } = this;
    const rel = this.add(a, b, this.carriedWidth(a) + this.carriedWidth(b));
    for (let i = 0; i < stride; i++) {
      const ofA = words[a * stride + i];
      const ofB = words[b * stride + i];
      let word = ofA | ofB;
      for (let shared = ofA & ofB; shared !== 0; shared &= shared - 1) {
        const { span, width } = this.links.all[((i - itemWords) << 5) + lowestBit(shared)];
        if (!span.every((item) => this.hasItem(rel, item))) continue;
        word &= ~(shared & -shared);
        this.width[rel] -= width;
      }
      words[rel * stride + i] = word;
    }
    return rel;
  }

  /** For the estimates that the flat search leaves to others. */
  relidsOf(rel: FlatRel): Relids {
    return (this.knownRelids[rel] ??= this.relidsOf(this.left[rel]).union(this.relidsOf(this.right[rel])));
  }

  forgetJoins(): void {
    this.count = this.items.length;
  }

  private add(left: FlatRel, right: FlatRel, width: number): FlatRel {
    const rel = this.count++;
    this.rows[rel] = UNSET;
    this.sortWork[rel] = UNSET;
    this.width[rel] = width;
    this.left[rel] = left;
    this.right[rel] = right;
    this.knownRelids[rel] = null;
    return rel;
  }

  private carriedWidth(rel: FlatRel): number {
    return this.isItem(rel) ? this.links.carriedWidths[rel] : this.width[rel];
  }

  private linkWord(rel: FlatRel, link: number): number {
    return rel * this.stride + this.itemWords + (link >>> 5);
  }
}
