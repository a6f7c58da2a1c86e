import type { Alias, Expression, FunctionTable, TableName } from '../../sql/syntax.js';
import { outputName } from '../../analyze/targets/output-names.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { builtinRoutinesNamed } from '../../types/builtin-routines.js';
import { Relation, Type } from '../objects.js';
import { type Binding, calledRoutines, follow, qualified } from './names.js';
import { fixedColumns, itemOf, type OutputColumn, outwards, relationColumns } from './scope.js';
import type { Scope, ScopeItem } from './scope.js';

// The tables and functions in the FROM of a stored query.

export interface QueryBinding extends Binding {
  /** Each says whether a table that the query reads has other names or columns by now. */
  readonly changes: (() => boolean)[];
  /** What lends a name to an item of FROM or to a CTE: an alias, or a table that has none. */
  readonly aliases: { readonly name: string }[];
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
  aliases.push({ name });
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

/** They go by position, which changes when a column is dropped. */
function keepColumnAliases(binding: QueryBinding, relation: Relation, { name, columns }: Alias, at: number): void {
  const aliases = new Map(columns.map((alias, i) => [relation.columns[i], alias]));
  const range = binding.fragment.aliasAfter(at, name);
  const list = (): string[] => relation.columns.flatMap((column) => aliases.get(column) ?? []).map(quoteIdentifier);
  const text = (): string => quoteIdentifier(name) + (list().length > 0 ? ` (${list().join(', ')})` : '');
  if (range) binding.fragment.edit(range, () => (hasChanged(binding) ? text() : undefined));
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
  const position = aliases.push(alias ?? relation) - 1;
  // A table goes by its new name, as in the server's plans, unless something else in the query has that name.
  const isTaken = (candidate: string): boolean =>
    aliases.some(
      (other, i) => other !== relation && other.name === candidate && (i < position || !(other instanceof Relation)),
    );
  const clashes = (): boolean => hasChanged(binding) && isTaken(relation.name);
  const spare = (): string => (aliases.some((other) => other.name === name) ? `${name}_${position}` : name);
  const qualifier = (): string => quoteIdentifier(alias?.name ?? (clashes() ? spare() : relation.name));
  fragment.edit(range, () => {
    if (!clashes() || alias?.name === relation.name) return undefined;
    return `${quoteIdentifier(relation.schema!)}.${quoteIdentifier(relation.name)}${alias ? '' : ` ${qualifier()}`}`;
  });
  follow(binding, range, qualified(syntax), relation);
  if (alias?.columns.length) keepColumnAliases(binding, relation, alias, at);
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
