import fs from 'node:fs';
import fc from 'fast-check';
import type pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { PgplanError } from '../../src/support/errors.js';
import { quoteLiteral } from '../../src/support/identifiers.js';
import { builtinType, Types } from '../../src/types/builtin.js';
import { textComparator } from '../../src/types/collation.js';
import { comparator, equalityKey } from '../../src/types/compare.js';
import { routineImplementation } from '../../src/types/evaluate.js';
import type { Datum, PgType, Routine, ValueEnv } from '../../src/types/model.js';
import { readTypeName } from '../../src/types/type-names.js';
import { TypeSystem } from '../../src/types/type-system.js';
import { formatValue, parseValue } from '../../src/types/values.js';
import { typicalWidth } from '../../src/types/width.js';
import { INPUTS, SAMPLES } from './samples.js';

// Sets values and functions against a real server's, in a zone with daylight saving time.

const env: ValueEnv = { timezone: 'America/New_York', now: 0, collation: 'C' };
const types = new TypeSystem();
const EXTENSIONS = ['hstore', 'ltree', 'pg_trgm'];
for (const extension of EXTENSIONS) types.addExtension(extension);
const FAILS = '(error)';

let server: Awaited<ReturnType<typeof startPostgres>>;
let client: pg.Client;

beforeAll(async () => {
  server = await startPostgres({ settings: { timezone: env.timezone } });
  client = await server.connect();
  for (const extension of EXTENSIONS) await client.query(`create extension ${extension} schema pg_catalog`);
  await client.query(`
    create function attempt(expression text) returns text language plpgsql as $$
    declare result text;
    begin
      execute format('select case when num_nulls(v) = 0 then concat(v) end from (select %s) s(v)', expression) into result;
      return result;
    exception when others then return '${FAILS}';
    end $$`);
});

afterAll(async () => {
  await client?.end();
  await server?.stop();
});

interface Case {
  readonly sql: string;
  readonly ours: string | null;
}

function outcome(type: PgType, compute: () => Datum | undefined): string | null | undefined {
  try {
    const value = compute();
    return value === undefined || value === null ? value : formatValue(type, value, env);
  } catch (error) {
    if (error instanceof PgplanError) return FAILS;
    throw error;
  }
}

/** The last digit of a transcendental function differs between mathematics libraries. */
function nearlyEqual(a: string | null, b: string | null): boolean {
  return Math.abs(Number(a) / Number(b) - 1) < 1e-15;
}

async function differences(cases: readonly Case[]): Promise<string[]> {
  const { rows } = await client.query('select attempt(e) as text from unnest($1::text[]) e', [
    cases.map(({ sql }) => sql),
  ]);
  return cases.flatMap(({ sql, ours }, i) => {
    const theirs = rows[i].text as string | null;
    const same =
      ours === theirs ||
      (/"d?(exp|ln|log\d*|pow(er)?|cbrt|a?(sin|cos|tan)[h2]?)"/.test(sql) && nearlyEqual(ours, theirs));
    return same ? [] : [`${sql}: ${ours}, not ${theirs}`];
  });
}

function resolve(written: string): { type: PgType; typmod: number } {
  const { name, modifiers, isArray } = readTypeName(written)!;
  const type = builtinType(isArray ? `_${name}` : name);
  return { type, typmod: types.encodeTypmod(type, modifiers) };
}

test('values are read and printed as the server does', async () => {
  const written = [
    ...Object.entries(SAMPLES).map(([name, texts]) => [`"${name}"`, texts] as const),
    ...Object.entries(INPUTS),
  ];
  const cases = written.flatMap(([name, texts]) => {
    const { type, typmod } = resolve(name);
    return texts.map((text) => ({
      // A cast would cut a long string short, where the input function refuses it.
      sql: `(json_populate_record(null::holder_${type.oid}_${typmod + 1}, json_build_object('v', ${quoteLiteral(text)}))).v`,
      ...(/json/.test(name) ? { sql: `${quoteLiteral(text)}::${name}` } : {}),
      ours: outcome(type, () => parseValue(type, text, typmod, env)) ?? null,
    }));
  });
  for (const [name] of written) {
    const { type, typmod } = resolve(name);
    await client.query(`create table if not exists holder_${type.oid}_${typmod + 1} (v ${name})`);
  }
  expect(await differences(cases)).toEqual([]);
});

test('type names, modifiers and widths agree', async () => {
  // prettier-ignore
  const names = [
    'INT', 'Double Precision', 'float(24)', 'float', 'DECIMAL(10, 2)', 'numeric(7)', 'numeric(4,-2)', 'char', 'bpchar', '"char"',
    'national character varying(20)', 'varchar(5)', 'varchar(2000)', 'varchar(20)[][]', 'int ARRAY', 'bit', 'bit varying(9)', 'timestamptz(3)',
    'timestamp(0) without time zone', 'time with time zone', 'interval', 'interval(2)', 'interval day to second(3)', 'pg_catalog.int8', 'name',
  ];
  for (const [i, name] of names.entries()) {
    await client.query(`create table named_${i} (v ${name})`);
    const { rows } = await client.query(
      `select atttypmod as typmod, format_type(atttypid, atttypmod) as name from pg_attribute where attrelid = 'named_${i}'::regclass and attnum = 1`,
    );
    const [[{ Plan: plan }]] = (
      await client.query({ text: `explain (format json) table named_${i}`, rowMode: 'array' })
    ).rows[0];
    const { type, typmod } = resolve(name);
    expect({ typmod, name: types.typeName(type, typmod), width: typicalWidth(type, typmod) }).toEqual({
      ...rows[0],
      width: plan['Plan Width'],
    });
  }
});

const STAND_FOR: Readonly<Record<string, string>> = {
  anyarray: '_text',
  anycompatiblearray: '_text',
  anycompatible: 'text',
  anyrange: 'int4range',
  anymultirange: 'int4multirange',
  anyelement: 'int4',
  anynonarray: 'int4',
  any: 'text',
};

function concrete(type: PgType): PgType {
  return builtinType(STAND_FOR[type.name] ?? type.name);
}

function callCase(fn: Routine, texts: readonly string[], argumentTypes = fn.argumentTypes.map(concrete)): Case[] {
  const resultType = concrete(fn.returns);
  const evaluate = routineImplementation(fn, { argumentTypes, resultType, collation: 'default', env });
  const ours = outcome(resultType, () =>
    evaluate?.(texts.map((text, i) => parseValue(argumentTypes[i], text, -1, env))),
  );
  const list = texts.map((text, i) => `${quoteLiteral(text)}::pg_catalog."${argumentTypes[i].name}"`);
  if (fn.variadic && fn.variadic !== Types.any) list.push(`variadic ${list.pop()}`);
  return ours === undefined ? [] : [{ sql: `pg_catalog."${fn.name}"(${list.join(', ')})`, ours }];
}

function combinations(lists: readonly (readonly string[])[]): string[][] {
  if (lists.length <= 2)
    return lists.reduce<string[][]>(
      (heads, list) => heads.flatMap((head) => list.map((text) => [...head, text])),
      [[]],
    );
  return fc.sample(fc.tuple(...lists.map((list) => fc.constantFrom(...list))), { seed: 1, numRuns: 60 });
}

function named(name: string, ...argumentTypes: string[]): Routine {
  return types.routine(name, argumentTypes.map(builtinType))!;
}

describe('functions yield what the server does', () => {
  test('every one that can be computed, on sample values', async () => {
    const routines = types
      .routineNames()
      .flatMap((name) => types.routinesNamed(null, name))
      .filter(
        (fn) =>
          fn.kind === 'function' &&
          fn.argumentTypes.length > 0 &&
          fn.argumentTypes.every((type) => SAMPLES[concrete(type).name]),
      )
      // The second argument of these is a packed type modifier.
      .filter(
        (fn) => !(fn.name === fn.returns.name && fn.argumentTypes[1] === Types.int4) || fn.returns.kind === 'range',
      );
    const cases = routines.flatMap((fn) =>
      combinations(fn.argumentTypes.map((type) => SAMPLES[concrete(type).name])).flatMap((texts) =>
        callCase(fn, texts),
      ),
    );
    expect(new Set(cases.map(({ sql }) => sql.split('(')[0])).size).toBeGreaterThan(600);
    expect(await differences(cases)).toEqual([]);
  });

  test('fields, zones and templates of dates', async () => {
    const fields =
      'microseconds ms second minute hour day week month quarter year decade century millennium dow isodow doy isoyear epoch julian timezone';
    const templates = [
      'YYYY-MM-DD"T"HH24:MI:SS.US',
      'FMMonth FMDD, YY',
      'Day DY mon Q',
      'IYYY-IW-ID HH12 am',
      'DDD D MS',
    ];
    const each = (name: string, type: string, texts: readonly string[]): Case[] =>
      combinations([texts, SAMPLES[type]]).flatMap((pair) => callCase(named(name, 'text', type), pair));
    const cases = [
      ...['date', 'time', 'timestamp', 'timestamptz', 'interval'].flatMap((type) =>
        each('extract', type, fields.split(' ')),
      ),
      ...['timestamp', 'timestamptz', 'interval'].flatMap((type) => each('date_trunc', type, fields.split(' '))),
      ...['timestamp', 'timestamptz'].flatMap((type) => each('timezone', type, ['UTC', 'Asia/Kolkata', 'PST', '+02'])),
      ...combinations([SAMPLES.timestamptz, templates]).flatMap((pair) =>
        callCase(named('to_char', 'timestamptz', 'text'), pair),
      ),
      ...combinations([
        ['2024-02-29', '20240229', '05 Dec 2000', '2024-2-3 4:05:06'],
        ['YYYY-MM-DD', 'YYYYMMDD', 'DD Mon YYYY', 'yyyy-mm-dd hh24:mi:ss'],
      ]).flatMap((pair) => callCase(named('to_timestamp', 'text', 'text'), pair)),
    ];
    expect(cases.length).toBeGreaterThan(500);
    expect(await differences(cases)).toEqual([]);
  });

  test('text-search queries, with the English of a large commented file', async () => {
    const words = [
      ...new Set(
        fs
          .readFileSync(new URL('../../node_modules/typescript/lib/lib.dom.d.ts', import.meta.url), 'utf8')
          .match(/\b[a-z]+\b/g),
      ),
    ];
    const texts = [
      'The Running cats',
      'skies of the dying, gently',
      '"fat rats" or w5 -houses',
      'the',
      'cats:* & !(the | agreed)',
      'a-b x.y',
    ];
    const cases = ['to_tsquery', 'plainto_tsquery', 'phraseto_tsquery', 'websearch_to_tsquery'].flatMap((name) =>
      combinations([['english', 'simple'], texts]).flatMap((pair) => callCase(named(name, 'regconfig', 'text'), pair)),
    );
    cases.push(...words.flatMap((word) => callCase(named('to_tsquery', 'regconfig', 'text'), ['english', word])));
    expect(cases.length).toBeGreaterThan(2000);
    expect(await differences(cases)).toEqual([]);
  });

  test('numeric keeps its scale rules on random operands', async () => {
    const operand = fc
      .tuple(fc.integer({ min: -999_999, max: 99_999_999 }), fc.integer({ min: -9, max: 3 }))
      .map(([digits, power]) => `${digits}e${power}`);
    const cases = fc
      .sample(fc.tuple(operand, operand), { seed: 2, numRuns: 200 })
      .flatMap((pair) => [
        ...['numeric_mul', 'numeric_div', 'numeric_mod', 'log', 'power'].flatMap((name) =>
          callCase(named(name, 'numeric', 'numeric'), pair),
        ),
        ...['sqrt', 'ln', 'exp'].flatMap((name) => callCase(named(name, 'numeric'), [pair[0]])),
      ]);
    expect(await differences(cases)).toEqual([]);
  });
});

test('values have the same key exactly when they compare equal', () => {
  for (const [name, texts] of Object.entries(SAMPLES)) {
    const type = builtinType(name);
    const compare = comparator(type, type, type.collation, env);
    for (const pair of compare ? combinations([texts, texts]) : []) {
      const [a, b] = pair.map((text) => parseValue(type, text, -1, env));
      expect(new Set([equalityKey(type, a), equalityKey(type, b)]).size === 1, pair.join()).toBe(compare!(a, b) === 0);
    }
  }
});

test.for(['C', 'pg_c_utf8', 'en-x-icu', 'sv-x-icu', 'en_US.UTF-8'])(
  'text sorts as under %s',
  async (collation, { skip }) => {
    const create = `create collation if not exists pg_catalog."${collation}" (locale = '${collation}')`;
    if (collation.includes('.')) await client.query(create).catch(() => skip('the locale is not installed'));
    const unit = fc.constantFrom(...'aAbBeEzZ019 _-.,@$%/éÉäñß');
    const words = [...new Set(fc.sample(fc.string({ unit, maxLength: 5 }), { seed: 3, numRuns: 2000 }))];
    const { rows } = await client.query(`select w from unnest($1::text[]) w order by w collate "${collation}"`, [
      words,
    ]);
    // glibc breaks ties oddly where digits meet punctuation, so there only the letters and digits must be in order.
    const essence = (word: string): string =>
      word
        .normalize('NFD')
        .toLowerCase()
        .replace(/[^a-z\d$ß]/g, '');
    const compare = textComparator(collation, env);
    const inversions = rows
      .slice(1)
      .map(({ w }, i) => [rows[i].w, w])
      .filter(([a, b]) => compare(a, b) >= 0);
    const isOddTie = ([a, b]: string[]): boolean =>
      collation.includes('.') && essence(a) === essence(b) && /[\d$]/.test(a);
    expect(inversions.filter((pair) => !isOddTie(pair))).toEqual([]);
  },
);
