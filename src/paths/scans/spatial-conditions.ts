// ST_DWithin(spot, $1, 100)  =>  spot && st_expand($1, 100), as PostGIS's support function asks its indexes.
import { POSTGIS_SUPPORT } from '../../estimate/extension-estimators.js';
import type { IndexKey } from '../../jointree/index-info.js';
import { makeComparison } from '../../query/build.js';
import type { CallExpr, Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { Types } from '../../types/builtin.js';

/** The strategies of an R-tree: tests on bounding boxes. */
const BoxTest = { overlaps: 3, same: 6, contains: 7, within: 8 } as const;

/** With the key as the first argument, and as the second. Every other function needs the boxes to overlap. */
const BOX_TESTS: readonly (readonly [names: RegExp, first: number, second: number])[] = [
  [/^st_(contains|containsproperly|covers)$/, BoxTest.contains, BoxTest.within],
  [/^st_(within|coveredby)$/, BoxTest.within, BoxTest.contains],
  [/^st_(ordering)?equals$/, BoxTest.same, BoxTest.same],
];

export function isSpatialTest(
  expr: Expr,
): expr is CallExpr & { readonly fn: { readonly support: typeof POSTGIS_SUPPORT } } {
  return expr.kind === 'call' && expr.fn.support === POSTGIS_SUPPORT;
}

/** `side` is the argument that the key matches. */
export function spatialConditions({ catalog }: Statement, call: CallExpr, side: number, key: IndexKey): Expr[] | null {
  const { fn, args } = call;
  const { family, inputType: type } = key.opclass;
  const isGeometry = type.name === 'geometry';
  if (isGeometry && fn.name.startsWith('st_3d') !== family.name.endsWith('_nd')) return null;
  const tests = isGeometry ? BOX_TESTS.find(([names]) => names.test(fn.name)) : undefined;
  const op = family.member(type, type, tests?.[side === 0 ? 1 : 2] ?? BoxTest.overlaps);
  let other = args[1 - side];
  if (args.length > 2) {
    const expand = catalog.types
      .routinesNamed(fn.schema, isGeometry ? 'st_expand' : '_st_expand')
      .find(({ argumentTypes: [shape, radius, more] }) => shape === type && radius === Types.float8 && !more);
    if (!expand) return null;
    other = { ...call, type, fn: expand, args: [other, args[2]] };
  }
  return op && [makeComparison(op, args[side], other, null)];
}
