import type { Alias, Expression, FunctionTable, Join, TableName } from '../../sql/syntax.js';
import { outputName } from '../../analyze/targets/output-names.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { builtinRoutinesNamed } from '../../types/builtin-routines.js';
import { readTypeName } from '../../types/type-names.js';
import { Relation, Type } from '../objects.js';
import { type Binding, calledRoutines, follow, qualified } from './names.js';
import { fixedColumns, itemOf, type OutputColumn, outwards, relationColumns } from './scope.js';
import type { Scope, ScopeColumn, ScopeItem } from './scope.js';

// The tables, functions and joins in the FROM of a stored query.

export interface QueryBinding extends Binding {
  /** Each says whether a table that the query reads has other names or columns by now. */
  readonly changes: (() => boolean)[];
  /** Every name that an item of FROM has. */
  readonly aliases: string[];
}

export function hasChanged({ changes }: QueryBinding): boolean {
  return changes.some((changed) => changed());
}

export function aliasedItem(
  { aliases }: QueryBinding,
  alias: Alias | null,
  outputs: readonly OutputColumn[] | undefined,
  name = alias?.name ?? '',
): ScopeItem {
  aliases.push(name);
  return itemOf(name, () => name && quoteIdentifier(name), outputs && fixedColumns(outputs, alias?.columns));
}

export function watch({ changes }: QueryBinding, relation: Relation): void {
  const { name, home } = relation;
  const columns = relation.columns.map((column) => [column, column.name]);
  changes.push(
    () =>
      relation.name !== name ||
      relation.home !== home ||
      relation.columns.length !== columns.length ||
      relation.columns.some((column, i) => column !== columns[i][0] || column.name !== columns[i][1]),
  );
}

export function tableItem(binding: QueryBinding, scope: Scope, syntax: TableName): ScopeItem {
  const { db, fragment, path, aliases } = binding;
  const { schema, name, alias, at } = syntax;
  const cteScope = schema === null && [...outwards(scope)].find(({ ctes }) => ctes.has(name));
  const relation = cteScope ? undefined : db.findRelation(qualified(syntax), path);
  const range = fragment.nameAt(at, name);
  if (!relation || !range)
    return aliasedItem(binding, alias, cteScope ? cteScope.ctes.get(name) : undefined, alias?.name ?? name);
  fragment.uses.add(relation);
  watch(binding, relation);
  aliases.push(alias?.name ?? name);
  // A table goes by its new name, as in the server's plans, unless something else in the query has that name.
  const clashes = (): boolean => relation.name !== name && aliases.includes(relation.name);
  fragment.edit(range, () => {
    if (!clashes()) return undefined;
    return `${quoteIdentifier(relation.schema!)}.${quoteIdentifier(relation.name)}${alias ? '' : ` ${quoteIdentifier(name)}`}`;
  });
  follow(binding, range, qualified(syntax), relation);
  const qualifier = (): string => quoteIdentifier(alias?.name ?? (clashes() ? name : relation.name));
  return itemOf(
    alias?.name ?? name,
    qualifier,
    relation.isOpaque || relation.hasUnknownColumns ? undefined : relationColumns(relation, alias?.columns),
  );
}

/** The names of the columns that a function gives; an empty list for a lone value, and undefined if unknown. */
function resultNames(binding: Binding, call: Expression): readonly { readonly name: string }[] | undefined {
  if (call.kind !== 'call') return [];
  const [own] = calledRoutines(binding, call);
  if (!own) {
    const builtin = builtinRoutinesNamed(call.name).find((fn) => fn.argumentTypes.length === call.args.length);
    return builtin?.outputs;
  }
  if (own.facts.outputs?.length) return own.facts.outputs;
  const [type] = own.facts.returns?.uses ?? [];
  return type instanceof Relation ? type.columns : type instanceof Type ? (type.facts.fields ?? []) : [];
}

export function functionItem(binding: QueryBinding, { calls, alias, ordinality }: FunctionTable): ScopeItem {
  const name = alias?.name ?? outputName(calls[0].call);
  const results = calls.map(({ call, columns }) => {
    const names = columns.length > 0 ? columns : resultNames(binding, call);
    return names?.length === 0 ? [{ name: calls.length === 1 ? name : outputName(call) }] : names;
  });
  const known = results.every((names) => names !== undefined)
    ? results.flat()
    : alias?.columns.map((name) => ({ name }));
  const outputs = known?.length ? [...known, ...(ordinality ? [{ name: 'ordinality' }] : [])] : undefined;
  return aliasedItem(
    binding,
    alias,
    outputs?.map((output) => ({ name: output.name })),
    name,
  );
}

function placesIn(syntax: unknown): number[] {
  if (typeof syntax !== 'object' || syntax === null) return [];
  return Object.entries(syntax).flatMap(([key, value]) =>
    key === 'at' ? (value >= 0 ? [value as number] : []) : placesIn(value),
  );
}

/** USING and NATURAL go by names, so they are spelt out as ON once a table has changed. */
function spellOutJoin(binding: QueryBinding, join: Join, condition: () => string): void {
  const { fragment } = binding;
  const places = placesIn(join.right);
  const onceChanged = (text: () => string) => () => (hasChanged(binding) ? text() : undefined);
  const range =
    join.using === 'natural'
      ? fragment.keywordBefore('natural', Math.min(...places))
      : fragment.usingAfter(Math.max(...places));
  if (!range) return;
  fragment.edit(
    range,
    onceChanged(() => (join.using === 'natural' ? '' : `ON ${condition()}`)),
  );
  if (join.using === 'natural')
    fragment.insert(
      fragment.endOfJoin(range.start),
      onceChanged(() => ` ON ${condition()}`),
    );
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
  const staysAsWritten = pairs.length < names.length || join.alias !== null || join.usingAlias !== null;
  if (join.using !== null && !staysAsWritten)
    spellOutJoin(binding, join, () => pairs.map(([a, b]) => `${a.sql()} = ${b.sql()}`).join(' AND ') || 'true');
  const columns = [
    ...pairs.map(([a, b]) => merged(staysAsWritten ? 'left' : join.type, a, b)),
    ...[...left.columns, ...right.columns].filter(({ name }) => !names.includes(name)),
  ];
  const isOpen = left.isOpen || right.isOpen;
  if (!join.alias) return { sources: [...left.sources, ...right.sources], columns, isOpen };
  const { name, columns: aliases } = join.alias;
  const renamed = columns.map((column, i) =>
    aliases[i] ? { ...column, name: aliases[i], currentName: () => aliases[i] } : column,
  );
  return { ...itemOf(name, () => quoteIdentifier(name), renamed), isOpen };
}
