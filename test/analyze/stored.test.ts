import { describe, expect, it } from 'vitest';
import { routineBody } from '../../src/analyze/stored/routine-bodies.js';
import {
  checkConstraints,
  indexDefinition,
  partitionBound,
  partitionKey,
} from '../../src/analyze/stored/table-definitions.js';
import { loadCatalog } from '../../src/catalog/catalog.js';
import { planSql } from '../../src/planner/plan-sql.js';
import { CatalogError } from '../../src/support/errors.js';
import { Types } from '../../src/types/builtin.js';
import { newStatement, sketch, sketchTargets } from './harness.js';

const columns = [
  { name: 'id', type: 'bigint' },
  { name: 'code', type: 'varchar(5)', default: "'none'" },
  { name: 'twice', type: 'bigint', default: 'id * 2', generated: 'virtual' },
];
const catalog = loadCatalog({
  tables: [
    {
      name: 't',
      columns,
      partition_by: 'RANGE (id)',
      checks: ['id > 0', 'missing > 0'],
      indexes: [
        {
          name: 'good',
          columns: ['code', { expression: 'lower(code)', opclass: 'text_pattern_ops' }],
          where: 'id <> 1',
        },
        { name: 'broken', columns: [{ expression: 'lower(missing)' }] },
      ],
    },
    { name: 't1', columns, parent: 't', partition_bound: "FOR VALUES FROM (MINVALUE) TO ('10')" },
  ],
});
const [table, partition] = catalog.tables;
const statement = newStatement(catalog);

describe('SQL stored in a catalog', () => {
  it('gives an index in terms of each relation that asks', () => {
    for (const rel of [4, 9]) {
      const { keys, predicate } = indexDefinition(statement, table.indexes[0], rel);
      expect(keys.map(({ column, expr, opclass }) => [column, sketch(expr), opclass.name])).toEqual([
        [2, `#${rel}.2`, 'text_ops'],
        [0, `lower(relabel text(#${rel}.2))`, 'text_pattern_ops'],
      ]);
      expect(sketch(predicate!)).toBe(`int84ne(#${rel}.1, 1:int4)`);
    }
  });

  it('blames the catalog for an index that makes no sense', () => {
    expect(() => indexDefinition(statement, table.indexes[1], 1)).toThrow(CatalogError);
  });

  it('passes over a check that makes no sense, and warns every time', () => {
    const warnings: string[] = [];
    for (const rel of [1, 2]) expect(checkConstraints(newStatement(catalog, warnings), table, rel)).toHaveLength(1);
    expect(warnings).toEqual([expect.stringContaining('"missing"'), expect.stringContaining('"missing"')]);
  });

  it("gives a partition's bound the type of the key", () => {
    expect(partitionKey(statement, table, 1)).toMatchObject({ strategy: 'range', keys: [{ column: 1 }] });
    expect(partitionBound(statement, partition)).toMatchObject({
      lower: ['minvalue'],
      upper: [{ value: 10, type: Types.int8 }],
    });
  });

  it('supplies defaults', () => {
    expect(sketchTargets('insert into t values (null)', { catalog })).toEqual([
      'null:int8',
      'varchar(none:varchar, 9:int4, f:bool)',
      'null:int8',
    ]);
  });

  it('reads a virtual column as its expression', () => {
    const columns = [
      { name: 'id', type: 'int' },
      { name: 'twice', type: 'int', generated: 'virtual', default: 'id * 2' },
    ];
    expect(planSql('explain verbose select twice from t', { tables: [{ name: 't', columns }] }).plan.output).toEqual([
      '(id * 2)',
    ]);
  });

  it('gives the body of a SQL function for the types of a call', () => {
    const fn = catalog.types.routine('textanycat', [Types.text, Types.anynonarray])!;
    const call = { args: [{ type: Types.text }, { type: Types.int4 }], type: Types.text, inputCollation: null };
    expect(sketch(routineBody(statement, fn, call)!.value)).toBe('textcat($1:text, io text($2:int4))');
  });
});
