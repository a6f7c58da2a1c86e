// Queries as an ORM writes them, for any catalog with foreign keys: a chain of JOINs from one model, filtered anywhere.
import { randomIntegers } from './queries.mjs';

const MOST_CHILDREN = 4;
const LEAST_ROOT_ROWS = 5000;
const quote = (name) => `"${name}"`;
const nameOf = ({ schema, name }) => `${quote(schema)}.${quote(name)}`;

/** The associations of a table: those that it belongs to, and those of which it has a few. */
function associationsOf(table, tables) {
  const find = ({ schema, name }) => tables.find((other) => other.schema === schema && other.name === name);
  const parents = (table.foreign_keys ?? []).map(({ columns, references }) => ({
    table: find(references),
    own: columns,
    theirs: references.columns,
    isOptional: !table.columns.find(({ name }) => name === columns[0]).not_null,
  }));
  const children = tables
    .filter((other) => other !== table && other.reltuples <= MOST_CHILDREN * table.reltuples)
    .flatMap((other) =>
      (other.foreign_keys ?? [])
        .filter(({ references }) => find(references) === table)
        .map(({ columns, references }) => ({
          table: other,
          own: references.columns,
          theirs: columns,
          isOptional: true,
          isChild: true,
        })),
    );
  return [...parents, ...children];
}

function filterOn({ table, alias }, pick) {
  const sampled = ({ stats }) => stats?.histogram_bounds ?? stats?.most_common_vals ?? [];
  const column = pick(
    table.columns.filter((each) => /^(int|bigint|text|char)/.test(each.type) && sampled(each).length),
  );
  return `${alias}.${quote(column.name)} = '${String(pick(sampled(column))).replaceAll("'", "''")}'`;
}

/** `document` is a statistics file. The query has `size` tables, or as many as can be reached. */
export function ormQuery({ tables }, size, seed) {
  const integer = randomIntegers(seed * 1000 + size);
  const pick = (items) => items[integer(0, items.length - 1)];
  const root = pick(tables.filter((table) => table.foreign_keys?.length > 1 && table.reltuples >= LEAST_ROOT_ROWS));
  const used = [{ table: root, alias: 't0', isOptional: false }];
  const open = associationsOf(root, tables).map((link) => ({ ...link, from: used[0] }));
  const joins = [];
  while (used.length < size && open.length > 0) {
    const [{ table, own, theirs, from, isChild, ...link }] = open.splice(integer(0, open.length - 1), 1);
    if (isChild && used.some((other) => other.table === table)) continue;
    const entry = {
      table,
      alias: `t${used.length}`,
      isOptional: from.isOptional || (link.isOptional && integer(0, 2) > 0),
    };
    const on = own.map((column, i) => `${entry.alias}.${quote(theirs[i])} = ${from.alias}.${quote(column)}`);
    joins.push(`${entry.isOptional ? 'LEFT' : 'INNER'} JOIN ${nameOf(table)} ${entry.alias} ON ${on.join(' AND ')}`);
    used.push(entry);
    open.push(...associationsOf(table, tables).map((next) => ({ ...next, from: entry })));
  }
  const outputs = used.map(({ table, alias }) => `${alias}.${quote(table.columns.at(-1).name)} AS ${alias}_c`);
  const filters = new Set([pick(used), pick(used)].slice(integer(0, 1)));
  const where = [...filters].map((entry) => filterOn(entry, pick)).join(' AND ');
  const page = integer(0, 3) === 0 ? ` ORDER BY t0.${quote(root.columns[0].name)} DESC LIMIT 25` : '';
  return `SELECT ${outputs.join(', ')}\nFROM ${nameOf(root)} t0\n${joins.join('\n')}\nWHERE ${where}${page}`;
}
