import fc from 'fast-check';
import { parse, type Statement } from 'pgsql-ast-parser';
import { describe, expect, it } from 'vitest';
import { admit, FORCED_MAX_TOKENS } from '../../src/sql/ast/gate.js';
import { runAstParser } from '../../src/sql/ast/library.js';
import { parseWithAstParser } from '../../src/sql/ast/statements.js';
import { parseScript } from '../../src/sql/parse.js';
import { tokenize } from '../../src/sql/tokens.js';

const RUNS = Number(process.env.PGPLAN_PARSER_RUNS ?? 600);

type Part = string | fc.Arbitrary<string>;
const oneOf = (list: string): fc.Arbitrary<string> => fc.constantFrom(...list.split('/'));
const sequence = (...parts: Part[]): fc.Arbitrary<string> =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(' '));
const maybe = (...parts: Part[]): fc.Arbitrary<string> =>
  fc.oneof(fc.constant(''), fc.constant(''), sequence(...parts));
const list = (item: fc.Arbitrary<string>): fc.Arbitrary<string> =>
  fc.array(item, { minLength: 1, maxLength: 2 }).map((items) => items.join(', '));

const name = oneOf('a/b/t/Name/"Mixed Case"/year/value/date/first/e/x1');
const type = oneOf('int/bigint/text/numeric/varchar/date/timestamp/interval/boolean/text[]/"Kind"/varchar(3)');
const leaf = fc.oneof(
  name,
  sequence(name, '.', name),
  oneOf('0/1/-1/-0/1.10/-2.5/2147483647/2147483648/-2147483648/9007199254740993/$1/null/true/current_date/t.*'),
  oneOf("''/'it''s'/'é😀'/'a\\b'/'--'/date '2024-01-01'/interval '1 day'"),
);
const operator = fc.constantFrom(
  ...'= <> != < >= + - * / % || -> ->> @> && ~ and or and or like ilike'.split(' '),
  'not like',
);

/** Operands get no parentheses of their own, so the parsers' precedence rules decide the grouping. */
const { select } = fc.letrec<{ expr: string; item: string; simple: string; select: string }>((tie) => {
  const [expr, query] = [tie('expr'), tie('select')];
  const ordering = sequence(
    'order by',
    list(sequence(expr, maybe(oneOf('asc/desc')), maybe(oneOf('nulls first/nulls last')))),
  );
  const join = fc.oneof(
    sequence(oneOf('join/inner join/left join/left outer join/right join/full join'), tie('item'), 'on', expr),
    sequence('join', tie('item'), 'using (', list(name), ')'),
    sequence('cross join', tie('item')),
  );
  const nesting = { depthIdentifier: 'nesting', maxDepth: 3 };
  return {
    expr: fc.oneof(
      nesting,
      { weight: 8, arbitrary: leaf },
      { weight: 8, arbitrary: sequence(expr, operator, expr) },
      { weight: 3, arbitrary: sequence('(', expr, ')') },
      sequence(oneOf('not/-/+'), expr),
      sequence(expr, oneOf('is null/is not null/is true/is not false')),
      sequence(expr, oneOf('between/not between'), expr, 'and', expr),
      sequence(expr, oneOf('in/not in'), '(', fc.oneof(list(expr), query), ')'),
      sequence(expr, oneOf('=/</like'), oneOf('any/all'), '(', fc.oneof(expr, query), ')'),
      fc.oneof(sequence(expr, '::', type), sequence('cast (', expr, 'as', type, ')')),
      sequence(oneOf('lower/coalesce/nullif/least'), '(', list(expr), ')'),
      sequence(
        'count (',
        fc.oneof(oneOf('*'), sequence(maybe('distinct'), expr, maybe(ordering))),
        ')',
        maybe('filter (where', expr, ')'),
      ),
      sequence('case', maybe(expr), 'when', expr, 'then', expr, maybe('else', expr), 'end'),
      sequence('array [', list(expr), ']'),
      sequence(maybe('exists'), '(', query, ')'),
    ),
    item: fc.oneof(
      nesting,
      { weight: 5, arbitrary: sequence(maybe('s .'), name, maybe(maybe('as'), name)) },
      sequence(maybe('lateral'), '(', query, ')', name),
    ),
    simple: sequence(
      'select',
      maybe('distinct', maybe('on (', expr, ')')),
      fc.oneof(oneOf('*'), sequence(expr, maybe('as', name))),
      maybe('from', list(sequence(tie('item'), maybe(join), maybe(join)))),
      maybe('where', expr),
      maybe('group by', list(leaf), maybe('having', leaf)),
      maybe(maybe(ordering), maybe('limit', leaf), maybe('offset', leaf)),
    ),
    select: fc.oneof(
      nesting,
      { weight: 8, arbitrary: tie('simple') },
      sequence(tie('simple'), oneOf('union/union all'), query),
      sequence('with', name, 'as (', query, ')', tie('simple')),
    ),
  };
});

const script = sequence(maybe('-- note\n'), select, maybe(';', maybe('select 1')));

/** A script with one token dropped, doubled, moved or joined to the next, which mostly leaves it malformed. */
const damaged = fc.tuple(script, fc.nat(), fc.nat(), fc.nat(3)).map(([sql, i, j, kind]) => {
  const texts = [...tokenize(sql)].filter((token) => token.kind !== 'comment').map(({ text }) => `${text} `);
  const [text] = texts.splice(i % texts.length, 1);
  const place = i % (texts.length + 1);
  if (kind === 1) texts.splice(place, 0, text, text);
  if (kind === 2) texts.splice(j % (texts.length + 1), 0, text);
  if (kind === 3) texts.splice(place, 0, text.trim());
  return texts.join('');
});

/** The share of the scripts that pgsql-ast-parser read. Each of those must have libpg-query's tree, offsets included. */
function compareParsers(scripts: fc.Arbitrary<string>): number {
  let read = 0;
  const agree = fc.property(scripts, (sql) => {
    const tokens = admit(sql, FORCED_MAX_TOKENS);
    const tree = tokens && parseWithAstParser(sql, tokens);
    if (!tree) return;
    read++;
    expect(tree).toEqual(parseScript(sql, 'libpg-query'));
  });
  fc.assert(agree, { seed: 18, numRuns: RUNS });
  return read / RUNS;
}

describe('wherever pgsql-ast-parser is trusted, it gives the tree of libpg-query', { timeout: 100 * RUNS }, () => {
  it('on generated queries', () => {
    expect(compareParsers(script)).toBeGreaterThan(0.3);
  });

  it('on damaged queries, so it accepts nothing that PostgreSQL rejects', () => {
    expect(compareParsers(damaged)).toBeGreaterThan(0.03);
  });
});

describe('our LR parser gives the trees that pgsql-ast-parser has under nearley', { timeout: 100 * RUNS }, () => {
  function underNearley(sql: string): Statement[] | null {
    try {
      return parse(sql);
    } catch {
      return null;
    }
  }

  it.each([
    ['generated', script],
    ['damaged', damaged],
  ])('on %s queries, and rejects the same ones', (_, scripts) => {
    const agree = fc.property(scripts, (sql) => void expect(runAstParser(sql)).toEqual(underNearley(sql)));
    fc.assert(agree, { seed: 19, numRuns: RUNS });
  });

  it('where the readings are too many to follow', () => {
    // Until FROM, each comma might end the subquery and go on with the IN list.
    const sql = `select 1 where a in (select ${Array(80).fill('b')} from t)`;
    expect(runAstParser(sql)).toEqual(parse(sql));
  });
});
