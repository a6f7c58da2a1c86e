#!/usr/bin/env node
// Becomes dist/cli/main.js. Most of a short run goes into compiling, so this starts the bundled command from the
// bytecode that the build saved, if that was made by this very Node from this very bundle. V8 cannot be left to check:
// it compares only the source's length, and takes bytecode from some other releases of Node, which then crash.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const v8 = require('node:v8');
const vm = require('node:vm');

const filename = path.join(__dirname, 'command.js');
const source = fs.readFileSync(filename);
const nodeBuild = [
  process.versions,
  process.platform,
  process.arch,
  process.config,
  fs.statSync(process.execPath).size,
];
const key = createHash('sha1').update(JSON.stringify(nodeBuild)).update(source).digest('hex');
const bytecode = path.join(__dirname, `${key}.bytecode`);

const script = new vm.Script(source.toString(), {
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
