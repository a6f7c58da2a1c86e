import { describe, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { PgplanError } from '../../src/support/errors.js';
import { applySettings, DEFAULT_SETTINGS, findSetting, isMisspeltSetting } from '../../src/support/settings.js';
import { closestName } from '../../src/support/suggest.js';

const read = (name: string, value: string | number | boolean) =>
  applySettings(DEFAULT_SETTINGS, { [name]: value })[findSetting(name)!];

describe('applySettings', () => {
  test.each([
    ['work_mem', '64MB', 65536],
    ['effective_cache_size', '1GB', 131072],
    ['GEQO', 'off', false],
    ['enable_seqscan', false, false],
    ['random_page_cost', 1.1, 1.1],
    ['constraint_exclusion', true, 'on'],
    ['geqo_crossover', 'PMX', 'pmx'],
    ['search_path', 'Audit, "My ""Schema"', ['audit', 'My "Schema']],
  ])('reads %s = %s', (name, value, expected) => {
    expect(read(name, value)).toEqual(expected);
  });

  test('leaves its base alone', () => {
    applySettings(DEFAULT_SETTINGS, { work_mem: '1GB' });
    expect(DEFAULT_SETTINGS.work_mem).toBe(4096);
  });

  test('suggests a name for a misspelt setting', () => {
    expect(() => read('work_men', 1)).toThrow(
      expect.objectContaining({ code: 'setting', hint: 'Did you mean "work_mem"?' }),
    );
  });

  test('names the range', () => {
    expect(() => read('geqo_effort', 11)).toThrow('11 is outside the valid range for setting "geqo_effort" (1 .. 10)');
  });

  test.each(['constructor', '__proto__'])('does not take %s for a setting', (name) => {
    expect(() => applySettings(DEFAULT_SETTINGS, new Map([[name, 1]]))).toThrow(PgplanError);
  });
});

test('closestName finds slips and nothing far-fetched', () => {
  const names = ['orders', 'order_items', 'id', 'UserAccount'];
  expect(['ordres', 'orderitems', 'useraccount', 'payments', 'at'].map((name) => closestName(name, names))).toEqual([
    'orders',
    'order_items',
    'UserAccount',
    undefined,
    undefined,
  ]);
});

test('defaults, ranges and spellings are those of a real server', async ({ onTestFinished }) => {
  const server = await startPostgres();
  const client = await server.connect();
  onTestFinished(() => client.end().then(server.stop));
  const ours = (name: string, value: string) => {
    try {
      return read(name, value);
    } catch {
      return 'refused';
    }
  };
  const typed = (type: string, text: string) =>
    type === 'bool' ? text === 'on' : type === 'enum' ? text : Number(text);
  const spellings = `0 1 -1 -2 1.5 2.5 63 64 010 0x40 1e3 .5 1025 2147483648 64MB 0.3GB 1.5MB 100000B 3TB 64mb 8s
    on OFF of o t tr yes n partition regress auto x`.split(/\s+/);

  const { rows } = await client.query('select name, vartype, boot_val, category from pg_settings');
  for (const { name, vartype, boot_val: initial, category } of rows) {
    const known = findSetting(name);
    if (!known) {
      expect(category, name).not.toMatch(/^Query Tuning/);
      expect(isMisspeltSetting(name), name).toBe(false);
    } else if (vartype !== 'string') {
      expect(DEFAULT_SETTINGS[known], name).toBe(typed(vartype, initial));
      for (const value of spellings) {
        const theirs = await client
          .query('select set_config($1, $2, false)', [name, value])
          .then(() => client.query('select setting from pg_settings where name = $1', [name]))
          .then(
            (result) => typed(vartype, result.rows[0].setting),
            () => 'refused',
          );
        await client.query('reset all');
        // pg_settings shows six digits of a real.
        const mine = ours(name, value);
        expect(
          vartype === 'real' && mine !== 'refused' ? Number(Number(mine).toPrecision(6)) : mine,
          `${name} = ${value}`,
        ).toBe(theirs);
      }
    }
  }
});
