// A generalized LR parser: where the grammar leaves a choice, it keeps a stack for each reading until one fails.
import { Automaton, type Edge, type Grammar, type Move, type State } from './automaton.js';

export interface Lexeme {
  readonly terminal: string;
  /** What the actions get. */
  readonly value: unknown;
}

/** An entry of a stack. Readings share what lies below their fork. */
interface Frame {
  readonly state: State;
  readonly value: unknown;
  readonly below: Frame | undefined;
}

/** A reading of the text so far: a stack, and the last token on top of it. */
interface Reading {
  readonly stack: Frame;
  readonly edge: Edge;
}

/** Readings are never merged, so nested choices could multiply them without bound. */
const MOST_READINGS = 64;
const REJECT = {};
const BEGIN = '<begin>';
const END: Lexeme = { terminal: '<end>', value: undefined };

export class LrParser {
  private readonly initial: Reading;

  constructor(grammar: Grammar, start: string) {
    const whole = { name: '<whole>', symbols: [BEGIN, start, END.terminal], action: undefined };
    const state = new Automaton(grammar).stateBefore(whole);
    this.initial = { stack: { state, value: undefined, below: undefined }, edge: state.edge(BEGIN)! };
  }

  /** The value of each way to read the text. Null if too many were open at once. */
  parse(next: () => Lexeme | undefined): unknown[] | null {
    let readings = [this.initial];
    const trail: Move[] = [];
    for (let last: unknown; ;) {
      const lexeme = next() ?? END;
      const advanced: Reading[] = [];
      for (const { stack, edge } of readings) {
        advance({ stack, last, trail, advanced }, stack, edge.movesBefore(lexeme.terminal));
      }
      if (advanced.length > MOST_READINGS) return null;
      if (lexeme === END || advanced.length === 0) return advanced.map(({ stack }) => stack.value);
      readings = advanced;
      last = lexeme.value;
    }
  }
}

/** The step of one reading over one token. */
interface Step {
  readonly stack: Frame;
  /** The value of the token before. */
  readonly last: unknown;
  /** The moves that have led from `stack` to the place under search. */
  readonly trail: Move[];
  readonly advanced: Reading[];
}

/** Looks at states alone, so that actions run only on the ways that do lead to the token. */
function advance(step: Step, stack: Frame, moves: readonly Move[]): void {
  for (let i = 0; i < moves.length; i++) {
    const move = moves[i];
    step.trail.push(move);
    if (move.shift) follow(step, move.shift);
    else {
      let rest = stack;
      for (let popped = 0; popped < move.pops; popped++) rest = rest.below!;
      advance(step, rest, move.movesFrom(rest.state));
    }
    step.trail.pop();
  }
}

/** Runs the actions along the trail, and adds the reading unless one of them refuses. */
function follow({ stack, last: value, trail, advanced }: Step, shift: Edge): void {
  for (let i = 0; i < trail.length; i++) {
    const { reductions } = trail[i];
    for (let j = 0; j < reductions.length; j++) {
      const { length, action, state } = reductions[j];
      let children: unknown[];
      if (length === 1) children = [value];
      else if (length === 0) {
        children = [];
        stack = { state, value, below: stack };
      } else {
        children = [value];
        for (; children.length < length; stack = stack.below!) children.push(stack.value);
        children.reverse();
      }
      value = action ? action(children, 0, REJECT) : children;
      if (value === REJECT) return;
    }
  }
  advanced.push({ stack: { state: shift.origin, value, below: stack }, edge: shift });
}
