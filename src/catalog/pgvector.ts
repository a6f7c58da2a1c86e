import { quoteIdentifier } from '../support/identifiers.js';
import { Types } from '../types/builtin.js';
import type { PgType } from '../types/model.js';
import type { TypeSystem } from '../types/type-system.js';
import { VECTOR_TYPES } from '../types/values/vector.js';
import type { FunctionEntry } from './format.js';
import type { OperatorEntries } from './operator-definitions.js';

/** The operator, its function, the middle of its classes' names, and the methods that have such a class. */
type Distance = readonly [operator: string, fn: string, metric: string, methods: readonly string[]];

const BIT_DISTANCES: readonly Distance[] = [
  ['<~>', 'hamming_distance', 'hamming', ['hnsw', 'ivfflat']],
  ['<%>', 'jaccard_distance', 'jaccard', ['hnsw']],
];

function distancesOf({ name }: PgType): readonly Distance[] {
  if (name === 'bit') return BIT_DISTANCES;
  const methods = name === 'sparsevec' ? ['hnsw'] : ['hnsw', 'ivfflat'];
  return [
    ['<->', 'l2_distance', 'l2', methods],
    ['<#>', `${name}_negative_inner_product`, 'ip', methods],
    ['<=>', 'cosine_distance', 'cosine', methods],
    ['<+>', 'l1_distance', 'l1', ['hnsw']],
  ];
}

/** The distances and index classes of pgvector, for a catalog that has its types and does not list its operators. */
export function pgvectorEntries(types: TypeSystem): OperatorEntries & { readonly functions: readonly FunctionEntry[] } {
  const unlisted = types.opaqueTypes.filter(
    (type) => VECTOR_TYPES.has(type.name) && !types.declaredOperator(null, '<->', type, type),
  );
  const schema = unlisted.at(0)?.schema;
  const all = (schema === undefined ? [] : [...unlisted, Types.bit]).flatMap((declared) => {
    const type = `${quoteIdentifier(declared.schema)}.${quoteIdentifier(declared.name)}`;
    return distancesOf(declared).map(([name, fn, metric, methods]) => {
      const isListed = types.routinesNamed(schema!, fn).some(({ argumentTypes }) => argumentTypes[0] === declared);
      const classes = methods.map((method) => ({ schema, name: `${declared.name}_${metric}_ops`, method }));
      return { type, name, fn, isListed, classes };
    });
  });
  const facts = { returns: 'float8', language: 'c', volatility: 'immutable', parallel: 'safe', strict: true } as const;
  return {
    functions: all.flatMap(({ type, fn, isListed }) =>
      isListed ? [] : { schema, name: fn, arguments: [type, type], ...facts },
    ),
    operators: all.map(({ type, name, fn }) => {
      return { schema, name, left: type, right: type, function: `${quoteIdentifier(schema!)}.${fn}`, commutator: name };
    }),
    operator_families: all.flatMap(({ type, name, classes }) =>
      classes.map((family) => ({
        ...family,
        operators: [{ strategy: 1, operator: `${name}(${type},${type})`, order_by: true }],
      })),
    ),
    operator_classes: all.flatMap(({ type, classes }) =>
      classes.map((opclass) => ({
        ...opclass,
        type,
        default: opclass.method === 'ivfflat' && opclass.name === 'vector_l2_ops',
      })),
    ),
  };
}
