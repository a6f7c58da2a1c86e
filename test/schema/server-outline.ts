import { quoteIdentifier } from '../../src/support/identifiers.js';

// A catalog's schema in a form that does not depend on how its SQL is spelt: the server reads each piece of SQL back.

const qualified = ({ schema, name }) => `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
const squeezed = (text) => text?.replace(/[\s"'()]|::\w+/g, '').toLowerCase();
const namesOf = (objects) => objects.map(({ name }) => name).join();

async function inTurn(items, work) {
  const results = [];
  for (const [i, item] of (items ?? []).entries()) results.push(await work(item, i));
  return results;
}

async function byName(objects, work) {
  return Object.fromEntries(await inTurn(objects, async (object) => [qualified(object), await work(object)]));
}

/** `client` is connected to the database that the catalog describes. `isSnapshot` makes the views those of the server. */
export async function outlineOn(client, catalog, isSnapshot) {
  const { document, types } = catalog;
  const ask = (sql) =>
    client.query(sql).then(
      (result) =>
        [result]
          .flat()
          .flatMap(({ rows }) => rows.flatMap(Object.values))
          .join('\n'),
      (error) => `${error.message} in ${sql}`,
    );
  const planOf = (query) => ask(`explain (verbose, costs off) ${query}`);
  const meaning = async (table, sql) =>
    sql ? (/Output: (.*)|$/.exec(await planOf(`select ${sql} from only ${qualified(table)}`))[1] ?? sql) : undefined;
  const typeOf = ({ type, typmod }) => types.typeName(type, typmod, []);

  const outlineIndex = async ({ table, name, method, unique, primary, columns, include, where }) => ({
    name,
    traits: [method, unique, primary, namesOf(include)].join(),
    keys: await inTurn(columns, async ({ column, expression, descending, nullsFirst }) =>
      [column?.name ?? (await meaning(table, expression)), descending, nullsFirst].join(),
    ),
    where: await meaning(table, where),
  });

  const outlineTable = async (table) => {
    const { check_names, unvalidated_checks, foreign_keys, other_parents = [], query } = document.tables[table.order];
    // The server adds a copy of a key for each partition of the table that it refers to.
    const keys = table.foreignKeys.map((key, i) => ({ ...key, name: foreign_keys[i].name }));
    return {
      columns: await inTurn(table.columns, async (column) => {
        const value = await meaning(table, column.default && `(${column.default})::${typeOf(column)}`);
        return [column.name, typeOf(column), column.notNull, column.collation, column.generated, value].join();
      }),
      indexes: await inTurn(table.indexes, outlineIndex),
      checks: await inTurn(table.checks, async (sql, i) => `${check_names[i]} ${await meaning(table, sql)}`),
      unvalidated: await inTurn(
        unvalidated_checks,
        async ({ name, condition }) => `${name} ${await meaning(table, condition)}`,
      ),
      foreignKeys: keys
        .filter(({ referencedTable }) => referencedTable.partitionBound === null)
        .map((key) =>
          [key.name, namesOf(key.columns), qualified(key.referencedTable), namesOf(key.referencedColumns)].join(' '),
        ),
      parents: [table.parent ?? [], other_parents].flat().map(qualified),
      partitioning: [table.partitionBy, table.partitionBound].map(squeezed),
      isMaterialized: query !== undefined,
      storage: [table.fillfactor, table.droppedColumns, table.storesPlainRows, table.foreign?.server].join(' '),
      rowSecurity: table.rowSecurity,
      policies: await inTurn(table.policies, async ({ name, using, with_check }) =>
        [name, await meaning(table, using), await meaning(table, with_check)].join(),
      ),
      rules: await inTurn(table.rules, async ({ name, event, where, actions }) => {
        const rule = `create rule copy as on ${event} to ${qualified(table)} ${where ? `where ${where}` : ''} do (${(actions ?? []).join(';')})`;
        const meant = await ask(`begin; ${rule}; select pg_get_ruledef(oid) from pg_rewrite where rulename = 'copy'`);
        await ask('rollback');
        return `${name} ${meant}`;
      }),
    };
  };

  const outlineView = async (view) => {
    const { name, definition, columnNames, securityBarrier } = view;
    const copy = isSnapshot ? view : { schema: 'pg_temp', name };
    const list = columnNames.length > 0 ? `(${columnNames.map(quoteIdentifier)})` : '';
    const options = `with (security_barrier = ${securityBarrier})`;
    const failure = isSnapshot ? '' : await ask(`create view ${qualified(copy)} ${list} ${options} as ${definition}`);
    const columns = await ask(
      `select attname from pg_attribute where attrelid = ${client.escapeLiteral(qualified(copy))}::regclass and attnum > 0 order by attnum`,
    );
    const plan = await planOf(`select * from ${qualified(copy)}`);
    if (isSnapshot) return [columns, plan];
    // After a rename the server still shows a child table's column by its old name, until the view is dumped and restored.
    const original = await planOf(`select * from ${qualified(view)}`);
    const dumped = await ask(
      `drop view if exists ${qualified(copy)}; select pg_get_viewdef(${client.escapeLiteral(qualified(view))}::regclass)`,
    );
    await ask(`create view ${qualified(copy)} ${options} as ${dumped}`);
    const restored = await planOf(`select * from ${qualified(copy)}`);
    await ask(`drop view if exists ${qualified(copy)}`);
    return failure || [columns, plan === restored ? original : plan];
  };

  const typeName = (text) => text && ask(`select ${client.escapeLiteral(text)}::regtype::text`);
  const bodyOf = async ({ name, arguments: args = [], argument_names: names = [], returns, body }) => {
    const copy = `create function pg_temp.${quoteIdentifier(name)}(${args.map((type, i) => `${names[i] ?? ''} ${type}`)})`;
    const meant = await ask(`begin; ${copy} returns ${returns} begin atomic ${body}; end;
      select pg_get_function_sqlbody(oid) from pg_proc where pronamespace = pg_my_temp_schema()`);
    await ask('rollback');
    return meant.replace(/ AS \w+/g, '');
  };
  const routines = await inTurn(
    document.functions,
    async (fn) => `${qualified(fn)}(${await inTurn(fn.arguments, typeName)}) ${fn.bound_body ? await bodyOf(fn) : ''}`,
  );
  return {
    tables: await byName(catalog.tables, outlineTable),
    order: namesOf(catalog.tables),
    views: await byName(catalog.views, outlineView),
    types: await byName(document.types, async ({ labels, base_type, constrained, subtype, fields }) =>
      [labels, await typeName(base_type), constrained, await typeName(subtype), namesOf(fields ?? [])].join(' '),
    ),
    functions: routines.sort(),
    sequences:
      document.sequences?.map((sequence) => `${qualified(sequence)} ${JSON.stringify(sequence.owned_by)}`).sort() ?? [],
  };
}
