import type { AggregateFacts, Routine } from '../types/model.js';
import type { TypeSystem } from '../types/type-system.js';
import type { Definitions } from './definitions.js';
import type { FunctionEntry } from './format.js';
import { readSignature } from './signatures.js';

/** Builds what pg_aggregate says of a catalog's aggregates. Of their steps, only the costs are known. */
export class AggregateDefinitions {
  private readonly steps = new Map<string, Routine>();

  constructor(
    private readonly types: TypeSystem,
    private readonly definitions: Definitions,
  ) {}

  factsOf(routine: Routine, { aggregate = {} }: FunctionEntry, path: string): AggregateFacts {
    const { types, definitions, steps } = this;
    const { transition, state_type, sort_operator } = aggregate;
    // Aggregates share a state only if they take the same steps, so equal steps must be one object.
    const step = (role: string, cost: number, name = routine.name): Routine => {
      const key = `${role} ${cost} ${transition ?? routine.oid}`;
      if (!steps.has(key)) steps.set(key, { ...routine, oid: types.nextOid(), name, kind: 'function', cost });
      return steps.get(key)!;
    };
    const optional = (role: string, cost?: number): Routine | null => (cost === undefined ? null : step(role, cost));
    return {
      kind: aggregate.kind ?? 'normal',
      directCount: aggregate.direct_arguments ?? 0,
      transition: step('transition', aggregate.transition_cost ?? routine.cost, readSignature(transition ?? '')?.name),
      final: optional('final', aggregate.final_cost),
      combine: optional('combine', aggregate.combine_cost),
      serialize: optional('serialize', aggregate.serialize_cost),
      deserialize: optional('deserialize', aggregate.deserialize_cost),
      stateType: state_type ? definitions.resolve(state_type, `${path}.state_type`, false).type : routine.returns,
      stateSpace: aggregate.state_space ?? 0,
      initialValue: aggregate.initial_value ?? null,
      sharesState: !aggregate.modifies_state,
      // Operators are defined after functions.
      get sortOperator() {
        return sort_operator ? definitions.findOperator(sort_operator, `${path}.sort_operator`) : null;
      },
    };
  }
}
