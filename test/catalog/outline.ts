import fs from 'node:fs';
import type { Catalog } from '../../src/catalog/catalog.js';
import type { Index, Table } from '../../src/catalog/model.js';

export function fixture(name: string): string {
  return fs.readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');
}

function outlineIndex({ name, method, unique, primary, columns, include, where, pagesPerRange }: Index): string {
  const keys = columns.map((key) =>
    [
      key.column?.name ?? 'expression',
      key.collation,
      key.opclass,
      key.descending && 'desc',
      key.nullsFirst && 'nulls first',
    ]
      .filter(Boolean)
      .join(' '),
  );
  const traits = [primary && 'primary', unique && 'unique', where && 'partial', method === 'brin' && pagesPerRange];
  return [name, method, `(${keys.join(', ')})`, ...include.map((column) => `+${column.name}`), ...traits]
    .filter(Boolean)
    .join(' ');
}

function outlineTable(table: Table, { types }: Catalog): object {
  return {
    columns: table.columns.map(({ name, type, typmod, notNull, collation, generated, default: value }) =>
      [name, types.typeName(type, typmod), type.kind, notNull && 'not null', collation, generated, value && 'default']
        .filter(Boolean)
        .join(' '),
    ),
    indexes: table.indexes.map(outlineIndex).sort(),
    foreignKeys: table.foreignKeys.map(({ columns, referencedTable, referencedColumns }) =>
      [...columns, referencedTable, ...referencedColumns].map(({ name }) => name).join(' '),
    ),
    checks: table.checks.length,
    parent: table.parent?.name,
    partitioning: [table.partitionBy, table.partitionBound].map((text) => text?.toLowerCase()),
    options: [table.fillfactor, table.parallelWorkers],
  };
}

/** What three descriptions of the library schema must agree on. Sizes, order and the spelling of SQL are left out. */
export function outline(catalog: Catalog): object {
  const { types } = catalog;
  const routines = ['with_tax', 'overdue', 'total'].flatMap((name) => types.routinesNamed(null, name));
  return {
    tables: Object.fromEntries(
      catalog.tables.map((table) => [`${table.schema}.${table.name}`, outlineTable(table, catalog)]),
    ),
    views: catalog.views.map(({ name }) => name),
    constrained: ['isbn_code', 'quantity'].map((name) => types.findType(null, name)?.base?.constrained),
    collations: catalog.valueEnv('UTC').ownCollations,
    labels: types.findType(null, 'condition')?.labels,
    fields: types
      .findType(null, 'address')
      ?.fields?.map(({ name, type, typmod }) => `${name} ${types.typeName(type, typmod)}`),
    subtype: types.findType(null, 'weight_range')?.subtype?.name,
    routines: routines.map((fn) => ({
      ...fn,
      oid: undefined,
      argumentTypes: fn.argumentTypes.map(({ name }) => name),
      body: fn.body?.trim(),
      aggregate: fn.aggregate && [fn.aggregate.stateType.name, fn.aggregate.transition.cost],
    })),
  };
}
