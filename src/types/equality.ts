// One operator compares all arrays, and one all rows. It can sort or hash them only if their parts allow that.
import { baseType } from './builtin.js';
import type { Operator, PgType } from './model.js';
import type { TypeSystem } from './type-system.js';

export function canMerge(op: Operator, operand: PgType, types: TypeSystem): boolean {
  return op.canMerge && (op.right.kind !== 'pseudo' || types.sortOperators(baseType(operand)).less !== null);
}

export function canHash(op: Operator, operand: PgType, types: TypeSystem): boolean {
  return op.canHash && (op.right.kind !== 'pseudo' || types.sortOperators(baseType(operand)).hashable);
}
