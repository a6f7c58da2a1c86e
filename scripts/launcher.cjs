#!/usr/bin/env node
// Becomes dist/cli/main.js. Most of a short run goes into compiling, so this starts the bundled command from the
// bytecode that the build saved. V8 ignores bytecode from another version of itself, and compiles as usual.
const fs = require('node:fs');
const path = require('node:path');
const v8 = require('node:v8');
const vm = require('node:vm');

const filename = path.join(__dirname, 'command.js');
const bytecode = path.join(__dirname, 'command.bytecode');
const script = new vm.Script(fs.readFileSync(filename, 'utf8'), {
  filename,
  cachedData: fs.existsSync(bytecode) ? fs.readFileSync(bytecode) : undefined,
});
script.runInThisContext()(require, filename);

if (require.main === module) {
  // Optimizing the WebAssembly parser takes longer than a whole run, and Node waits for it before it exits.
  v8.setFlagsFromString('--wasm-tiering-budget=2000000000');
} else {
  module.exports = () => fs.writeFileSync(bytecode, script.createCachedData());
}
