// Random queries along the foreign keys of a catalog: joins of every type, subqueries, grouping and set operations.

const SETTINGS = {
  join_collapse_limit: [1, 2, 4, 12],
  from_collapse_limit: [1, 3, 12],
  geqo_threshold: [2, 4, 6],
  work_mem: ["'64kB'", "'512kB'", "'64MB'"],
  random_page_cost: [1.1, 2, 10],
  max_parallel_workers_per_gather: [0, 0, 4],
  ...Object.fromEntries(
    ['hashjoin', 'mergejoin', 'nestloop', 'seqscan', 'sort', 'hashagg', 'material', 'memoize'].map((name) => [
      `enable_${name}`,
      ['off'],
    ]),
  ),
};
const JOIN_TYPES = ['join', 'join', 'join', 'join', 'left join', 'left join', 'left join', 'right join', 'full join'];
const FILTERED_TYPES = /^(smallint|integer|bigint|numeric|real|double|text|character|date|timestamp)/;

const isPlain = ({ name, schema = 'public' }) => schema === 'public' && /^[a-z_]+$/.test(name);
const quote = (value) => `'${String(value).replaceAll("'", "''")}'`;
const valuesOf = ({ stats }) => [...(stats?.most_common_vals ?? []), ...(stats?.histogram_bounds ?? [])];

/** For each table with a foreign key to or from it: its columns that have sampled values, and its links. */
function linkedTables(document) {
  const tables = new Map(
    document.tables.filter(isPlain).map(({ name, columns }) => {
      const sampled = columns.filter((column) => FILTERED_TYPES.test(column.type) && valuesOf(column).length > 0);
      return [name, { name, columns: sampled, links: [] }];
    }),
  );
  for (const { name, foreign_keys: keys = [] } of document.tables.filter(isPlain)) {
    for (const key of keys) {
      const [from, to] = [tables.get(name), tables.get(key.references.name)];
      from.links.push({ table: to, own: key.columns, other: key.references.columns });
      to.links.push({ table: from, own: key.references.columns, other: key.columns });
    }
  }
  return [...tables.values()].filter(({ links, columns }) => links.length > 0 && columns.length > 0);
}

/** One query. A range is a table under an alias, or a subquery with all of that table's columns. */
class QueryWriter {
  #aliases = 0;

  range(table) {
    return { table, alias: `${table.name[0]}${++this.#aliases}`, extra: null };
  }

  column(draw, ranges) {
    const { table, alias, extra } = draw.oneOf(ranges);
    const column = draw.oneOf(table.columns);
    return { text: `${alias}.${column.name}`, column, extra: extra && `${alias}.${extra}` };
  }

  comparison(draw, ranges) {
    const { text, column } = this.column(draw, ranges);
    const value = () => quote(draw.oneOf(valuesOf(column)));
    const prefix = () => quote(`${String(draw.oneOf(valuesOf(column))).slice(0, 1 + draw.below(4))}%`);
    return draw.oneOf([
      () => `${text} = ${value()}`,
      () => `${text} ${draw.oneOf(['=', '<', '>', '<=', '>=', '<>'])} ${value()}`,
      () => `${text} between ${value()} and ${value()}`,
      () => `${text} in (${value()}, ${value()}, ${value()})`,
      () => `${text} is ${draw.oneOf(['null', 'not null'])}`,
      () => `coalesce(${text}, ${value()}) = ${value()}`,
      () => (column.type === 'text' ? `${text} like ${prefix()}` : `${text} < ${value()}`),
    ])();
  }

  filter(draw, ranges) {
    const first = this.comparison(draw, ranges);
    return draw.maybe(12, (draw) => `(${first} or ${this.comparison(draw, ranges)})`) ?? first;
  }

  /** A new range that a foreign key links with one of `ranges`. */
  follow(draw, ranges) {
    const from = draw.oneOf(ranges);
    const { table, own, other } = draw.oneOf(from.table.links);
    const range = this.range(table);
    const on = (alias) => own.map((name, i) => `${alias}.${other[i]} = ${from.alias}.${name}`).join(' and ');
    return { range, on, pair: [`${from.alias}.${own[0]}`, `${range.alias}.${other[0]}`] };
  }

  /** The FROM item for a range. `correlate` makes it lateral. */
  source(draw, range, correlate = null) {
    const { table, alias } = range;
    const subquery = (draw) => {
      const inner = this.range(table);
      const from = this.joins(draw, inner, 1);
      const where = [correlate?.(inner.alias), draw.maybe(50, (draw) => this.filter(draw, from.ranges))].filter(
        Boolean,
      );
      const extra = draw.oneOf(['1', `${this.column(draw, from.ranges).text} is null`]);
      const select = `select ${inner.alias}.*, ${extra} as ${alias}_extra from ${from.text}${whereOf(where)}`;
      range.extra = `${alias}_extra`;
      const tail = draw.maybe(40, (draw) =>
        draw.oneOf([` order by ${this.column(draw, [inner]).text} limit 5`, ' offset 0', ` union all ${select}`]),
      );
      return `${correlate ? 'lateral ' : ''}(${select}${tail ?? ''}) ${alias}`;
    };
    return correlate ? subquery(draw) : (draw.maybe(8, subquery) ?? `${table.name} ${alias}`);
  }

  /** `first` and up to `most` joins, some of them with a join in brackets. */
  joins(draw, first, most) {
    const ranges = [first];
    const head = this.source(draw, first);
    const joins = draw.several(most, 55, (draw) => {
      const { range, on } = this.follow(draw, ranges);
      const type = draw.oneOf(JOIN_TYPES);
      const lateral = draw.maybe(/^(left )?join/.test(type) ? 10 : 0, (draw) => this.source(draw, range, on));
      const right = lateral
        ? { text: lateral, ranges: [range] }
        : (draw.maybe(12, (draw) => this.joins(draw, range, 2)) ?? this.joins(draw, range, 0));
      ranges.push(...right.ranges);
      const more = draw.maybe(15, (draw) => ` and ${this.filter(draw, ranges)}`) ?? '';
      const item = right.ranges.length > 1 ? `(${right.text})` : right.text;
      return ` ${type} ${item} on ${lateral ? 'true' : on(range.alias)}${more}`;
    });
    return { text: head + joins.join(''), ranges };
  }

  sublink(draw, ranges) {
    const { range, on, pair } = this.follow(draw, ranges);
    const from = this.joins(draw, range, 1);
    const filters = draw.several(1, 60, (draw) => this.filter(draw, from.ranges));
    const correlated = `from ${from.text}${whereOf([on(range.alias), ...filters])}`;
    const listed = `(select ${pair[1]} from ${from.text}${whereOf(filters)})`;
    return draw.oneOf([
      `exists (select ${correlated})`,
      `not exists (select ${correlated})`,
      `${pair[0]} in ${listed}`,
      draw.oneOf([`${pair[0]} not in ${listed}`, `(select count(*) ${correlated}) > 2`]),
    ]);
  }

  select(draw, table, mostJoins) {
    const { text, ranges } = this.joins(draw, this.range(table), mostJoins);
    const where = whereOf([
      ...draw.several(3, 45, (draw) => this.filter(draw, ranges)),
      ...draw.several(2, 15, (draw) => this.sublink(draw, ranges)),
    ]);
    return this.selectFrom(draw, ranges, `from ${text}${where}`);
  }

  /** Inner joins by equalities alone: along foreign keys, with some more between any keys, and now and then by none. */
  equijoin(draw, table, size) {
    const ranges = [this.range(table)];
    const conditions = [];
    while (ranges.length < size) {
      const { range, on } = this.follow(draw, ranges);
      if (draw.below(30) > 0) conditions.push(on(range.alias));
      ranges.push(range);
    }
    const keys = ranges.flatMap(({ table, alias }) =>
      table.columns.filter(({ type }) => /int/.test(type)).map(({ name }) => `${alias}.${name}`),
    );
    conditions.push(
      ...draw.several(keys.length > 0 ? 4 : 0, 30, (draw) => `${draw.oneOf(keys)} = ${draw.oneOf(keys)}`),
    );
    conditions.push(...draw.several(4, 45, (draw) => this.filter(draw, [draw.oneOf(ranges)])));
    const items = ranges.map(({ table, alias }) => {
      const tail = draw.maybe(8, (draw) => draw.oneOf(['offset 0', 'order by 1', 'order by 1 desc limit 50']));
      return `${tail ? `(select * from ${table.name} ${tail})` : table.name} ${alias}`;
    });
    return this.selectFrom(
      draw,
      ranges,
      `from ${items.join(draw.oneOf([', ', ' cross join ']))}${whereOf(conditions)}`,
    );
  }

  /** `rest` is the FROM and WHERE clauses. */
  selectFrom(draw, ranges, rest) {
    const chosen = [this.column(draw, ranges), ...draw.several(2, 50, (draw) => this.column(draw, ranges))];
    const outputs = [...new Set(chosen.flatMap(({ text, extra }) => [text, ...(extra ? [extra] : [])]))];
    const list = outputs.join(', ');
    const plain = `select ${list} ${rest}`;
    const body = draw.maybe(55, (draw) =>
      draw.oneOf([
        `select count(*) ${rest}`,
        `select ${list}, count(*) ${rest} group by ${list}`,
        `select ${list}, count(*) ${rest} group by ${draw.oneOf([list, `rollup (${list})`])} having count(*) > 1`,
        `select distinct ${list} ${rest}`,
        `select ${draw.oneOf(['min(', 'max(', 'count(distinct '])}${outputs[0]}) ${rest}`,
        `select ${list}, rank() over (partition by ${outputs[0]} order by ${outputs.at(-1)}) ${rest}`,
        `${plain} ${draw.oneOf(['union', 'union all', 'intersect', 'except'])} ${plain}`,
      ]),
    );
    const order = draw.maybe(35, (draw) => ` order by 1${draw.oneOf(['', ' desc'])}`) ?? '';
    return (body ?? plain) + order + (draw.maybe(30, (draw) => ` limit ${draw.oneOf([1, 20, 1000])}`) ?? '');
  }
}

const whereOf = (conditions) => (conditions.length > 0 ? ` where ${conditions.join(' and ')}` : '');

/** Returns a function from a `Draw` to `{ sql, settings }`. Half of the cases have the default settings. */
export function randomQueries(document) {
  const tables = linkedTables(document);
  return (draw) => ({
    sql: new QueryWriter().select(draw, draw.oneOf(tables), draw.oneOf([0, 2, 4, 6, 9, 14])),
    settings: Object.fromEntries(
      draw.maybe(50, (draw) =>
        draw.several(4, 60, (draw) => {
          const name = draw.oneOf(Object.keys(SETTINGS));
          return [name, draw.oneOf(SETTINGS[name])];
        }),
      ) ?? [],
    ),
  });
}

/** The same for inner equijoins of 7 to 10 tables, without workers. */
export function randomEquijoins(document) {
  const tables = linkedTables(document);
  const varied = ['geqo_threshold', 'work_mem', 'random_page_cost', 'enable_material', 'enable_memoize'];
  return (draw) => ({
    sql: new QueryWriter().equijoin(draw, draw.oneOf(tables), 7 + draw.below(4)),
    settings: {
      ...Object.fromEntries(
        varied.flatMap((name) => draw.maybe(30, (draw) => [[name, draw.oneOf(SETTINGS[name])]]) ?? []),
      ),
      geqo_effort: 1,
      max_parallel_workers_per_gather: 0,
    },
  });
}

/** As a case of grammar-fixtures/ has it. */
export function asScript({ sql, settings }) {
  return [...Object.entries(settings).map(([name, value]) => `set ${name} = ${value};`), `${sql};`].join('\n');
}
