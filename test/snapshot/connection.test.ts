import { expect, test } from 'vitest';
import { connectionParameters } from '../../src/tools/snapshot/connection.js';

test.each([
  ['shop', { dbname: 'shop' }],
  ['postgresql://', {}],
  [
    'postgres://ann:p%40ss@db.example.com:6432/my%20shop?sslmode=require',
    { user: 'ann', password: 'p@ss', host: 'db.example.com', port: '6432', dbname: 'my shop', sslmode: 'require' },
  ],
  ['postgresql://[::1]/shop', { host: '::1', dbname: 'shop' }],
  [
    'postgresql:///shop?host=/run/postgresql&options=-c%20work_mem=8MB',
    { host: '/run/postgresql', dbname: 'shop', options: '-c work_mem=8MB' },
  ],
  ["host = db dbname=shop password='it\\'s a@b' keepalives=1", { host: 'db', dbname: 'shop', password: "it's a@b" }],
])('%s is read as psql reads it', (connection, parameters) => {
  expect(connectionParameters(connection, {})).toEqual(parameters);
});

test('the environment gives only what the connection leaves out', () => {
  const env = { PGHOST: 'other', PGUSER: 'ann', PGSSLMODE: 'verify-full' };
  expect(connectionParameters('postgresql://db/shop', env)).toEqual({
    host: 'db',
    dbname: 'shop',
    user: 'ann',
    sslmode: 'verify-full',
  });
});

test.each([
  'postgresql://ann:hunter2@x@db/shop',
  'postgresql://ann:hunter2%@db/shop',
  'postgresql://ann:hunter2/x@db/shop',
  'mysql://ann:hunter2@db/shop',
  'ann:hunter2@db/shop',
  'password=my hunter2',
  'pasword=hunter2',
])('%s is refused without being quoted', (connection) => {
  expect(() => connectionParameters(connection, {})).toThrow(
    expect.objectContaining({ code: 'input', message: expect.not.stringContaining('hunter2') }),
  );
});
