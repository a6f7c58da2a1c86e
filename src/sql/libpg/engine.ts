// PostgreSQL's grammar as libpg-query compiles it to WebAssembly. The package's own wrapper starts it asynchronously,
// which `require('pgplan')` could not wait for, so this one drives its runtime directly. Hence the exact version in
// package.json.
import type { ParseResult } from 'libpg-query';
import { loadWasmBinary, loadWasmRuntime } from '../packages.js';
import { readTree } from './tree.js';

/** What the Emscripten runtime adds to the object that it is started with. */
interface Engine {
  readonly HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  _free(pointer: number): void;
  _wasm_parse_query_raw(sql: number): number;
  _wasm_free_parse_result(result: number): void;
  getValue(pointer: number, type: 'i32'): number;
  UTF8ToString(pointer: number): string;
}

interface Instance {
  readonly exports: Record<string, unknown>;
}

declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => Instance;
};

/** Byte offsets in libpg_query's PgQueryParseResult and PgQueryError. */
const RESULT = { tree: 0, error: 8 };
const ERROR = { message: 0, position: 16 };

let compiled: object | undefined;
let running: Engine | undefined;
let decoder: InstanceType<typeof TextDecoder> | undefined;

function start(): Engine {
  const engine = {
    instantiateWasm(imports: object, receive: (instance: Instance) => void): void {
      const instance = new WebAssembly.Instance((compiled ??= new WebAssembly.Module(loadWasmBinary())), imports);
      receive(instance);
      // The first function sets up the C library. The runtime calls it too, but only once its promises have settled.
      (Object.values(instance.exports).find((value) => typeof value === 'function') as () => void)();
    },
  };
  void (loadWasmRuntime() as (engine: object) => Promise<unknown>)(engine);
  if (!('_malloc' in engine)) throw new Error("PostgreSQL's parser could not be started as WebAssembly");
  return engine as unknown as Engine;
}

export function isEngineRunning(): boolean {
  return running !== undefined;
}

export class GrammarError {
  constructor(
    readonly message: string,
    /** In code points, from 0. */
    readonly position: number,
  ) {}
}

/** The runtime's own function looks for the end byte by byte. */
function textAt({ HEAPU8: memory }: Engine, start: number): string {
  return (decoder ??= new TextDecoder()).decode(memory.subarray(start, memory.indexOf(0, start)));
}

function readResult(engine: Engine, result: number): ParseResult | GrammarError {
  const error = engine.getValue(result + RESULT.error, 'i32');
  if (error !== 0) {
    const message = engine.UTF8ToString(engine.getValue(error + ERROR.message, 'i32'));
    return new GrammarError(message, Math.max(engine.getValue(error + ERROR.position, 'i32') - 1, 0));
  }
  const tree = engine.getValue(result + RESULT.tree, 'i32');
  return tree === 0 ? new GrammarError('memory exhausted', 0) : (readTree(textAt(engine, tree)) as ParseResult);
}

/** Puts the text into the engine's memory, as C wants it. */
function copyIn(engine: Engine, sql: string, isAscii: boolean): number {
  const bytes = isAscii ? null : new TextEncoder().encode(sql);
  const { length } = bytes ?? sql;
  const start = engine._malloc(length + 1);
  const memory = engine.HEAPU8;
  if (bytes) memory.set(bytes, start);
  else for (let i = 0; i < length; i++) memory[start + i] = sql.charCodeAt(i);
  memory[start + length] = 0;
  return start;
}

/** `sql` must have no NUL. Throws a RangeError if the stack runs out. */
export function runGrammar(sql: string, isAscii: boolean): ParseResult | GrammarError {
  const engine = running ?? start();
  // An exception leaves its memory in an unknown state, so the next call then starts another.
  running = undefined;
  const text = copyIn(engine, sql, isAscii);
  const result = engine._wasm_parse_query_raw(text);
  const read = readResult(engine, result);
  engine._wasm_free_parse_result(result);
  engine._free(text);
  running = engine;
  return read;
}
