// Which inner paths a partition can drive in place of its parent (PostgreSQL's path_is_reparameterizable_by_child).
import type { Relids } from '../../support/relids.js';
import type { Path, PathKind } from '../path.js';

const REDIRECTABLE: ReadonlySet<PathKind> = new Set([
  'scan',
  'index-scan',
  'bitmap-scan',
  'nested-loop',
  'merge-join',
  'hash-join',
  'append',
  'materialize',
  'memoize',
]);

export function canBeDrivenByChild(path: Path | null, parents: Relids): boolean {
  if (path === null || !path.needs.overlaps(parents)) return true;
  const inputs = path.kind === 'append' ? path.detail.members : [path.input, path.inner];
  return REDIRECTABLE.has(path.kind) && inputs.every((input) => canBeDrivenByChild(input, parents));
}
