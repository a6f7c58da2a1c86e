// In PostgreSQL: preprocess_aggrefs, in prepagg.c.
import type { AggregateWork } from '../cost/aggregate.js';
import { costOfExprs } from '../cost/expression.js';
import { addCosts, FREE } from '../cost/model.js';
import type { ExprCost } from '../jointree/clause.js';
import type { PlannerLevel } from '../paths/level.js';
import { sameExpr, sameExprs } from '../query/equal.js';
import type { AggregateExpr, Expr, Typed } from '../query/expr.js';
import { aggregateParts } from '../query/parts.js';
import { isVolatile } from '../query/properties.js';
import type { Query } from '../query/query.js';
import { collect } from '../query/traverse.js';
import { align8 } from '../support/arithmetic.js';
import { isPolymorphic, Types } from '../types/builtin.js';
import type { AggregateFacts, Routine } from '../types/model.js';
import { typicalWidth } from '../types/width.js';

/** What a state in a memory context of its own is assumed to take. */
const OPAQUE_STATE_BYTES = 8192;
const APPENDED_ARRAY_BYTES = 1024;
const ALLOCATION_OVERHEAD = 16;

export function isAggregate(expr: Expr): expr is AggregateExpr {
  return expr.kind === 'aggregate';
}

export function factsOf({ fn }: AggregateExpr): AggregateFacts {
  if (!fn.aggregate) throw new Error(`${fn.name} is not an aggregate`);
  return fn.aggregate;
}

export function sortsItsInput({ orderBy, distinct }: AggregateExpr): boolean {
  return orderBy.length > 0 || distinct.length > 0;
}

function stateOf(call: AggregateExpr): Typed {
  const declared = factsOf(call).stateType;
  const first = aggregateParts(call).aggregated.at(0);
  const type = isPolymorphic(declared)
    ? declared === call.fn.returns
      ? call.type
      : (first?.type ?? call.type)
    : declared;
  return { type, typmod: first?.type === type ? first.typmod : -1, collation: call.collation };
}

/** The aggregate as a worker computes it: only as far as its state. */
export function asPartial(call: AggregateExpr): AggregateExpr {
  const { type } = stateOf(call);
  return { ...call, split: 'partial', type: type === Types.internal ? Types.bytea : type, typmod: -1 };
}

function shareState(a: AggregateExpr, b: AggregateExpr): boolean {
  const [x, y] = [factsOf(a), factsOf(b)];
  if (x.transition !== y.transition || x.combine !== y.combine || x.serialize !== y.serialize) return false;
  if (!sameExprs(a.args.slice(a.directCount), b.args.slice(b.directCount))) return false;
  // Direct arguments go only to the final function.
  const asOther = (call: AggregateExpr): AggregateExpr => ({
    ...call,
    fn: b.fn,
    type: b.type,
    collation: b.collation,
    args: call.args.slice(call.directCount),
  });
  const sameInput = sameExpr(asOther(a), asOther(b));
  return (
    x.sharesState && y.sharesState && x.stateType === y.stateType && x.initialValue === y.initialValue && sameInput
  );
}

function firstOfKind(calls: readonly AggregateExpr[], same: typeof shareState): readonly AggregateExpr[] {
  if (calls.length < 2) return calls;
  const kept: AggregateExpr[] = [];
  for (const call of calls) if (isVolatile(call) || !kept.some((other) => same(other, call))) kept.push(call);
  return kept;
}

/** The aggregates of a query. Equal calls are computed once, and calls like SUM and AVG of one value share a state. */
export class Aggregates {
  readonly calls: readonly AggregateExpr[];
  readonly states: readonly AggregateExpr[];

  constructor({ targets, having }: Query) {
    this.calls = firstOfKind(collect([...targets.map(({ expr }) => expr), ...having], isAggregate), sameExpr);
    this.states = firstOfKind(this.calls, shareState);
  }

  get needSortedInput(): boolean {
    return this.calls.some(sortsItsInput);
  }

  /** Whether workers can each aggregate their share, and hand over states to be combined. */
  get canSplit(): boolean {
    const canTravel = ({ combine, stateType, serialize }: AggregateFacts): boolean =>
      combine !== null && (stateType !== Types.internal || serialize !== null);
    // array_agg sends its elements in binary form, which a record of unknown shape cannot be read from.
    const gathersRecords = (call: AggregateExpr): boolean =>
      factsOf(call).serialize?.name.startsWith('array_agg_') === true && call.args[0].type === Types.record;
    return !this.needSortedInput && this.states.every((call) => canTravel(factsOf(call)) && !gathersRecords(call));
  }

  work(level: PlannerLevel, split: AggregateExpr['split']): AggregateWork {
    const call = (fn: Routine | null): ExprCost => ({
      startup: 0,
      perRow: (fn?.cost ?? 0) * level.settings.cpu_operator_cost,
    });
    const transition: ExprCost[] = [];
    const final: ExprCost[] = [];
    for (const state of this.states) {
      const facts = factsOf(state);
      const { inputs, filter } = aggregateParts(state);
      if (split === 'final') transition.push(call(facts.combine), call(facts.deserialize));
      else
        transition.push(call(facts.transition), costOfExprs(level, inputs), costOfExprs(level, filter ? [filter] : []));
      if (split === 'partial') final.push(call(facts.serialize));
    }
    for (const aggregate of split === 'partial' ? [] : this.calls) {
      final.push(call(factsOf(aggregate).final), costOfExprs(level, aggregateParts(aggregate).direct));
    }
    const stateBytes = this.states.reduce((sum, state) => sum + bytesOutsideEntry(state), 0);
    return {
      transition: transition.reduce(addCosts, FREE),
      final: final.reduce(addCosts, FREE),
      states: this.states.length,
      stateBytes,
    };
  }
}

function bytesOutsideEntry(call: AggregateExpr): number {
  const { transition } = factsOf(call);
  // A negative size only says that the state has no bound.
  const stateSpace = Math.max(factsOf(call).stateSpace, 0);
  const { type, typmod } = stateOf(call);
  if (type.byValue) return type === Types.internal ? stateSpace || OPAQUE_STATE_BYTES : 0;
  const width = stateSpace || (transition.name === 'array_append' ? APPENDED_ARRAY_BYTES : typicalWidth(type, typmod));
  return align8(width) + ALLOCATION_OVERHEAD;
}
