// In an ES module V8 takes every top-level function and `var` for reassignable, so its optimizer loads and checks each
// at every use. In a function it sees which are never assigned again, and folds them.

/** A chunk as esbuild prints it, unminified: imports, code, and one list of exports. */
const CHUNK = /^(?<imports>(?:import [^;]*;\n)*)(?<code>.*\n)export \{(?<list>[^}]*)\};\n(?<comments>.*)$/s;

/** The chunk with its code inside a function. An export keeps the value that it has once that code has run. */
export function inFunctionScope(chunk) {
  const { imports, code, list, comments } = CHUNK.exec(chunk).groups;
  const locals = list.replace(/ as [\w$]+/g, '');
  return `${imports}const {${locals}} = (function () {\n${code}return {${locals}};\n})();\nexport {${list}};\n${comments}`;
}
