// Whether a condition could give away the rows that it is tested on (contain_leaked_vars in clauses.c).
import type { Routine } from '../types/model.js';
import type { TypeSystem } from '../types/type-system.js';
import type { Expr } from './expr.js';
import { callsRoutine, hasColumns } from './properties.js';
import { someNode } from './traverse.js';

const isLeaky = (fn: Routine): boolean => !fn.leakproof;

function leaks(node: Expr, types: TypeSystem): boolean {
  switch (node.kind) {
    case 'column':
    case 'const':
    case 'param':
    case 'exec-param':
    case 'array':
    case 'row':
    case 'field':
    case 'subscript':
    case 'and':
    case 'or':
    case 'not':
    case 'collate':
    case 'case':
    case 'operand':
    case 'sql-value':
    case 'null-test':
    case 'boolean-test':
      return false;
    case 'call':
      return node.template !== undefined || (isLeaky(node.fn) && hasColumns(node));
    case 'op':
    case 'distinct':
    case 'nullif':
    case 'array-op':
      return callsRoutine(node, isLeaky) && hasColumns(node);
    case 'coerce':
      // No function that reads or writes a type's text is leakproof.
      return node.via === 'domain' || (node.via === 'io' && hasColumns(node));
    case 'row-compare':
      return node.ops.some(
        ({ fn }, i) => isLeaky(fn) && [i, i + node.ops.length].some((at) => hasColumns(node.args[at])),
      );
    case 'greatest':
    case 'least':
      return !types.sortOperators(node.type).less?.fn.leakproof && hasColumns(node);
    default:
      // The server vouches for nothing else, not even COALESCE.
      return true;
  }
}

export function mayLeak(expr: Expr, types: TypeSystem): boolean {
  return someNode(expr, (node) => leaks(node, types));
}
