import { describe, expect, it } from 'vitest';
import { loadCatalog } from '../../src/catalog/catalog.js';
import { analyze, refusal, shop, sketch, sketchTargets } from './harness.js';

// products: 1 id int, 2 sku varchar(20), 5 name text, 6 price numeric(10,2), 7 weight float8, 8 tags text[]
const onProducts = (expression: string): string => `select ${expression} from products`;

describe('operators and functions', () => {
  it.each([
    ["id = '5'", 'int4eq(#1.1, 5:int4)'],
    ['id = 3000000000', 'int48eq(#1.1, 3000000000:int8)'],
    ['id = 1.5', 'numeric_eq(numeric(#1.1), 1.5:numeric)'],
    ['price > weight', 'float8gt(float8(#1.6), #1.7)'],
    ["sku = 'a'", 'texteq(relabel text(#1.2), a:text)'],
    ["id || 'a'", 'anytextcat(#1.1, a:text)'],
    ["tags @> '{a}'", 'arraycontains(#1.8, {a}:_text)'],
    ['array_append(array[1], 2.5)', 'array_append(array _numeric(array(1:int4), numeric(operand())), 2.5:numeric)'],
    ['round(id)', 'round(float8(#1.1))'],
    ["jsonb_extract_path(attrs, 'a', 'b')", 'jsonb_extract_path(#1.9, array(a:text, b:text))'],
    ['make_interval(days => 2)', 'make_interval(0:int4, 0:int4, 0:int4, 2:int4, 0:int4, 0:int4, float8(0.0:numeric))'],
    ['text(id)', 'io text(#1.1)'],
    ['price::numeric', 'relabel numeric(#1.6)'],
    ['name::varchar(3)', 'varchar(relabel varchar(#1.5), 7:int4, t:bool)'],
  ])('%s', (expression, expected) => {
    expect(sketchTargets(onProducts(expression))).toEqual([expected]);
  });
});

describe('shorthands', () => {
  it.each([
    ['id in (1)', 'int4eq(#1.1, 1:int4)'],
    ['id not in (1, 2)', 'all int4ne(#1.1, array(1:int4, 2:int4))'],
    ['id in (category_id, 1, 2)', 'or(any int4eq(#1.1, array(1:int4, 2:int4)), int4eq(#1.1, #1.3))'],
    ['id not between 1 and 2', 'or(int4lt(#1.1, 1:int4), int4gt(#1.1, 2:int4))'],
    ['(id, name) = (1, name)', 'and(int4eq(#1.1, 1:int4), texteq(#1.5, #1.5))'],
    ["(id, name) < (1, 'a')", 'row-compare(#1.1, #1.5, 1:int4, a:text)'],
    ['id is distinct from null', 'null-test(#1.1)'],
    ['case id when 1 then id end', 'case(#1.1, int4eq(operand(), 1:int4), #1.1, null:int4)'],
    ['(products).id', '#1.1'],
  ])('%s', (expression, expected) => {
    expect(sketchTargets(onProducts(expression))).toEqual([expected]);
  });

  it('gives each copy of a subquery relations of its own', () => {
    const [{ expr }] = analyze('select (select id from carriers) between 1 and 2').targets;
    const [first, second] = expr.args.map(
      ({ args: [sublink] }) => sublink.kind === 'sublink' && sublink.query.relations[0].id,
    );
    expect(first).not.toBe(second);
  });
});

describe('result types, names and collations', () => {
  it.each([
    ["'a'", '?column?', 'text'],
    ['-2147483648', '?column?', 'integer'],
    ['9223372036854775808', '?column?', 'numeric'],
    ['coalesce(price, price)', 'coalesce', 'numeric(10,2)'],
    ['coalesce(price, 0)', 'coalesce', 'numeric'],
    ['case when true then name else sku end', 'sku', 'character varying'],
    ['1::smallint', 'int2', 'smallint'],
    ['tags[1]::text', 'tags', 'text'],
    ['array(select id from regions)', 'array', 'smallint[]'],
    ["json_value(attrs, '$.a' returning int)", 'json_value', 'integer'],
  ])('%s is %s of type %s', (expression, name, type) => {
    const [target] = analyze(onProducts(expression)).targets;
    expect([target.name, shop.types.typeName(target.expr.type, target.expr.typmod)]).toEqual([name, type]);
  });

  it('carries a written collation up to the comparison', () => {
    const [{ expr }] = analyze(onProducts('lower(name collate "POSIX") < current_user')).targets;
    expect(expr).toMatchObject({ inputCollation: 'POSIX', collation: null });
  });
});

describe('parameters', () => {
  const sql = 'select id = $1, $1 + 1, id = any($2), $3 from orders';

  it('take the type of their first use', () => {
    expect(sketchTargets(sql)).toEqual([
      'int8eq(#1.1, $1:int8)',
      'int84pl($1:int8, 1:int4)',
      'any int8eq(#1.1, $2:_int8)',
      '$3:text',
    ]);
  });

  it('become constants when they have values', () => {
    expect(sketchTargets(sql, { params: ['7', '{1,2}', null] })).toEqual([
      'int8eq(#1.1, 7:int8)',
      'int84pl(7:int8, 1:int4)',
      'any int8eq(#1.1, {1,2}:_int8)',
      'null:text',
    ]);
  });

  it('take their types from PREPARE and their values from EXECUTE', () => {
    expect(sketchTargets('prepare q (bigint) as select $1; execute q (1)')).toEqual(['int8(1:int4)']);
  });

  it('need a value each, and one that fits', () => {
    expect(refusal(sql, { params: ['7'] }).message).toBe('no value was given for parameter $2');
    expect(refusal(sql, { params: ['x', '{}', 'a'] })).toMatchObject({ offset: sql.indexOf('$1') });
  });
});

describe("an extension's objects", () => {
  const catalog = loadCatalog({ tables: [{ name: 'items', columns: [{ name: 'shape', type: 'geometry' }] }] });

  it('get stand-ins, typed by their use, and warnings', () => {
    const warnings: string[] = [];
    const sql = "select shape <-> 'x' from items where st_within(shape, 'y') and shape && 'z' and st_area(shape) > 1.5";
    const { targets, from } = analyze(sql, { catalog, warnings });
    expect(targets[0].expr.type.name).toBe('float8');
    expect(from.quals.map(({ type }) => type.name)).toEqual(['bool', 'bool', 'bool']);
    expect(sketch(from.quals[2])).toBe('numeric_gt(st_area(#1.1), 1.5:numeric)');
    expect(warnings).toHaveLength(4);
  });
});
