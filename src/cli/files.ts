import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type Zlib from 'node:zlib';
import { PgplanError } from '../support/errors.js';
import { needMemory } from '../support/memory.js';
import { decodeText } from '../sql/decode.js';

const MEGABYTE = 2 ** 20;
const MAX_FILE_BYTES = 200 * MEGABYTE;
const CHUNK_BYTES = MEGABYTE / 4;

const CAUSES = new Map([
  ['ENOENT', 'no such file or folder'],
  ['ENOTDIR', 'no such file or folder'],
  ['EISDIR', 'it is a folder'],
  ['EACCES', 'permission denied'],
  ['ENOSPC', 'the disk is full'],
]);

export function fileError(action: 'read' | 'write', file: string, error: unknown): PgplanError {
  if (error instanceof PgplanError) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new PgplanError('input', `cannot ${action} ${file}: ${CAUSES.get(code) ?? message}`);
}

export function checkSize(size: number, name: string): void {
  // As text, a byte may take two.
  if (size <= MAX_FILE_BYTES) return needMemory(`reading ${name}`, 2 * size);
  throw new PgplanError('limit', `${name} is too large (the limit is ${MAX_FILE_BYTES / MEGABYTE} MB)`);
}

/** A pipe or a device does not know its size, so the limit is also kept while reading. */
function readBytes(file: string): Buffer {
  const descriptor = fs.openSync(file, 'r');
  try {
    checkSize(fs.fstatSync(descriptor).size, file);
    const chunks: Buffer[] = [];
    for (let size = 0; ;) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = fs.readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      checkSize((size += length), file);
      chunks.push(chunk.subarray(0, length));
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Loaded only for a packed file, since that takes a millisecond or two. */
export function zlib(): typeof Zlib {
  return createRequire(import.meta.url)('node:zlib') as typeof Zlib;
}

/** Any other bytes than gzip's come back as they are. */
export function unzipped(bytes: Uint8Array, name: string): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return zlib().gunzipSync(bytes, { maxOutputLength: MAX_FILE_BYTES });
  } catch (error) {
    if (error instanceof RangeError) checkSize(Infinity, name);
    throw new PgplanError('input', `${name} is a damaged gzip file: ${(error as Error).message}`);
  }
}

export function readTextFile(file: string, decode = decodeText): string {
  try {
    return decode(readBytes(file), file);
  } catch (error) {
    throw fileError('read', file, error);
  }
}

export async function readStandardInput(decode = decodeText): Promise<string> {
  const name = 'standard input';
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
      checkSize((size += chunk.length), name);
      chunks.push(chunk);
    }
  } catch (error) {
    throw fileError('read', name, error);
  }
  return decode(Buffer.concat(chunks), name);
}

/** Readers see the old file or the new one, never a part. A file that exists keeps its permissions and its links. */
export function writeFileAtomically(file: string, text: string): void {
  let temporary: string | undefined;
  try {
    const existing = fs.statSync(file, { throwIfNoEntry: false });
    // Renaming over a device or a pipe, such as /dev/stdout, would replace it.
    if (existing && !existing.isFile()) return fs.writeFileSync(file, text);
    const target = existing ? fs.realpathSync(file) : file;
    const name = path.join(path.dirname(target), `.pgplan-${process.pid}-${Date.now()}.tmp`);
    const descriptor = fs.openSync(name, 'wx', existing?.mode);
    temporary = name;
    try {
      fs.writeFileSync(descriptor, text);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    fs.renameSync(temporary, target);
  } catch (error) {
    if (temporary) fs.rmSync(temporary, { force: true });
    throw fileError('write', file, error);
  }
}
