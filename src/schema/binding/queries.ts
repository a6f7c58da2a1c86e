import { outputName } from '../../analyze/targets/output-names.js';
import type {
  ColumnName,
  Expression,
  FromItem,
  Output,
  Select,
  SimpleSelect,
  TypeName,
  With,
} from '../../sql/syntax.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import type { Type } from '../objects.js';
import { aliasedItem, functionItem, hasChanged, type QueryBinding, tableItem } from './from-items.js';
import { joinItem } from './joins.js';
import {
  bindCall,
  bindEnumLiteral,
  bindRegclass,
  bindTypeName,
  enumOf,
  enumOfColumn,
  findOwnType,
  qualified,
} from './names.js';
import {
  findColumn,
  findSource,
  type OutputColumn,
  type Scope,
  type ScopeColumn,
  type ScopeItem,
  within,
} from './scope.js';

// The server stores a view as an analyzed tree, and prints it with today's names (ruleutils.c). We store its text, and
// tie each name in it to what it meant at the time. The text stays as written until one of its tables changes.

const SEQUENCE_FUNCTIONS = ['nextval', 'currval', 'setval'];

function read({ fragment }: QueryBinding, { reads }: ScopeColumn): void {
  for (const column of reads) fragment.uses.add(column);
}

function bindColumn(binding: QueryBinding, scope: Scope, { names, star, at }: ColumnName): void {
  const range = binding.fragment.nameAt(at, star ? '*' : names[names.length - 1]);
  const column = star ? undefined : findColumn(scope, names);
  if (column) read(binding, column);
  // Otherwise it is a whole row, or a system column.
  const last = star ? '*' : names.length > 1 ? quoteIdentifier(names[names.length - 1]) : undefined;
  const source = findSource(scope, names.at(star || names.length === 1 ? -1 : -2) ?? '');
  const sql = column?.sql ?? (source && (() => [source.sql(), last].filter(Boolean).join('.')));
  if (range && sql) binding.fragment.edit(range, () => (hasChanged(binding) ? sql() : undefined));
}

/** The enum that the strings among an expression's operands are values of, as far as that shows without types. */
function enumAmong(binding: QueryBinding, scope: Scope, node: Expression): Type | undefined {
  if (node.kind === 'cast') return enumOf(findOwnType(binding, qualified(node.type)));
  for (const operand of Object.values(node).flat() as (Expression | null)[]) {
    const type = operand?.kind === 'column' && enumOfColumn(findColumn(scope, operand.names)?.origin);
    if (type) return type;
  }
  return undefined;
}

/** Takes any part of a syntax tree. `expected` is the enum that a string there would be a value of. */
export function bindSyntax(binding: QueryBinding, scope: Scope, syntax: unknown, expected?: Type): void {
  if (typeof syntax !== 'object' || syntax === null) return;
  if ('isArray' in syntax) return bindTypeName(binding, syntax as TypeName);
  const node = syntax as Expression;
  if (node.kind === 'column') return bindColumn(binding, scope, node);
  if (node.kind === 'literal') return expected && bindEnumLiteral(binding, node, expected);
  if (node.kind === 'subquery') {
    bindSyntax(binding, scope, node.test);
    return void bindSelect(binding, scope, node.query);
  }
  if (node.kind === 'call') bindCall(binding, node);
  const named =
    node.kind === 'call' && SEQUENCE_FUNCTIONS.includes(node.name)
      ? node.args[0]
      : node.kind === 'cast' && node.type.name === 'regclass' && node.value;
  if (named && named.kind === 'literal') bindRegclass(binding, named);
  const passesOn = node.kind === undefined || node.kind === 'array';
  const inner = passesOn ? expected : node.kind === 'call' ? undefined : enumAmong(binding, scope, node);
  for (const part of Object.values(syntax)) bindSyntax(binding, scope, part, inner);
}

function bindFromItem(binding: QueryBinding, scope: Scope, earlier: readonly ScopeItem[], item: FromItem): ScopeItem {
  const lateral = within(scope, earlier);
  switch (item.kind) {
    case 'table':
      return tableItem(binding, scope, item);
    case 'derived':
      return aliasedItem(binding, item.alias, bindSelect(binding, item.lateral ? lateral : scope, item.query));
    case 'join': {
      const left = bindFromItem(binding, scope, earlier, item.left);
      const right = bindFromItem(binding, scope, [...earlier, left], item.right);
      bindSyntax(binding, within(scope, [left, right]), item.on);
      return joinItem(binding, item, left, right);
    }
    case 'functions':
      bindSyntax(binding, lateral, item.calls);
      return functionItem(binding, item);
    default:
      bindSyntax(binding, lateral, item);
      return aliasedItem(
        binding,
        item.alias,
        item.columns.map(({ name }) => ({ name })),
      );
  }
}

export function bindFrom(binding: QueryBinding, outer: Scope, from: readonly FromItem[]): ScopeItem[] {
  const items: ScopeItem[] = [];
  for (const item of from) items.push(bindFromItem(binding, outer, [...items], item));
  return items;
}

/** A star keeps the columns that it stood for. Undefined if they are not known. */
function bindStar(binding: QueryBinding, scope: Scope, star: ColumnName, table?: FromItem): OutputColumn[] | undefined {
  const { fragment } = binding;
  const source = star.names.length > 0 ? findSource(scope, star.names[star.names.length - 1]) : undefined;
  const items = scope.items.filter(({ sources }) => star.names.length === 0 || sources.includes(source!));
  if (items.length === 0 || items.some(({ isOpen }) => isOpen)) return void bindColumn(binding, scope, star);
  const columns = source?.columns ?? items.flatMap((item) => item.columns);
  for (const column of columns) read(binding, column);
  const list = (): string => columns.map(({ sql, name }) => `${sql()} AS ${quoteIdentifier(name)}`).join(', ');
  const written = fragment.nameAt(star.at, '*');
  const range = written ?? (table?.kind === 'table' ? fragment.keywordBefore('table', table.at) : undefined);
  if (range)
    fragment.edit(range, () => (!hasChanged(binding) ? undefined : written ? list() : `SELECT ${list()} FROM`));
  return columns.map(({ name, origin }) => ({ name, origin }));
}

/** An output keeps its name, whatever becomes of the column or the function that lent it. */
function bindOutput(binding: QueryBinding, scope: Scope, { value, alias }: Output): OutputColumn {
  const { fragment } = binding;
  bindSyntax(binding, scope, value);
  const name = alias ?? outputName(value);
  const column = value.kind === 'column' ? findColumn(scope, value.names) : undefined;
  const end = alias === null && name !== '?column?' ? fragment.endOfOutput(value.at) : undefined;
  const lenders = column || end === undefined ? [] : [...fragment.uses].filter((object) => object.name === name);
  const isAtRisk = (): boolean =>
    column ? column.currentName() !== name && hasChanged(binding) : lenders.some((object) => object.name !== name);
  if (end !== undefined) fragment.insert(end, () => (isAtRisk() ? ` AS ${quoteIdentifier(name)}` : undefined));
  return { name, origin: column?.origin };
}

function bindSimpleSelect(binding: QueryBinding, outer: Scope, select: SimpleSelect): OutputColumn[] | undefined {
  const items = bindFrom(binding, outer, select.from);
  const scope = within(outer, items);
  const lists = select.outputs.map(({ value, alias }) =>
    value.kind === 'column' && value.star
      ? bindStar(binding, scope, value, select.from[0])
      : [bindOutput(binding, scope, { value, alias })],
  );
  const outputs = lists.flatMap((list) => list ?? []);
  const positionOf = (key: { kind: string }): number => {
    const names = key.kind === 'column' ? (key as ColumnName).names : [];
    return names.length === 1 ? outputs.findIndex(({ name }) => name === names[0]) + 1 : 0;
  };
  const sortKeys = [
    ...select.orderBy.map(({ value }) => value),
    ...(Array.isArray(select.distinct) ? select.distinct : []),
  ];
  bindSyntax(
    binding,
    scope,
    sortKeys.filter((key) => positionOf(key) === 0),
  );
  for (const key of select.groupBy) {
    // GROUP BY prefers a table's column to an output of that name, and the table may yet get one.
    const isOutput = key.kind === 'column' && positionOf(key) > 0 && !findColumn(within(null, items), key.names);
    const range = isOutput && !lists.includes(undefined) && binding.fragment.tokenAt(key.at);
    if (range) binding.fragment.edit(range, () => (hasChanged(binding) ? String(positionOf(key)) : undefined));
    else bindSyntax(binding, scope, key);
  }
  bindSyntax(binding, scope, [select.where, select.having, select.windows]);
  return lists.includes(undefined) ? undefined : outputs;
}

function bindWith(binding: QueryBinding, scope: Scope, { recursive, ctes }: With): void {
  for (const { name, columns, query, search, cycle } of ctes) {
    const added = [search?.column, cycle?.mark, cycle?.path].flatMap((column) => (column ? { name: column } : []));
    const define = (outputs: readonly OutputColumn[] | undefined): void =>
      void scope.ctes.set(
        name,
        outputs && [...outputs.map((output, i) => ({ ...output, name: columns[i] ?? output.name })), ...added],
      );
    binding.aliases.push({ name });
    if (recursive) define(undefined);
    define('table' in query ? undefined : bindSelect(binding, scope, query, recursive ? define : undefined));
  }
}

/** Returns the query's columns, if they are known. `onFirstBranch` hears of them before a recursion needs them. */
export function bindSelect(
  binding: QueryBinding,
  outer: Scope | null,
  select: Select,
  onFirstBranch?: (outputs: readonly OutputColumn[] | undefined) => void,
): OutputColumn[] | undefined {
  const scope = within(outer);
  if (select.with) bindWith(binding, scope, select.with);
  bindSyntax(binding, scope, [select.limit, select.offset]);
  if (select.kind === 'select') return bindSimpleSelect(binding, scope, select);
  if (select.kind === 'values') {
    bindSyntax(binding, scope, select.rows);
    return select.rows[0].map((_, i) => ({ name: `column${i + 1}` }));
  }
  const outputs = bindSelect(binding, scope, select.left);
  onFirstBranch?.(outputs);
  bindSelect(binding, scope, select.right);
  return outputs;
}
