import { parseRegex, UnreadableRegex } from './regex-syntax.js';
import type { Boundary, CharSet, Lookaround, RegexNode, RegexOptions } from './regex-syntax.js';

/** What every match starts with, and whether a match is nothing more. */
export interface FixedPrefix {
  readonly text: string;
  readonly exact: boolean;
}

/** A state of Thompson's automaton. One without a test leads on unconditionally. */
interface State {
  readonly test: CharSet | Boundary | Look | null;
  readonly next: State[];
}

interface Look extends Omit<Lookaround, 'body'> {
  readonly automaton: Regex;
}

const MAX_STATES = 20000;

/** A regular expression that follows all its alternatives at once, so that matching takes linear time. */
export class Regex {
  private readonly accept: State = { test: null, next: [] };
  private readonly start: State;

  constructor(
    node: RegexNode,
    /** A lookahead is matched from the end of the text, which finds all the places where it holds in one pass. */
    private readonly backwards = false,
    private readonly budget = { states: MAX_STATES },
  ) {
    this.start = this.build(node, this.accept);
  }

  test(text: string): boolean {
    return this.matchEnds(Array.from(text), true).includes(true);
  }

  /** Null unless the expression is anchored and starts with fixed characters. */
  fixedPrefix(): FixedPrefix | null {
    const isAnchor = ({ test }: State, anchor: Boundary['anchor']): boolean =>
      test?.kind === 'boundary' && test.anchor === anchor;
    const anchors = this.frontier([this.start], () => false);
    if (anchors.length > 1 || !isAnchor(anchors[0], 'start')) return null;

    // Other conditions only narrow the matches, so the prefix goes on past them.
    let isNarrowed = false;
    const passes = (test: Boundary | Look): boolean => {
      const isEnd = test.kind === 'boundary' && test.anchor === 'end';
      isNarrowed ||= !isEnd;
      return !isEnd;
    };
    let text = '';
    let states = this.frontier(anchors[0].next, passes);
    while (text.length < MAX_STATES) {
      const chars = states.map(({ test }) => (test?.kind === 'char' ? test.only : null));
      if (!chars[0] || chars.some((char) => char !== chars[0])) break;
      text += chars[0];
      // PostgreSQL does not follow alternatives beyond their first character.
      if (states.length > 1) return { text, exact: false };
      states = this.frontier(states[0].next, passes);
    }
    const ends = (state: State): boolean =>
      isAnchor(state, 'end') && this.frontier(state.next, () => false).includes(this.accept);
    const exact = !isNarrowed && states.every(ends);
    return text !== '' || exact ? { text, exact } : null;
  }

  private state(test: State['test'], next: State[]): State {
    if (--this.budget.states < 0) throw new UnreadableRegex();
    return { test, next };
  }

  private build(node: RegexNode, then: State): State {
    switch (node.kind) {
      case 'char':
      case 'boundary':
        return this.state(node, [then]);
      case 'lookaround':
        return this.state({ ...node, automaton: new Regex(node.body, !node.behind, this.budget) }, [then]);
      case 'choice':
        return this.state(
          null,
          node.parts.map((part) => this.build(part, then)),
        );
      case 'sequence': {
        const lastFirst = this.backwards ? node.parts : node.parts.toReversed();
        return lastFirst.reduce((rest, part) => this.build(part, rest), this.state(null, [then]));
      }
      case 'repeat':
        return this.buildRepeat(node.body, node.min, node.max, then);
    }
  }

  private buildRepeat(body: RegexNode, min: number, max: number, then: State): State {
    let entry = this.state(null, [then]);
    if (max === Infinity) entry.next.push(this.build(body, entry));
    else for (let i = min; i < max; i++) entry = this.state(null, [this.build(body, entry), then]);
    for (let i = 0; i < min; i++) entry = this.build(body, entry);
    return entry;
  }

  /** The states at which the automaton comes to rest without reading a character. */
  private frontier(from: readonly State[], passes: (test: Boundary | Look) => boolean): State[] {
    const reached = new Set(from);
    const resting: State[] = [];
    for (const state of reached) {
      const { test } = state;
      if (state === this.accept || (test !== null && (test.kind === 'char' || !passes(test)))) resting.push(state);
      else for (const next of state.next) reached.add(next);
    }
    return resting;
  }

  /** For each place in the text, whether a match ends there. */
  private matchEnds(chars: readonly string[], stopAtFirst: boolean): boolean[] {
    const ends: boolean[] = [];
    const looks = new Map<Look, readonly boolean[]>();
    let active: State[] = [];
    for (let step = 0; step <= chars.length; step++) {
      const at = this.backwards ? chars.length - step : step;
      active.push(this.start);
      const resting = this.frontier(active, (test) => {
        if (test.kind === 'boundary') return test.holds(chars[at - 1] ?? '', chars[at] ?? '');
        if (!looks.has(test)) looks.set(test, test.automaton.matchEnds(chars, false));
        return looks.get(test)?.[at] !== test.negated;
      });
      ends[at] = resting.includes(this.accept);
      if (step === chars.length || (stopAtFirst && ends[at])) break;
      const char = chars[this.backwards ? at - 1 : at];
      active = [];
      for (const { test, next } of resting) if (test?.kind === 'char' && test.has(char)) active.push(next[0]);
    }
    return ends;
  }
}

/** Null for a pattern that is malformed, enormous, or uses back references. */
export function compileRegex(pattern: string, options: RegexOptions): Regex | null {
  try {
    return new Regex(parseRegex(pattern, options));
  } catch (error) {
    if (error instanceof UnreadableRegex) return null;
    throw error;
  }
}
