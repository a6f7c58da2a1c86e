#!/usr/bin/env node
// Becomes dist/cli/main.js. Most of a short run goes into compiling, so this starts the bundled command from the
// bytecode that the build saved, if that was made by this very Node from this very bundle. V8 cannot be left to check:
// it compares only the source's length, and takes bytecode from some other releases of Node, which then crash.
const fs = require('node:fs');
const path = require('node:path');
const v8 = require('node:v8');
const vm = require('node:vm');

/**
 * V8 takes bytecode only under the flags that it was saved under. So these are set before ours is loaded, which lets
 * worker threads use it too, and after those of Node's own modules that every run needs.
 */
function tuneV8() {
  void [require('node:worker_threads'), process.stdout, process.stderr, performance];
  // Optimizing the WebAssembly parser takes longer than a whole run, and Node waits for it before it exits.
  v8.setFlagsFromString('--wasm-tiering-budget=2000000000');
  // These flags differ between releases, and V8 complains of one that it lacks.
  if (!process.versions.node.startsWith('20.')) return;
  // The same goes for JavaScript that is busy only at the start.
  v8.setFlagsFromString('--interrupt-budget=270000');
  // Nearly all that the start allocates stays alive, so each early collection of young objects is in vain.
  v8.setFlagsFromString('--semi-space-growth-factor=16');
}

const filename = path.join(__dirname, 'command.js');
const source = fs.readFileSync(filename);
const nodeBuild = JSON.stringify([
  process.versions,
  process.platform,
  process.arch,
  process.config,
  fs.statSync(process.execPath).size,
]);
const saved = path.join(__dirname, 'command.bytecode');
/** The saved file opens with these. Comparing with a copy is faster than loading node:crypto for a hash. */
const origins = [Buffer.from(nodeBuild), source];

function savedBytecode() {
  if (!fs.existsSync(saved)) return undefined;
  const descriptor = fs.openSync(saved, 'r');
  try {
    // Fresh memory costs more than reading does, so one buffer serves each part in turn.
    const buffer = Buffer.allocUnsafeSlow(fs.fstatSync(descriptor).size);
    const read = (length) => buffer.subarray(0, fs.readSync(descriptor, buffer, 0, Math.min(length, buffer.length)));
    return origins.every((origin) => read(origin.length).equals(origin)) ? read(Infinity) : undefined;
  } finally {
    fs.closeSync(descriptor);
  }
}

tuneV8();
// The build leaves only ASCII in the bundle, which spares decoding it.
const script = new vm.Script(source.toString('latin1'), { filename, cachedData: savedBytecode() });
// The chunks that are read on demand require this one.
const command = Object.assign(new module.constructor(filename), { filename, loaded: true });
require.cache[filename] = command;
script.runInThisContext()(require, command, filename);

if (require.main !== module)
  module.exports = () => fs.writeFileSync(saved, Buffer.concat([...origins, script.createCachedData()]));
