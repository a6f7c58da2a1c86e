// A throwaway PostgreSQL server on loopback, for tests, benchmarks and the scripts beside this one.
// Run directly, it starts one (of the version given, else 18), prints its URL and stays up until interrupted.
import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parse } from 'libpg-query';
import pg from 'pg';
import { installationOf, STANDARD_VERSION } from './postgres-versions.mjs';

const HOST = '127.0.0.1';
const NOBODY = { uid: 65534, gid: 65534 };
const START_TIMEOUT_MS = 60_000;

/** npm archives hold no symbolic links, and npm may skip the install script that restores them. */
function restoreLinks(installation) {
  const list = path.join(installation, 'pg-symlinks.json');
  if (!fs.existsSync(list)) return;
  for (const { source, target } of JSON.parse(fs.readFileSync(list, 'utf8'))) {
    const [file, link] = [source, target].map((name) => path.join(installation, '..', name));
    try {
      fs.symlinkSync(path.relative(path.dirname(link), file), link);
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
  }
}

/** The installation itself, or a copy in `folder` if `account` cannot reach it, as under root's home. */
function reachableInstallation(installation, folder, account) {
  if (spawnSync(path.join(installation, 'bin', 'postgres'), ['--version'], account).status === 0) return installation;
  const copy = path.join(folder, 'installation');
  fs.cpSync(installation, copy, { recursive: true, verbatimSymlinks: true });
  return copy;
}

async function freePort() {
  const listener = net.createServer().listen(0, HOST);
  await once(listener, 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  return port;
}

/** Runs a file one statement at a time, as VACUUM requires. `:name` stands for a variable, as in psql. */
async function runSqlFile(client, file, variables = {}) {
  const fill = (match, name) => (Object.hasOwn(variables, name) ? String(variables[name]) : match);
  const script = fs.readFileSync(file, 'utf8').replace(/(?<!:):(\w+)/g, fill);
  const bytes = Buffer.from(script);
  for (const { stmt_location: start = 0, stmt_len: length } of (await parse(script)).stmts) {
    await client.query(bytes.toString('utf8', start, length ? start + length : undefined));
  }
}

/**
 * Starts a server with the C collation, UTC and default planner settings, and removes it on `stop()`.
 * `version` is a major version, 15 to 19. `installation` is a folder with `bin/initdb`, for any other build.
 */
export async function startPostgres({
  version = STANDARD_VERSION,
  installation = installationOf(version),
  settings = {},
} = {}) {
  // The server refuses to run as root.
  const account = process.getuid?.() === 0 ? NOBODY : {};
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-postgres-'));
  const remove = () => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  const [data, passwordFile, log] = ['data', 'password', 'log'].map((name) => path.join(folder, name));
  const password = randomBytes(16).toString('hex');
  fs.writeFileSync(passwordFile, password);
  if (account === NOBODY) for (const file of [folder, passwordFile]) fs.chownSync(file, NOBODY.uid, NOBODY.gid);

  restoreLinks(installation);
  const options = { ...account, cwd: folder };
  const bin = path.join(reachableInstallation(installation, folder, options), 'bin');
  const cluster = ['--locale=C', '--encoding=UTF8', '--no-sync', '--auth=scram-sha-256', '--username=postgres'];
  const initdb = spawnSync(path.join(bin, 'initdb'), [...cluster, `--pwfile=${passwordFile}`, data], options);
  if (initdb.status !== 0) {
    remove();
    throw new Error(`initdb failed: ${initdb.error ?? initdb.stderr}`);
  }

  const port = await freePort();
  const configuration = {
    ...{ listen_addresses: HOST, port, unix_socket_directories: '', timezone: 'UTC' },
    ...{ fsync: 'off', jit: 'off', autovacuum: 'off', ...settings },
  };
  const flags = Object.entries(configuration).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  let child, exited;
  const kill = () => child.kill('SIGQUIT');
  process.once('exit', kill);

  const server = {
    host: HOST,
    port,
    user: 'postgres',
    password,
    url: (database = 'postgres') => `postgresql://postgres:${password}@${HOST}:${port}/${database}`,

    /** A connected superuser client, which the caller ends. */
    async connect(database = 'postgres') {
      const client = new pg.Client({ connectionString: server.url(database), ssl: false });
      await client.connect();
      return client;
    },

    /** Creates a database and fills it from an SQL file, if one is given. */
    async createDatabase(name, file, variables) {
      const admin = await server.connect();
      await admin.query(`create database ${pg.escapeIdentifier(name)}`).finally(() => admin.end());
      if (!file) return;
      const client = await server.connect(name);
      await runSqlFile(client, file, variables).finally(() => client.end());
    },

    /** Brings it up again as a hot standby, of no primary. */
    async restartAsStandby() {
      child.kill('SIGINT');
      await exited;
      fs.writeFileSync(path.join(data, 'standby.signal'), '');
      await launch();
    },

    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
      remove();
    },
  };

  async function launch() {
    const output = fs.openSync(log, 'w');
    child = spawn(path.join(bin, 'postgres'), ['-D', data, ...flags], {
      ...options,
      stdio: ['ignore', 'ignore', output],
    });
    fs.closeSync(output);
    exited = once(child, 'exit');
    for (const deadline = Date.now() + START_TIMEOUT_MS; ; await sleep(50)) {
      try {
        await (await server.connect()).end();
        return;
      } catch (error) {
        if (child.exitCode === null && Date.now() < deadline) continue;
        const messages = fs.readFileSync(log, 'utf8');
        await server.stop();
        throw new Error(`PostgreSQL did not start:\n${messages}`, { cause: error });
      }
    }
  }

  await launch();
  return server;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const server = await startPostgres({ version: process.argv[2] });
  console.log(server.url());
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.stop());
}
