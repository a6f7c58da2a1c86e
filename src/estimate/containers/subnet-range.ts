// In PostgreSQL: match_network_subset, in network.c.
import type { IndexKey } from '../../jointree/index-info.js';
import { makeComparison, makeConst } from '../../query/build.js';
import type { CallExpr, Expr, OpExpr } from '../../query/expr.js';
import { Types } from '../../types/builtin.js';
import { BtreeStrategy } from '../../types/model.js';
import { networkPart } from '../../types/values/network.js';
import type { Network } from '../../types/values/network.js';

/**
 * B-tree conditions that every address in a subnet satisfies; null if there are none. `keySide` is the operand of
 * `expr` that the key stores.
 *
 *     ip << '10.1.0.0/16'    ip > '10.1.0.0/16' AND ip <= '10.1.255.255'
 */
export function subnetIndexConditions(expr: OpExpr | CallExpr, keySide: number, key: IndexKey): Expr[] | null {
  const { name, support } = expr.kind === 'op' ? expr.op.fn : expr.fn;
  if (support !== 'network_subset_support' || keySide !== (name.startsWith('network_sub') ? 0 : 1)) return null;
  const subnet = expr.args[1 - keySide];
  const { family } = key.opclass;
  const above = family.member(
    Types.inet,
    Types.inet,
    name.endsWith('eq') ? BtreeStrategy.greaterOrEqual : BtreeStrategy.greater,
  );
  const upTo = family.member(Types.inet, Types.inet, BtreeStrategy.lessOrEqual);
  if (family.method !== 'btree' || above === null || upTo === null || subnet.kind !== 'const' || subnet.value === null)
    return null;

  const network = subnet.value as Network;
  const { width, maskLength } = network;
  const first: Network = { width, address: networkPart(network, maskLength), maskLength };
  const last: Network = { width, address: first.address + (1n << BigInt(width - maskLength)) - 1n, maskLength: width };
  const address = expr.args[keySide];
  return [
    makeComparison(above, address, makeConst(Types.inet, first), null),
    makeComparison(upTo, address, makeConst(Types.inet, last), null),
  ];
}
