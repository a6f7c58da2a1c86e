import type { Expr } from '../../query/expr.js';
import { invalidSql } from '../../support/errors.js';
import type { TypeWithModifier } from '../../types/model.js';
import type { QueryLevel } from '../scope/level.js';
import { coerceExactly } from './coerce.js';

export function castForColumn(
  level: QueryLevel,
  value: Expr,
  name: string,
  target: TypeWithModifier,
  at: number,
): Expr {
  const { analysis } = level;
  const cast = coerceExactly(analysis, value, target, 'assignment', at);
  if (cast) return cast;
  const [wanted, given] = [target.type, value.type].map((type) => analysis.types.typeName(type));
  throw invalidSql(`column "${name}" is of type ${wanted} but expression is of type ${given}`, at, 'Add a cast.');
}
