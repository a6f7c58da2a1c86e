import { invalidSql } from '../../support/errors.js';
import type { Int64 } from '../values/integer.js';
import { formatAddress, formatNetwork, type Network, networkContains, networkPart } from '../values/network.js';
import type { FunctionTable } from './call.js';

function moved(network: Network, distance: bigint): Network {
  const address = network.address + distance;
  if (address !== BigInt.asUintN(network.width, address)) throw invalidSql('result is out of range');
  return { ...network, address };
}

function withMask(network: Network, length: number): Network {
  if (length < -1 || length > network.width) throw invalidSql(`invalid mask length: ${length}`);
  return { ...network, maskLength: length < 0 ? network.width : length };
}

function withoutHost(network: Network): Network {
  return { ...network, address: networkPart(network, network.maskLength) };
}

export const NETWORKS: FunctionTable = {
  '>>=(inet,inet)': networkContains,
  '<<=(inet,inet)': (a: Network, b: Network) => networkContains(b, a),
  '>>(inet,inet)': (a: Network, b: Network) => a.maskLength < b.maskLength && networkContains(a, b),
  '<<(inet,inet)': (a: Network, b: Network) => b.maskLength < a.maskLength && networkContains(b, a),
  '&&(inet,inet)': (a: Network, b: Network) => networkContains(a, b) || networkContains(b, a),
  '+(inet,int)': (network: Network, distance: Int64) => moved(network, BigInt(distance)),
  '-(inet,int)': (network: Network, distance: Int64) => moved(network, -BigInt(distance)),
  'cidr(inet) network(inet)': withoutHost,
  'broadcast(inet)': (network: Network) =>
    moved(withoutHost(network), (1n << BigInt(network.width - network.maskLength)) - 1n),
  'set_masklen(inet,int)': withMask,
  'set_masklen(cidr,int)': (network: Network, length: number) => withoutHost(withMask(network, length)),
  'masklen(inet)': (network: Network) => network.maskLength,
  'family(inet)': (network: Network) => (network.width === 32 ? 4 : 6),
  'host(inet)': formatAddress,
  'text(inet)': (network: Network) => formatNetwork(network, true),
};
