import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPostgres } from '../../scripts/postgres-server.mjs';
import { withSession } from '../../src/tools/connection/session.js';

// Two real servers on loopback: one with TLS and a role for each way to log in, and a standby without TLS.

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-tls-'));
const file = (name: string) => path.join(folder, name);
const openssl = (line: string) => execFileSync('openssl', line.split(' '), { cwd: folder, stdio: 'pipe' });
const NEW_KEY = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes';
let secure, standby;

function issue(name: string, subject: string) {
  openssl(`req -new ${NEW_KEY} -keyout ${name}.key -out ${name}.csr -subj /CN=${subject}`);
  openssl(`x509 -req -in ${name}.csr -CA root.crt -CAkey root.key -CAcreateserial -days 2 -out ${name}.crt`);
}

function home(files: Record<string, string>) {
  const HOME = fs.mkdtempSync(file('home-'));
  fs.mkdirSync(path.join(HOME, '.postgresql'));
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(HOME, name), text, { mode: 0o600 });
  return { HOME };
}

const contents = (name: string) => fs.readFileSync(file(name), 'utf8');

function describeSession(connection: string, env = {}) {
  const defaults = { HOME: folder, PGHOST: '127.0.0.1', PGPORT: String(secure.port), PGDATABASE: 'postgres' };
  const facts = `select ssl, version, current_user as user, inet_server_port() as port, current_setting('timezone') as zone,
    current_setting('search_path') as path from pg_stat_ssl where pid = pg_backend_pid()`;
  return withSession(
    connection.replaceAll('~/', `${folder}/`),
    'test',
    (session) => session.readOnly(0, async () => (await session.client.query(facts)).rows[0]),
    { ...defaults, PGUSER: 'scram', PGPASSWORD: 'secret', PGSYSCONFDIR: folder, ...env },
  );
}

beforeAll(async () => {
  for (const name of ['root', 'other'])
    openssl(`req -x509 ${NEW_KEY} -keyout ${name}.key -out ${name}.crt -subj /CN=${name}`);
  issue('server', 'db.example.com');
  issue('client', 'certified');
  openssl('pkey -in client.key -aes256 -passout pass:phrase -out locked.key');
  fs.writeFileSync(file('index'), '');
  fs.writeFileSync(file('ca.cnf'), '[ca]\ndefault_ca=a\n[a]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=2\n');
  const authority = 'ca -config ca.cnf -cert root.crt -keyfile root.key';
  openssl(`${authority} -gencrl -out empty.crl`);
  openssl(`${authority} -revoke server.crt`);
  openssl(`${authority} -gencrl -out revoked.crl`);
  const rules = [
    'hostssl all certified 127.0.0.1/32 cert',
    'hostssl all only_ssl 127.0.0.1/32 trust',
    'hostnossl all only_plain 127.0.0.1/32 trust',
    'host all trusted 127.0.0.1/32 trust',
    'host all clear 127.0.0.1/32 password',
    'host all hashed 127.0.0.1/32 md5',
    'host all scram,postgres 127.0.0.1/32 scram-sha-256',
    'local all all trust',
  ];
  fs.writeFileSync(file('hba'), rules.join('\n'));
  fs.chmodSync(folder, 0o777);
  if (process.getuid?.() === 0) fs.chownSync(file('server.key'), 65534, 65534);
  const tls = {
    ssl: 'on',
    ssl_cert_file: file('server.crt'),
    ssl_key_file: file('server.key'),
    ssl_ca_file: file('root.crt'),
  };
  secure = await startPostgres({ settings: { ...tls, hba_file: file('hba'), unix_socket_directories: folder } });
  standby = await startPostgres();
  for (const server of [secure, standby]) {
    const client = await server.connect();
    const roles = ['certified', 'only_ssl', 'only_plain', 'trusted', 'clear', 'scram'];
    await client.query(`${roles.map((role) => `create user ${role} password 'secret';`).join('')}
      set password_encryption = md5; create user hashed password 'secret'`);
    await client.end();
  }
  await standby.restartAsStandby();
});

afterAll(async () => {
  await secure?.stop();
  await standby?.stop();
  fs.rmSync(folder, { recursive: true });
});

const NAMED = 'host=db.example.com hostaddr=127.0.0.1';

test.each([
  ['', { ssl: true }],
  ['sslmode=disable gssencmode=disable', { ssl: false }],
  ['sslmode=allow', { ssl: false }],
  ['sslmode=allow user=only_ssl', { ssl: true }],
  ['user=only_plain', { ssl: false }],
  ['postgresql://?ssl=true', { ssl: true }],
  ['sslmode=require sslnegotiation=direct', { ssl: true }],
  ['ssl_max_protocol_version=TLSv1.2', { version: 'TLSv1.2' }],
  ['sslmode=verify-ca sslrootcert=~/root.crt sslcrl=~/empty.crl', { ssl: true }],
  [`${NAMED} sslmode=verify-full sslrootcert=~/root.crt`, { ssl: true }],
  ['channel_binding=require require_auth=scram-sha-256', { user: 'scram' }],
  ['user=hashed require_auth=md5,none', { user: 'hashed' }],
  ['user=clear require_auth=!none', { user: 'clear' }],
  ['user=certified sslcert=~/client.crt sslkey=~/client.key sslcertmode=require', { user: 'certified' }],
  ['user=certified sslcert=~/client.crt sslkey=~/locked.key sslpassword=phrase', { user: 'certified' }],
  ['host=~/ sslmode=require', { ssl: false, port: null }],
  ['postgresql://?schema=Sales&pgbouncer=true', { path: '"Sales"' }],
])('"%s" connects', async (connection, facts) => {
  expect(await describeSession(connection)).toMatchObject(facts);
});

test.each([
  ['user=clear channel_binding=require', /channel binding is required, but the server asked for password/],
  ['user=trusted channel_binding=require', /channel binding is required, but the server asked for no/],
  ['sslmode=disable channel_binding=require', /channel binding is required, but the connection does not use SSL/],
  ['user=hashed require_auth=scram-sha-256', /asked for md5 authentication, which require_auth/],
  ['user=trusted require_auth=!none', /asked for no authentication, which require_auth/],
  ['sslmode=verify-ca', /root\.crt does not exist/],
  ['sslmode=require sslrootcert=~/missing.crt', /missing\.crt does not exist/],
  ['sslrootcert=~/other.crt', /certificate is not trusted/],
  [`${NAMED} sslrootcert=system`, /certificate is not trusted/],
  ['sslmode=verify-full sslrootcert=~/root.crt', /is for CN=db.example.com, and not for "127.0.0.1"/],
  ['sslmode=verify-ca sslrootcert=~/root.crt sslcrl=~/revoked.crl', /revoked/],
  [
    'user=certified sslcert=~/client.crt sslkey=~/client.key sslcertmode=disable',
    /requires a valid client certificate/,
  ],
  ['user=certified sslcert=~/client.crt sslkey=~/locked.key', /cannot load the key/],
  ['sslmode=disable sslcertmode=require', /did not ask for a client certificate/],
  ['host=~/ requirepeer=postgres', /requirepeer is not supported/],
  ['target_session_attrs=standby', /is a read-write primary, and target_session_attrs asks for standby/],
  ['password=wrong', /^cannot connect to the server: password authentication failed for user "scram"$/],
])('"%s" is refused', async (connection, message) => {
  await expect(describeSession(connection)).rejects.toMatchObject({
    code: 'input',
    message: expect.stringMatching(message),
  });
});

test('a demand for TLS does not fall back on a server without it', async () => {
  expect(await describeSession(`port=${standby.port}`)).toMatchObject({ ssl: false });
  for (const env of [{ PGSSLROOTCERT: 'system' }, { PGSSLMODE: 'require' }, { PGREQUIRESSL: '1' }])
    await expect(describeSession(`port=${standby.port}`, env)).rejects.toThrow('does not support SSL');
});

test("the user's folder gives roots, a certificate, services and passwords", async () => {
  const env = home({
    '.postgresql/root.crt': contents('root.crt'),
    '.postgresql/postgresql.crt': contents('client.crt'),
    '.postgresql/postgresql.key': contents('client.key'),
    '.pg_service.conf': '[shop]\nhost=db.example.com\nhostaddr=127.0.0.1\nsslmode=verify-full\n',
    '.pgpass': 'other:*:*:*:wrong\ndb.example.com:*:postgres:scram:secret\n',
  });
  expect(await describeSession('user=certified sslmode=verify-ca', env)).toMatchObject({ user: 'certified' });
  expect(await describeSession('service=shop', { ...env, PGPASSWORD: '' })).toMatchObject({ user: 'scram' });
  fs.chmodSync(path.join(env.HOME, '.postgresql/postgresql.key'), 0o644);
  await expect(describeSession('user=certified', env)).rejects.toThrow('others can read the key');

  const stranger = home({ '.postgresql/root.crt': contents('other.crt') });
  await expect(describeSession('sslmode=require', stranger)).rejects.toThrow('SSL failed');
  expect(await describeSession('', stranger)).toMatchObject({ ssl: false });
});

test("the environment gives the system's roots and the time zone", async () => {
  const env = { SSL_CERT_FILE: file('root.crt'), PGTZ: 'Asia/Tokyo' };
  expect(await describeSession(`${NAMED} sslrootcert=system`, env)).toMatchObject({ ssl: true, zone: 'Asia/Tokyo' });
});

/** A listener of our own that answers the first bytes with `answer`, and keeps all that it is sent. */
async function mock(answer?: Buffer) {
  const received: Buffer[] = [];
  const listener = net.createServer((socket) => {
    socket.on('data', (chunk) => received.push(chunk) === 1 && answer && socket.write(answer)).on('error', () => {});
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const { port } = listener.address() as net.AddressInfo;
  return { port, finish: () => once(listener.close(), 'close').then(() => Buffer.concat(received).toString()) };
}

test('a list of hosts is followed to the first that suits', async () => {
  const silent = await mock();
  const both = `host=127.0.0.1,127.0.0.1 port=${standby.port},${secure.port}`;
  const portFor = async (connection: string) => (await describeSession(connection)).port;
  expect(await portFor(both)).toBe(standby.port);
  expect(await portFor(`${both} target_session_attrs=read-write`)).toBe(secure.port);
  expect(
    await portFor(
      `postgresql://127.0.0.1:${secure.port},127.0.0.1:${standby.port}?target_session_attrs=prefer-standby`,
    ),
  ).toBe(standby.port);
  expect(await portFor('target_session_attrs=prefer-standby')).toBe(secure.port);
  expect(await portFor(`host=~/none,127.0.0.1,127.0.0.1 port=1,${silent.port},${secure.port} connect_timeout=1`)).toBe(
    secure.port,
  );
  await silent.finish();
});

function request(code: number, text = '') {
  const message = Buffer.from(`R${'\0'.repeat(8)}${text}`);
  message.writeInt32BE(message.length - 1, 1);
  message.writeInt32BE(code, 5);
  return message;
}

test.each([
  ['require_auth=scram-sha-256', request(3), /which require_auth/],
  ['', Buffer.concat([request(10, 'SCRAM-SHA-256\0\0'), request(0)]), /did not complete/],
  ['', request(7), /gss authentication, which pgplan does not support/],
  ['', Buffer.from('HTTP/1.1 400 Bad Request\r\n\r\n'), /not that of a PostgreSQL server/],
])('no password goes to a server that answers amiss (%#)', async (demand, answer, message) => {
  const { port, finish } = await mock(answer);
  await expect(describeSession(`port=${port} sslmode=disable ${demand}`)).rejects.toThrow(message);
  expect(await finish()).not.toContain('secret');
});
