import type { Join } from '../../sql/syntax.js';
import { readTypeName } from '../../types/type-names.js';
import type { Range } from './fragment.js';
import { hasChanged, type QueryBinding } from './from-items.js';
import type { ScopeColumn, ScopeItem } from './scope.js';

// USING, NATURAL and a join's alias go by the names and positions of columns. Once a table has changed, they give way
// to an ON and to the tables' own columns.

function placesIn(syntax: unknown): number[] {
  if (typeof syntax !== 'object' || syntax === null) return [];
  return Object.entries(syntax).flatMap(([key, value]) =>
    key === 'at' ? (value >= 0 ? [value as number] : []) : placesIn(value),
  );
}

function replace(binding: QueryBinding, range: Range | undefined, text: () => string): void {
  if (range) binding.fragment.edit(range, () => (hasChanged(binding) ? text() : undefined));
}

function spellOutJoin(binding: QueryBinding, join: Join, condition: () => string): void {
  const { fragment } = binding;
  const places = placesIn(join.right);
  const range =
    join.using === 'natural'
      ? fragment.keywordBefore('natural', Math.min(...places))
      : fragment.usingAfter(Math.max(...places));
  if (!range) return;
  if (join.using !== 'natural') return replace(binding, range, () => `ON ${condition()}`);
  const end = fragment.endOfJoin(range.start);
  replace(binding, range, () => '');
  replace(binding, { start: end, end }, () => ` ON ${condition()}`);
}

/** Of two of these that a join compares, the later is the type of the joined column. */
const PREFERRED = [
  'int2',
  'int4',
  'int8',
  'numeric',
  'float4',
  'float8',
  'varchar',
  'text',
  'date',
  'timestamp',
  'timestamptz',
];

function rankOf({ origin }: Pick<ScopeColumn, 'origin'>): number {
  return origin?.origin
    ? rankOf(origin)
    : PREFERRED.indexOf(readTypeName(origin?.facts.type?.render() ?? '')?.name ?? '');
}

/** The column that USING makes of two. An inner join takes the one that needs no cast. */
function merged(type: Join['type'], left: ScopeColumn, right: ScopeColumn): ScopeColumn {
  if (type === 'full')
    return { ...left, currentName: () => 'coalesce', sql: () => `COALESCE(${left.sql()}, ${right.sql()})` };
  const wider = rankOf(right) > rankOf(left) ? right : left;
  const kept = type === 'inner' ? wider : type === 'right' ? right : left;
  if (rankOf(kept) === rankOf(wider)) return kept;
  return { ...kept, origin: wider.origin, sql: () => `${kept.sql()}::${PREFERRED[rankOf(wider)]}` };
}

export function joinItem(binding: QueryBinding, join: Join, left: ScopeItem, right: ScopeItem): ScopeItem {
  const find = ({ columns }: ScopeItem, name: string): ScopeColumn | undefined => columns.find((c) => c.name === name);
  const names =
    join.using === 'natural'
      ? left.columns.map(({ name }) => name).filter((name) => find(right, name))
      : (join.using ?? []);
  const pairs = names.flatMap((name) => {
    const [ours, theirs] = [find(left, name), find(right, name)];
    return ours && theirs ? [[ours, theirs]] : [];
  });
  for (const { reads } of pairs.flat()) for (const column of reads) binding.fragment.uses.add(column);
  if (join.using !== null && pairs.length === names.length)
    spellOutJoin(binding, join, () => pairs.map(([a, b]) => `${a.sql()} = ${b.sql()}`).join(' AND ') || 'true');
  const shared = pairs.map(([a, b]) => merged(join.type, a, b));
  const columns = [...shared, ...[...left.columns, ...right.columns].filter(({ name }) => !names.includes(name))];
  const isOpen = left.isOpen || right.isOpen;
  const sourceAs = (name: string, own: readonly ScopeColumn[]): ScopeItem['sources'][number] => {
    replace(binding, binding.fragment.aliasAfter(Math.min(...placesIn(join.right)), name, ')'), () => '');
    return { name, sql: () => name, columns: own };
  };
  const sources = [...left.sources, ...right.sources, ...(join.usingAlias ? [sourceAs(join.usingAlias, shared)] : [])];
  if (!join.alias || isOpen) return { sources: join.alias ? [] : sources, columns, isOpen };
  const renamed = columns.map((column, i) => ({ ...column, name: join.alias?.columns[i] ?? column.name }));
  return { sources: [sourceAs(join.alias.name, renamed)], columns: renamed, isOpen };
}
