// In PostgreSQL: enforce_generic_type_consistency, in parse_coerce.c.
import { baseType, isPolymorphic, Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import type { TypeSystem } from '../../types/type-system.js';
import { reachableCommonType } from './common-type.js';

/** What one family of polymorphic types stands for in a call. What no argument tells is null. */
interface Binding {
  element: PgType | null;
  array: PgType | null;
  range: PgType | null;
}

export interface Bindings {
  /** The `anyelement` family, whose arguments must agree exactly. */
  readonly exact: Binding;
  /** The `anycompatible` family, whose arguments are cast to a common type. */
  readonly compatible: Binding;
}

function isCompatibleFamily(type: PgType): boolean {
  return type.name.startsWith('anycompatible');
}

/** Notes an argument in `binding` and returns the element type that it implies, or null if it does not fit. */
function bindArgument(binding: Binding, declared: PgType, actual: PgType): PgType | null {
  const base = baseType(actual);
  if (declared.name.endsWith('range')) {
    const wanted = declared.name.endsWith('multirange') ? 'multirange' : 'range';
    if (base.kind !== wanted) return null;
    const range = wanted === 'range' ? base : base.subtype!;
    return (binding.range ??= range) === range ? range.subtype : null;
  }
  if (declared === Types.anyarray) return (binding.array ??= base) === base ? base.element : null;
  return declared === Types.anycompatiblearray ? base.element : actual;
}

/** Null if the arguments contradict each other or their declarations. */
export function bindPolymorphic(
  types: TypeSystem,
  declared: readonly PgType[],
  actual: readonly PgType[],
): Bindings | null {
  const exact: Binding = { element: null, array: null, range: null };
  const compatible: Binding = { element: null, array: null, range: null };
  const compatibleElements: PgType[] = [];
  for (const [i, type] of declared.entries()) {
    if (!isPolymorphic(type) || actual[i] === Types.unknown) continue;
    const isCompatible = isCompatibleFamily(type);
    const element = bindArgument(isCompatible ? compatible : exact, type, actual[i]);
    if (!element) return null;
    if (isCompatible) compatibleElements.push(element);
    else if ((exact.element ??= element) !== element) return null;
  }
  // With only untyped literals to go by, the common type is text.
  compatible.element = reachableCommonType(types, compatibleElements.length > 0 ? compatibleElements : [Types.unknown]);
  if (!compatible.element || (compatible.range && compatible.range.subtype !== compatible.element)) return null;
  if (declared.includes(Types.anyenum) && exact.element?.kind !== 'enum') return null;
  if (declared.includes(Types.anynonarray) && exact.element && baseType(exact.element).element) return null;
  if (declared.includes(Types.anycompatiblenonarray) && baseType(compatible.element).element) return null;
  return { exact, compatible };
}

/** The type that `declared` stands for in this call; null if the arguments do not tell. */
export function concreteType(types: TypeSystem, declared: PgType, bindings: Bindings): PgType | null {
  if (!isPolymorphic(declared)) return declared;
  const { element, array, range } = isCompatibleFamily(declared) ? bindings.compatible : bindings.exact;
  if (declared.name.endsWith('multirange')) return range && types.multirangeOf(range);
  if (declared.name.endsWith('range')) return range;
  const isArray = declared === Types.anyarray || declared === Types.anycompatiblearray;
  return isArray ? (array ?? (element && types.arrayOf(element))) : element;
}
