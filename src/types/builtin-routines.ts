import { DEFAULT_SERVER_VERSION, type ServerVersion } from '../support/profile.js';
import { builtinType } from './builtin.js';
import { builtinOperator } from './builtin-operators.js';
import { VersionedTable } from './differences.js';
import { OTHER_ROUTINES } from './generated/other-versions.js';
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

  constructor([kind, direct, state, space, modifies, ...references]: readonly string[]) {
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
  const [variadic, names, outputs, defaults, body, ...ownFacts] = row.slice(10);
  const facts = (): readonly string[] => (ownFacts.length > 0 ? ownFacts : rowsWithKey(AGGREGATES, oid)[0].slice(1));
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
    aggregate: flags[0] === 'a' ? new BuiltinAggregate(facts()) : null,
    extension: extension || null,
  };
}

const VERSIONED_ROUTINES = new VersionedTable(ROUTINES, OTHER_ROUTINES);
const addedRoutine = memoize((row: string) => decodeRoutine(row.split('\t')));

const standardRoutinesNamed: (name: string) => readonly BuiltinRoutine[] = memoize((name) =>
  rowsWithKey(ROUTINES, name).map(decodeRoutine),
);

export function builtinRoutinesNamed(
  name: string,
  version: ServerVersion = DEFAULT_SERVER_VERSION,
): readonly BuiltinRoutine[] {
  return VERSIONED_ROUTINES.select(version, name, standardRoutinesNamed(name), addedRoutine);
}

/** Follows a reference in a generated table: a name and an oid. */
export const builtinRoutine: (reference: string) => Routine = memoize((reference) => {
  const [name, oid] = items(reference);
  const isMeant = (candidate: Routine): boolean => candidate.oid === Number(oid);
  const routine =
    standardRoutinesNamed(name).find(isMeant) ?? VERSIONED_ROUTINES.addedRows(name).map(addedRoutine).find(isMeant);
  if (!routine) throw new Error(`no built-in routine ${reference}`);
  return routine;
});

export function builtinRoutineNames(): string[] {
  return allKeys(ROUTINES);
}
