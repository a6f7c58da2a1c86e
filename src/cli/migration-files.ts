import fs from 'node:fs';
import path from 'node:path';
import type { PassedOver, SqlFile } from '../schema/migrations/order.js';
import { PgplanError } from '../support/errors.js';
import { decodeText } from '../sql/decode.js';
import { fileError, readTextFile, unzipped } from './files.js';

const MAX_FILES = 100_000;
const NAMES_SHOWN = 3;

/** A file that is read, and unpacked if it is gzipped, when its text is first asked for. */
export function lazyFile(file: string): SqlFile {
  let text: string | undefined;
  return {
    path: file,
    get text() {
      return (text ??= readTextFile(file, (bytes, name) => decodeText(unzipped(bytes, name), name)));
    },
  };
}

export function isFolder(name: string): boolean {
  try {
    return fs.statSync(name).isDirectory();
  } catch {
    // Reading it as a file will say what is wrong.
    return false;
  }
}

/** All files in and below a folder, apart from hidden ones and installed packages. */
export function filesBelow(root: string): SqlFile[] {
  const [files, folders, seen] = [[] as SqlFile[], [root], new Set<string>()];
  for (const folder of folders) {
    try {
      // A link may lead back up.
      if (seen.size === seen.add(fs.realpathSync(folder)).size) continue;
      for (const name of fs.readdirSync(folder).filter((name) => !name.startsWith('.') && name !== 'node_modules')) {
        const entry = path.join(folder, name);
        if (isFolder(entry)) folders.push(entry);
        else files.push(lazyFile(entry));
      }
    } catch (error) {
      throw fileError('read', folder, error);
    }
    if (files.length + folders.length > MAX_FILES)
      throw new PgplanError('limit', `${root} has more than ${MAX_FILES} files`);
  }
  if (files.some((file) => /sql(\.gz)?$/i.test(file.path))) return files;
  const hint = 'For migrations in another language, run them and use pg_dump --schema-only or pgplan snapshot.';
  throw new PgplanError('input', `no SQL files in ${root}`, hint);
}

/** One line for each reason. */
export function describePassedOver(passedOver: readonly PassedOver[]): string[] {
  return [...new Set(passedOver.map(({ reason }) => reason))].map((reason) => {
    const paths = passedOver.filter((file) => file.reason === reason).map((file) => file.path);
    const names = paths.length <= NAMES_SHOWN ? paths.join(', ') : `${paths[0]} to ${paths[paths.length - 1]}`;
    return `passed over ${paths.length} ${paths.length === 1 ? 'file' : 'files'} (${reason}): ${names}`;
  });
}
