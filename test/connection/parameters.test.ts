import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { locate } from '../../src/support/locate.js';
import { redactPasswords } from '../../src/support/redact.js';
import { listHosts } from '../../src/tools/connection/hosts.js';
import { connectionParameters } from '../../src/tools/connection/parameters.js';
import { storedPassword } from '../../src/tools/connection/user-files.js';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-home-'));
afterAll(() => fs.rmSync(folder, { recursive: true }));

function write(name: string, text: string | Buffer, mode = 0o600) {
  fs.writeFileSync(path.join(folder, name), text, { mode });
  return path.join(folder, name);
}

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
  ["host = db dbname=shop password='it\\'s a@b' ", { host: 'db', dbname: 'shop', password: "it's a@b" }],
  ['postgresql://a:1,[::1],c:3/shop', { host: 'a,::1,c', port: '1,,3', dbname: 'shop' }],
  ['postgresql://%2Frun%2Fpg/shop', { host: '/run/pg', dbname: 'shop' }],
  ['sslrootcert=system', { sslrootcert: 'system', sslmode: 'verify-full' }],
  ['postgresql://db?sslmode=verify-ca&ssl=true', { host: 'db', sslmode: 'verify-ca' }],
  ['postgresql://db?schema=public&pgbouncer=true&connection_limit=1', { host: 'db', search_path: 'public' }],
  ['postgresql://?sslmode=require&sslaccept=strict', { sslmode: 'verify-full', sslrootcert: 'system' }],
  ['postgresql+psycopg://ann@/shop?host=a:1&host=b:2', { user: 'ann', host: 'a,b', port: '1,2', dbname: 'shop' }],
  ['jdbc:postgresql:shop', { host: 'localhost', dbname: 'shop' }],
  [
    'jdbc:postgresql://db/?user=a@b&ssl=true&currentSchema=a,b&ApplicationName=my+app&targetServerType=primary',
    {
      host: 'db',
      user: 'a@b',
      sslmode: 'verify-full',
      search_path: 'a,b',
      application_name: 'my app',
      target_session_attrs: 'primary',
    },
  ],
])('%s is read as its users mean it', (connection, parameters) => {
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
  'password=my hunter2=x',
  'postgresql://db?password=my&hunter2',
  'postgresql://ann:hunter2',
  'host=postgresql://ann:hunter2@db',
])('%s is refused without being quoted', (connection) => {
  expect(() => connectionParameters(connection, {})).toThrow(
    expect.objectContaining({ code: 'input', message: expect.not.stringContaining('hunter2') }),
  );
});

test.each([
  ['password=x sslmod=require', 'unknown parameter "sslmod"'],
  ['postgresql://db?sslidentity=id.p12', 'unknown parameter "sslidentity"'],
  ['sslrootcert=system sslmode=require', 'needs sslmode=verify-full'],
  ['sslnegotiation=direct', 'needs sslmode=require'],
  ['sslmode=', 'sslmode must be one of'],
  ['channel_binding=requier', 'channel_binding must be one of'],
  ['gssencmode=require', 'not supported'],
  ['min_protocol_version=3.2', 'not supported'],
  ['require_auth=scram', 'require_auth takes a list'],
  ['require_auth=md5,!none', 'cannot mix'],
  ['ssl_min_protocol_version=TLSv1.3 ssl_max_protocol_version=TLSv1.2', 'below the minimum'],
  ['connect_timeout=5s', 'whole number'],
  ['postgresql://a%00options@db', 'zero byte'],
  ['host=a,b port=1,2,3', 'host lists 2 and port 3'],
  ['hostaddr=db', 'numeric IP address'],
  ['port=70000', 'from 1 to 65535'],
])('%s is refused: %s', (connection, message) => {
  expect(() => listHosts(connectionParameters(connection, {}))).toThrow(message);
});

test('hosts, addresses and ports pair up', () => {
  expect(listHosts({ host: 'a,,c', hostaddr: ',192.0.2.2,192.0.2.3', port: '1,,3' })).toEqual([
    { name: 'a', port: 1 },
    { address: '192.0.2.2', port: 5432 },
    { name: 'c', address: '192.0.2.3', port: 3 },
  ]);
});

test("a service goes before the environment, and the user's before the system's", () => {
  write('.pg_service.conf', '\ufeff# mine\r\n[shop]\r\nhost=mine\r\nport=1\r\n\r\n[bad]\r\nhots=x\r\n');
  write('pg_service.conf', '[shop]\nhost=theirs\n[other]\nhost=theirs\n');
  const env = { HOME: folder, PGSYSCONFDIR: folder, PGHOST: 'env', PGUSER: 'ann', PGSERVICE: 'other' };
  expect(connectionParameters('service=shop port=2', env)).toMatchObject({ host: 'mine', port: '2', user: 'ann' });
  expect(connectionParameters('', env)).toMatchObject({ host: 'theirs' });
  expect(() => connectionParameters('service=bad', env)).toThrow('line 7: unknown parameter "hots"');
  expect(() => connectionParameters('service=none', env)).toThrow('there is no service "none"');
  for (const [encoding, message] of [
    ['utf16le', 'is in UTF-16'],
    ['latin1', 'line 2: the value is not UTF-8'],
  ] as const) {
    const PGSERVICEFILE = write(encoding, Buffer.from('[shop]\nuser=zoë', encoding));
    expect(() => connectionParameters('service=shop', { PGSERVICEFILE })).toThrow(message);
  }
});

test('the first matching line of a private password file counts', () => {
  const text = '#*:*:*:*:comment\n\\:\\:1:5432:*:ann:a\\:b\\\\c\r\n*:*:shop:*:second\n';
  const file = write('private', text);
  expect(storedPassword(file, ['::1', '5432', 'shop', 'ann'])).toBe('a:b\\c');
  expect(storedPassword(file, ['db', '5432', 'shop', 'ann'])).toBe('second');
  expect(() => storedPassword(file, ['db', '5432', 'other', 'ann'])).toThrow('the server wants a password');
  expect(() => storedPassword(write('open', text, 0o644), ['db', '1', 'shop', 'ann'])).toThrow('others can read it');
});

test.each([
  ["unknown option '--url=postgres://ann:hun/ter@2 x@db/shop'", "unknown option '--url=postgres://ann:***@db/shop'"],
  ['cannot read /a/postgresql:/ann:hunter2@db', 'cannot read /a/postgresql:/ann:***@db'],
  ['cannot read ann:hunter2@db/shop', 'cannot read ann:***@db/shop'],
  ['jdbc:postgresql://db/shop?password=hunter2', 'jdbc:postgresql://db/shop?password=***'],
  ["host=db password = 'hunter \\' 2' port=1", "host=db password = '***' port=1"],
  ['host = db password = hunter2', 'host = db password = ***'],
  ["alter role ann password 'hunter2'", "alter role ann password '***'"],
  ['where password = crypt($1, password) or password=$2', 'where password = crypt($1, password) or password=$2'],
])('%s is shown without its password', (text, shown) => {
  expect(redactPasswords(text)).toBe(shown);
});

test('an excerpt that cuts through a password shows none of it, and keeps its caret', () => {
  const sql = `select dblink('postgresql://ann:${'hunter2'.repeat(9)}@db', oops)`;
  for (const offset of [0, sql.indexOf('oops')]) {
    const [line, caret] = redactPasswords(locate(sql, offset).excerpt).split('\n');
    expect(line).not.toMatch(/hunter/);
    expect(line[caret.length - 1]).toBe(sql[offset]);
  }
});
