import fs from 'node:fs';
import path from 'node:path';
import { pipeline, Readable } from 'node:stream';
import type { LogReader } from '../sql/pasted/logs.js';
import { PgplanError } from '../support/errors.js';
import { OPENING_CHARACTERS, WorkloadBuilder } from '../tools/workload/read-workload.js';
import type { Workload } from '../tools/workload/workload.js';
import { decodeSql, utf16Order } from '../sql/decode.js';
import { checkSize, fileError, zlib } from './files.js';

export const BASELINE_SUFFIX = '.plan.json';

const LOG_NAME = /\.(log(\.\d+)?|csv|json)(\.gz)?$/i;
/** No entry of a log is this long, and it is far from the longest string that Node can hold. */
const MAX_LINE_CHARACTERS = 100_000_000;

/** A folder's SQL files, or if it has none, its logs. */
function filesIn(folder: string): string[] {
  try {
    const files = fs
      .readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .sort()
      .map((name) => path.join(folder, name));
    const isFile = (file: string): boolean => !fs.statSync(file, { throwIfNoEntry: false })?.isDirectory();
    const queries = files.filter((file) => /\.sql$/i.test(file) && isFile(file));
    return queries.length > 0 ? queries : files.filter((file) => LOG_NAME.test(file) && isFile(file));
  } catch (error) {
    throw fileError('read', folder, error);
  }
}

/** The files that the arguments name. A pattern such as `queries/*` also matches the baselines, and perhaps the catalog. */
export function workloadFiles(given: readonly string[], catalogs: string | readonly string[] = []): string[] {
  const files = given.flatMap((name) =>
    fs.existsSync(name) && fs.statSync(name).isDirectory() ? filesIn(name) : name,
  );
  const isCatalog = (file: string): boolean =>
    [catalogs].flat().some((catalog) => !path.relative(catalog, file).startsWith('..'));
  const candidates = [...new Set(files)].filter((file) => !file.endsWith(BASELINE_SUFFIX));
  // sqlc lets one folder hold both the schema and the queries.
  const queries = candidates.every(isCatalog) ? candidates : candidates.filter((file) => !isCatalog(file));
  if (queries.length === 0) throw new PgplanError('input', `no SQL files in ${given.join(', ')}`);
  return queries;
}

/** At least `size` bytes if there are that many, and all the bytes again. */
async function peek(source: AsyncIterable<Buffer>, size: number): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const rest = source[Symbol.asyncIterator]();
  const chunks: Buffer[] = [];
  for (let length = 0, next; length < size && !(next = await rest.next()).done; length += next.value.length)
    chunks.push(next.value);
  const opening = Buffer.concat(chunks);
  async function* all(): AsyncGenerator<Buffer> {
    yield opening;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return [opening, all()];
}

async function unpacked(file: string): Promise<AsyncIterable<Buffer>> {
  const [opening, bytes] = await peek(file === '-' ? process.stdin : fs.createReadStream(file), 2);
  const isGzip = opening[0] === 0x1f && opening[1] === 0x8b;
  // An error reaches the reader through the last stream.
  return isGzip ? pipeline(Readable.from(bytes), zlib().createGunzip(), () => {}) : bytes;
}

/** A log mixes the encodings of its databases, so a byte that is not UTF-8 spoils only its own statement. */
function decoderFor(opening: Buffer): (bytes: Buffer) => string {
  const order = utf16Order(opening);
  const decoder = new TextDecoder(order === 'little' ? 'utf-16le' : order === 'big' ? 'utf-16be' : 'utf-8');
  return (bytes) => decoder.decode(bytes, { stream: true });
}

async function readLines(
  bytes: AsyncIterable<Buffer>,
  decode: (bytes: Buffer) => string,
  reader: LogReader,
  name: string,
): Promise<void> {
  let [unfinished, number] = ['', 0];
  const add = (text: string): void => {
    for (const line of text.split(/\r*\n|\r/)) reader.add(line, ++number);
  };
  for await (const chunk of bytes) {
    const text = decode(chunk);
    const end = text.lastIndexOf('\n');
    if (end >= 0) add((unfinished + text.slice(0, end)).replace(/\r+$/, ''));
    unfinished = (end < 0 ? unfinished : '') + text.slice(end + 1);
    if (unfinished.length > MAX_LINE_CHARACTERS)
      throw new PgplanError('limit', `line ${number + 1} of ${name} is too long`);
  }
  add(unfinished.replace('\x1a', ''));
  reader.end();
}

/** A log or an export is streamed, and a file of queries is read whole. `-` is standard input. */
export async function addWorkloadFile(builder: WorkloadBuilder, file: string): Promise<void> {
  const name = file === '-' ? 'standard input' : file;
  try {
    const [opening, bytes] = await peek(await unpacked(file), OPENING_CHARACTERS);
    const reader = builder.recordsReader(name, decoderFor(opening)(opening));
    if (reader) return await readLines(bytes, decoderFor(opening), reader, name);
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of bytes) {
      checkSize((size += chunk.length), name);
      chunks.push(chunk);
    }
    builder.addQueries(name, decodeSql(Buffer.concat(chunks), name));
  } catch (error) {
    throw fileError('read', name, error);
  }
}

export async function readWorkloadFiles(files: readonly string[]): Promise<Workload> {
  const builder = new WorkloadBuilder();
  for (const file of files) await addWorkloadFile(builder, file);
  return builder.finish();
}
