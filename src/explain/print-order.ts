import type { Statement } from '../query/statement.js';
import { BtreeStrategy, type Operator, type PgType } from '../types/model.js';

/** What follows a sort key: `DESC`, `USING`, and the place of NULLs if it is not the one implied. */
export function printOrder(
  type: PgType,
  ordering: Operator | null,
  nullsFirst: boolean,
  { catalog }: Statement,
  explicitUsing = false,
): string {
  const { less, greater } = catalog.types.sortOperators(type);
  if (ordering === null || ordering === less) return nullsFirst ? ' NULLS FIRST' : '';
  if (ordering === greater) return nullsFirst ? ' DESC' : ' DESC NULLS LAST';
  const descending = ordering.memberships.some(
    ({ family, strategy }) => family.method === 'btree' && strategy === BtreeStrategy.greater,
  );
  const nulls = nullsFirst ? ' NULLS FIRST' : ' NULLS LAST';
  return ` USING ${ordering.name}${explicitUsing || nullsFirst !== descending ? nulls : ''}`;
}
