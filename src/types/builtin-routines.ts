import { builtinType } from './builtin.js';
import { builtinOperator } from './builtin-operators.js';
import { AGGREGATES, ROUTINES } from './generated/routines.js';
import { memoize } from './memo.js';
import type { AggregateFacts, ParallelSafety, Routine, Volatility } from './model.js';
import { allKeys, items, rowsWithKey } from './packed-table.js';

const KINDS: Record<string, Routine['kind']> = { f: 'function', a: 'aggregate', w: 'window' };
const VOLATILITIES: Record<string, Volatility> = { i: 'immutable', s: 'stable', v: 'volatile' };
const SAFETIES: Record<string, ParallelSafety> = { s: 'safe', r: 'restricted', u: 'unsafe' };
const AGGREGATE_KINDS: Record<string, AggregateFacts['kind']> = { n: 'normal', o: 'ordered-set', h: 'hypothetical' };

export interface BuiltinRoutine extends Routine {
  readonly extension: string | null;
}

/** `min` and `sum` have many overloads, so an aggregate's helper routines are looked up only when asked for. */
class BuiltinAggregate implements AggregateFacts {
  readonly kind: AggregateFacts['kind'];
  readonly directCount: number;
  readonly stateType: AggregateFacts['stateType'];
  readonly stateSpace: number;
  readonly sharesState: boolean;
  readonly initialValue: string | null;
  private readonly references: readonly string[];

  constructor(oid: string) {
    const [[, kind, direct, state, space, modifies, ...references]] = rowsWithKey(AGGREGATES, oid);
    this.kind = AGGREGATE_KINDS[kind];
    this.directCount = Number(direct);
    this.stateType = builtinType(state);
    this.stateSpace = Number(space);
    this.sharesState = modifies !== 'w';
    this.initialValue = references[6] ?? null;
    this.references = references;
  }

  get transition(): Routine {
    return builtinRoutine(this.references[0]);
  }
  get final(): Routine | null {
    return this.optional(1);
  }
  get combine(): Routine | null {
    return this.optional(2);
  }
  get serialize(): Routine | null {
    return this.optional(3);
  }
  get deserialize(): Routine | null {
    return this.optional(4);
  }
  get sortOperator(): AggregateFacts['sortOperator'] {
    return this.references[5] ? builtinOperator(this.references[5]) : null;
  }

  private optional(position: number): Routine | null {
    return this.references[position] ? builtinRoutine(this.references[position]) : null;
  }
}

function decodeRoutine(row: readonly string[]): BuiltinRoutine {
  const [name, oid, argumentTypes, returns, flags, operator, cost, rows, support, extension] = row;
  const [variadic, names, outputs, defaults, body] = row.slice(10);
  return {
    oid: Number(oid),
    schema: extension ? 'public' : 'pg_catalog',
    name,
    kind: KINDS[flags[0]],
    argumentTypes: items(argumentTypes).map(builtinType),
    argumentNames: items(names),
    variadic: variadic ? builtinType(variadic) : null,
    defaults: defaults ? (JSON.parse(defaults) as string[]) : [],
    outputs: items(outputs).map((output) => {
      const [outputName, type] = output.split(':');
      return { name: outputName, type: builtinType(type) };
    }),
    returns: builtinType(returns),
    returnsSet: Boolean(rows),
    volatility: VOLATILITIES[flags[1]],
    parallel: SAFETIES[flags[2]],
    strict: flags.includes('S'),
    leakproof: flags.includes('L'),
    cost: Number(cost || 1),
    rows: Number(rows || 0),
    support: support || null,
    operatorName: operator || null,
    body: body || null,
    origin: 'builtin',
    aggregate: flags[0] === 'a' ? new BuiltinAggregate(oid) : null,
    extension: extension || null,
  };
}

export const builtinRoutinesNamed: (name: string) => readonly BuiltinRoutine[] = memoize((name) =>
  rowsWithKey(ROUTINES, name).map(decodeRoutine),
);

/** Follows a reference in a generated table: a name and an oid. */
export const builtinRoutine: (reference: string) => Routine = memoize((reference) => {
  const [name, oid] = items(reference);
  const routine = builtinRoutinesNamed(name).find((candidate) => candidate.oid === Number(oid));
  if (!routine) throw new Error(`no built-in routine ${reference}`);
  return routine;
});

export function builtinRoutineNames(): string[] {
  return allKeys(ROUTINES);
}
