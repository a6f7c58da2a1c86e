// The LR(0) automaton of a grammar, built only as far as texts lead into it. It depends on the grammar alone.

/** Gives a rule's value from those of its symbols, or `reject` to refuse the match. */
export type Action = (children: unknown[], location: number, reject: object) => unknown;

export interface Rule {
  readonly name: string;
  readonly symbols: readonly string[];
  /** Without one, the value is the list of children. */
  readonly action: Action | undefined;
}

export interface Grammar {
  /** An action that changes nothing when its own result is its one child. */
  readonly idempotent: Action | undefined;
  /** None for a terminal. */
  rulesOf(symbol: string): readonly Rule[];
  /** Another terminal that a token of this one also matches, as a keyword that is not reserved is also a word. */
  alsoMatches(terminal: string): string | undefined;
}

/** A rule with a place in it. */
interface Item {
  readonly id: number;
  readonly rule: Rule;
  /** The symbol at that place, and the item after it. Undefined at the end. */
  readonly symbol: string | undefined;
  readonly next: Item | undefined;
}

export interface Reduction {
  readonly length: number;
  readonly action: Action | undefined;
  /** On top of the stack before. */
  readonly state: State;
}

/** One way to go on from an edge. It ends where the next token can be shifted, or where it pops the edge's origin. */
export class Move {
  /** The states that its pops have uncovered so far. They are few, and a list takes less reading than two maps. */
  private uncovered: Uncovered | null = null;

  constructor(
    readonly reductions: readonly Reduction[],
    private readonly terminal: string,
    /** The shift, in the first case. */
    readonly shift: Edge | undefined,
    /** In the second, how many entries go from the origin down, and the symbol that takes their place. */
    readonly pops = 0,
    private readonly symbol = terminal,
  ) {}

  /** The ways to go on towards the same token, once its pops have uncovered this state. */
  movesFrom(state: State): readonly Move[] {
    for (let known = this.uncovered; known !== null; known = known.other) if (known.state === state) return known.moves;
    const moves = state.edge(this.symbol)!.movesBefore(this.terminal);
    this.uncovered = { state, moves, other: this.uncovered };
    return moves;
  }
}

interface Uncovered {
  readonly state: State;
  readonly moves: readonly Move[];
  readonly other: Uncovered | null;
}

export class Automaton {
  private readonly states = new Map<number | string, State>();
  private readonly predictions = new Map<string, readonly Item[]>();
  private items = 0;

  constructor(readonly grammar: Grammar) {}

  /** The state before the first symbol of a rule. */
  stateBefore(rule: Rule): State {
    return this.stateOf([this.firstItem(rule)]);
  }

  stateOf(kernel: readonly Item[]): State {
    const key = kernel.length === 1 ? kernel[0].id : String(kernel.map(({ id }) => id).sort());
    let state = this.states.get(key);
    if (!state) this.states.set(key, (state = new State(this, kernel)));
    return state;
  }

  predicted(symbol: string): readonly Item[] {
    let items = this.predictions.get(symbol);
    if (!items)
      this.predictions.set(symbol, (items = this.grammar.rulesOf(symbol).map((rule) => this.firstItem(rule))));
    return items;
  }

  private firstItem(rule: Rule): Item {
    let item: Item = { id: this.items++, rule, symbol: undefined, next: undefined };
    for (let i = rule.symbols.length - 1; i >= 0; i--)
      item = { id: this.items++, rule, symbol: rule.symbols[i], next: item };
    return item;
  }
}

export class State {
  readonly complete: Rule[] = [];
  /** By symbol, the items that come of passing over it. */
  private readonly kernels = new Map<string, Item[]>();
  private readonly edges = new Map<string, Edge>();

  constructor(
    readonly automaton: Automaton,
    kernel: readonly Item[],
  ) {
    const pending = [kernel];
    for (let items; (items = pending.pop());) {
      for (let i = 0; i < items.length; i++) {
        const { rule, symbol, next } = items[i];
        if (symbol === undefined) this.complete.push(rule);
        else if (this.kernels.has(symbol)) this.kernels.get(symbol)!.push(next!);
        else {
          this.kernels.set(symbol, [next!]);
          pending.push(automaton.predicted(symbol));
        }
      }
    }
  }

  edge(symbol: string): Edge | undefined {
    return this.edges.get(symbol) ?? this.addEdge(symbol);
  }

  private addEdge(symbol: string): Edge | undefined {
    const other = this.automaton.grammar.alsoMatches(symbol);
    const own = this.kernels.get(symbol);
    if (!own) return other === undefined ? undefined : this.edge(other);
    const kernel = other === undefined ? own : own.concat(this.kernels.get(other) ?? []);
    const edge = new Edge(this, this.automaton.stateOf(kernel));
    this.edges.set(symbol, edge);
    return edge;
  }
}

/** A symbol on top of a state. */
export class Edge {
  private readonly moves = new Map<string, readonly Move[]>();

  constructor(
    readonly origin: State,
    private readonly target: State,
  ) {}

  /** An operand climbs through some twenty levels of precedence, each with a dead end beside it. This finds the way once. */
  movesBefore(terminal: string): readonly Move[] {
    return this.moves.get(terminal) ?? this.findMoves(terminal);
  }

  private findMoves(terminal: string): readonly Move[] {
    const moves: Move[] = [];
    const reductions: Reduction[] = [];
    const { idempotent } = this.origin.automaton.grammar;
    const explore = (state: State, below: readonly State[]): void => {
      const shift = state.edge(terminal);
      if (shift) moves.push(new Move(reductions.slice(), terminal, shift));
      for (let i = 0; i < state.complete.length; i++) {
        const { name, symbols, action } = state.complete[i];
        const { length } = symbols;
        const changesNothing = length === 1 && action && action === idempotent && reductions.at(-1)?.action === action;
        if (!changesNothing) reductions.push({ length, action, state });
        const pops = length - below.length;
        if (pops > 0) moves.push(new Move(reductions.slice(), terminal, undefined, pops, name));
        else {
          const left = length === 1 ? below : length === 0 ? below.concat(state) : below.slice(0, 1 - length);
          explore(left[left.length - 1].edge(name)!.target, left);
        }
        if (!changesNothing) reductions.pop();
      }
    };
    explore(this.target, [this.origin]);
    this.moves.set(terminal, moves);
    return moves;
  }
}
