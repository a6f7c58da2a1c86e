import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { didYouMean } from '../../support/suggest.js';
import { type ConnectionParameters, type Environment, invalidConnection, isKeyword, KEYWORDS } from './keywords.js';

// The files in which libpq's users keep services and passwords.

const IS_WINDOWS = process.platform === 'win32';
/** Where Debian's, Red Hat's and the source's builds of libpq look. */
const SYSTEM_FOLDERS = ['/etc/postgresql-common', '/etc/sysconfig/pgsql', '/etc', '/usr/local/pgsql/etc'];

/** A file of libpq's in the user's folder. Windows has them side by side, some under another name. */
export function userFile(env: Environment, name: string, windowsName = path.basename(name)): string {
  return IS_WINDOWS
    ? path.join(env.APPDATA ?? '', 'postgresql', windowsName)
    : path.join(env.HOME || os.homedir(), name);
}

/** Whether others may use a file of secrets. Root may share one with its group, if `rootMayShare`. */
export function isExposed(file: string, rootMayShare = false): boolean {
  const { mode, uid } = fs.statSync(file);
  return !IS_WINDOWS && (mode & (rootMayShare && uid === 0 ? 0o037 : 0o077)) !== 0;
}

function readLines(file: string): string[] {
  let text: string;
  try {
    text = fs.readFileSync(file, 'utf8');
  } catch (error) {
    return invalidConnection(`cannot read ${file} (${(error as NodeJS.ErrnoException).code})`);
  }
  if (text.includes('\0'))
    invalidConnection(`${file} is in UTF-16, which psql cannot read either`, 'Save it as UTF-8.');
  return text.replace(/^\uFEFF/, '').split(/\r\n?|\n/);
}

function serviceIn(file: string, service: string): ConnectionParameters | undefined {
  const lines = readLines(file).map((line) => line.trim());
  const start = lines.findIndex((line) => line.startsWith(`[${service}]`));
  if (start < 0) return undefined;
  const parameters: ConnectionParameters = {};
  for (let i = start + 1; i < lines.length && !lines[i].startsWith('['); i++) {
    if (lines[i] === '' || lines[i].startsWith('#')) continue;
    const place = `${file}, line ${i + 1}`;
    const [, name, value] = /^(\w+)=(.*)$/.exec(lines[i]) ?? invalidConnection(`${place}: expected keyword=value`);
    if (value.includes('\uFFFD')) invalidConnection(`${place}: the value is not UTF-8`);
    if (name === 'service') invalidConnection(`${place}: a service cannot name another`);
    if (!isKeyword(name)) invalidConnection(`${place}: unknown parameter "${name}"`, didYouMean(name, KEYWORDS.keys()));
    parameters[name] ??= value;
  }
  return parameters;
}

/** The user's definition of a service, or else the system's. */
export function readService(service: string, env: Environment): ConnectionParameters {
  const own = env.PGSERVICEFILE || userFile(env, '.pg_service.conf');
  const shared = (env.PGSYSCONFDIR ? [env.PGSYSCONFDIR] : SYSTEM_FOLDERS).map((folder) =>
    path.join(folder, 'pg_service.conf'),
  );
  for (const file of [own, ...shared]) {
    const parameters = (file === env.PGSERVICEFILE || fs.existsSync(file)) && serviceIn(file, service);
    if (parameters) return parameters;
  }
  return invalidConnection(`there is no service "${service}"`, `Define it in ${own}.`);
}

const FIELD = String.raw`((?:[^:\\]|\\.)*)`;
const PASSWORD_LINE = new RegExp(`^(?!#)${FIELD}:${FIELD}:${FIELD}:${FIELD}:((?:[^:\\\\]|\\\\.?)*)`);

/** The password of the first line that matches host, port, database and user. Throws if there is none. */
export function storedPassword(file: string, wanted: readonly string[]): string {
  const missing = (advice: string): Error => new Error(`the server wants a password; ${advice}`);
  const exists = fs.existsSync(file) && fs.statSync(file).isFile();
  if (exists && isExposed(file))
    throw missing(`${file} is not used, because others can read it (chmod 0600 mends that)`);
  const unescape = (field: string): string => field.replace(/\\(.)/g, '$1');
  for (const line of exists ? readLines(file) : []) {
    const fields = PASSWORD_LINE.exec(line)?.slice(1);
    if (!fields || !wanted.every((value, i) => fields[i] === '*' || unescape(fields[i]) === value)) continue;
    if (fields[4] === '') break;
    return unescape(fields[4]);
  }
  throw missing(`set PGPASSWORD or add it to ${file}`);
}
