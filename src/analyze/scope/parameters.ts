// In PostgreSQL: variable_paramref_hook, in parse_param.c.
import { makeConst, NO_ARGS } from '../../query/build.js';
import type { Expr, Param } from '../../query/expr.js';
import { invalidSql } from '../../support/errors.js';
import { LazyMap } from '../../support/small-maps.js';
import { Types } from '../../types/builtin.js';
import type { Collation, PgType } from '../../types/model.js';
import { coerce } from '../typing/coerce.js';
import type { Analysis } from './analysis.js';

/** As many as the wire protocol can carry. */
const MAX_PARAMETER = 65_535;

/** The `$n` of a statement. Unless it is declared, a parameter has the type that its first typed use asks for. */
export class Parameters {
  /** The number of each parameter that the analysis has come to, in that order. */
  mentions: number[] = [];
  private readonly types = new LazyMap<number, PgType>();
  /** In a SQL function, the collation of its call. */
  collation: Collation = null;
  private readonly untyped = new LazyMap<Expr, number>();
  /** Null if none were given. */
  private values: readonly Expr[] | null = null;
  private isGeneric = false;

  declare(types: readonly PgType[]): void {
    types.forEach((type, i) => type !== Types.unknown && this.types.set(i + 1, type));
  }

  assume(types: ReadonlyMap<number, PgType>): void {
    for (const [number, type] of types) if (!this.types.has(number)) this.types.set(number, type);
  }

  /** A generic plan is made without regard to them. */
  supply(values: readonly Expr[], isGeneric: boolean): void {
    this.values = values;
    this.isGeneric = isGeneric;
  }

  reference(analysis: Analysis, number: number, at: number): Expr {
    if (number < 1 || number > MAX_PARAMETER) throw invalidSql(`there is no parameter $${number}`, at);
    if (this.values && number > this.values.length) {
      const hint = 'Give a value for every parameter, or for none to see the generic plan.';
      throw invalidSql(`no value was given for parameter $${number}`, at, hint);
    }
    this.mentions.push(number);
    const type = this.types.get(number);
    if (type) return this.typed(analysis, number, type, at);
    const value = this.isGeneric ? undefined : this.values?.[number - 1];
    // Where no type is ever asked for, as in `$1 IS NULL`, only the value's nullness can matter.
    const text = value?.kind === 'const' && value.value === null ? null : '';
    const untyped = value ? makeConst(Types.unknown, text) : makeParam(number, Types.unknown);
    const expr = value?.type === Types.unknown ? { ...value } : untyped;
    this.untyped.set(expr, number);
    return analysis.placed(expr, at);
  }

  /** If `expr` is a parameter without a type, gives it this one. */
  settle(analysis: Analysis, expr: Expr, type: PgType): Expr | undefined {
    const number = this.untyped.get(expr);
    if (number === undefined) return undefined;
    const at = analysis.places.get(expr);
    const earlier = this.types.get(number) ?? type;
    if (earlier !== type) {
      const names = [earlier, type].map((each) => analysis.types.typeName(each)).join(' versus ');
      throw invalidSql(`inconsistent types deduced for parameter $${number}: ${names}`, at, 'Add a cast.');
    }
    this.types.set(number, type);
    return this.typed(analysis, number, type, at);
  }

  private typed(analysis: Analysis, number: number, type: PgType, at: number | undefined): Expr {
    if (!this.values) return makeParam(number, type, this.collation);
    const value = this.values[number - 1];
    const cast = coerce(analysis, value, type, 'assignment', at);
    if (cast) return this.isGeneric ? { ...makeParam(number, type), value: cast } : cast;
    const [given, wanted] = [value.type, type].map((each) => analysis.types.typeName(each));
    throw invalidSql(`parameter $${number} of type ${given} cannot be coerced to the expected type ${wanted}`, at);
  }
}

function makeParam(number: number, type: PgType, collation: Collation = null): Param {
  return {
    kind: 'param',
    type,
    typmod: -1,
    collation: type.collation && (collation ?? type.collation),
    args: NO_ARGS,
    number,
  };
}
