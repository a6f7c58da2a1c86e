// Rewrites idioms that are slow to compile into plain loops and calls, wherever the types show that it is safe.
// A plan runs through some two thousand functions, most of them once. V8 needs about twice as long to optimize them as
// they are written, and until then they run at a third of their speed.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const HELPERS = path.join(ROOT, 'src', 'support', 'plain-loops.ts');
const CACHE = path.join(ROOT, '.cache', 'lowered.json');

/** What every plan runs. The rest reads values of users, whose types nothing has checked. */
const FOLDERS =
  'support types sql query analyze rewrite jointree estimate cost paths upper search plan explain planner';

const countLines = (text) => text.split('\n').length;

/** The text of each of `files`, lowered and with its lines where they were. */
export async function lower(files, helpers = HELPERS) {
  const { default: ts } = await import('typescript');
  const { constantsOf } = await import('./operands.mjs');
  const { exactFieldsOf } = await import('./exact-records.mjs');
  const { REPLACEMENTS, WRAPPER } = await import('./rules.mjs');
  const { config } = ts.readConfigFile(path.join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const program = ts.createProgram(files, ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT).options);
  const checker = program.getTypeChecker();
  const isArrayType = (type) =>
    type.isUnion() ? type.types.every(isArrayType) : checker.isArrayType(type) || checker.isTupleType(type);

  /** By the type that its place asks for, or else by that of the whole of `a ?? []` or `a ? b : []`. */
  function isListOfObjects(node) {
    const { parent } = node;
    const isBranch = ts.isConditionalExpression(parent) || ts.isBinaryExpression(parent);
    const wanted = checker.getContextualType(node) ?? (isBranch ? checker.getTypeAtLocation(parent) : undefined);
    const item = wanted?.getNonNullableType().getNumberIndexType();
    return item !== undefined && !checker.isTypeAssignableTo(item, checker.getNumberType());
  }

  function fieldsOf(node) {
    return checker.getPropertiesOfType(checker.getTypeAtLocation(node)).map(({ name }) => name);
  }

  return files.map((file) => {
    const source = program.getSourceFile(file);
    const used = new Set();
    const substitutes = new Map();
    /** The nodes of which some text has moved ahead, within their statement. */
    const shortened = new Set();
    const context = {
      text,
      isArray: (node) => isArrayType(checker.getTypeAtLocation(node)),
      isBoolean: (node) => (checker.getTypeAtLocation(node).flags & ts.TypeFlags.Boolean) !== 0,
      isConstant: constantsOf(source),
      isListOfObjects,
      fieldsOf,
      exactFieldsOf: (node) => exactFieldsOf(checker.getTypeAtLocation(node), checker),
      exactFieldsFor: (literal) => exactFieldsOf(checker.getContextualType(literal)?.getNonNullableType(), checker),
      substitute,
      isSubstituted: (node) => substitutes.has(node),
      textAsIs: (node) =>
        substitutes.get(node) ?? replaced(node, REPLACEMENTS.slice(1)) ?? withChildren(node, node.getStart()),
      helper: (name) => (used.add(name), `$${name}`),
    };

    function substitute(node, result) {
      substitutes.set(node, result);
      for (let outer = node; outer; outer = outer.parent) shortened.add(outer);
    }

    function withChildren(node, start) {
      let [result, done] = ['', start];
      ts.forEachChild(node, (child) => {
        result += source.text.slice(done, child.getStart()) + text(child);
        done = child.end;
      });
      return result + source.text.slice(done, node.end);
    }

    function replaced(node, rules) {
      const isShortened = shortened.has(node);
      for (const rule of rules) {
        const result = rule(node, context);
        if (result === undefined) continue;
        if (isShortened) return result;
        // Each ends in a bracket or a semicolon, before which line breaks are harmless.
        return result.slice(0, -1) + '\n'.repeat(countLines(node.getText()) - countLines(result)) + result.at(-1);
      }
    }

    function text(node) {
      const own = substitutes.get(node) ?? replaced(node, REPLACEMENTS) ?? withChildren(node, node.getStart());
      return WRAPPER(node, context, own) ?? own;
    }

    const body = withChildren(source, 0);
    const names = [...used].map((name) => `${name} as $${name}`).join(', ');
    const from = `./${path.relative(path.dirname(file), helpers).replaceAll(path.sep, '/').replace(/ts$/, 'js')}`;
    return used.size === 0 ? body : `import { ${names} } from '${from}'; ${body}`;
  });
}

function filesIn(folder) {
  const entries = fs.readdirSync(folder, { withFileTypes: true });
  return entries.flatMap((entry) => {
    const place = path.join(folder, entry.name);
    return entry.isDirectory() ? filesIn(place) : place;
  });
}

/** The lowered text by file. Checking types takes seconds, so it is kept until a source or a rule changes. */
export async function loweredSources() {
  const inputs = [path.join(ROOT, 'src'), path.join(ROOT, 'scripts', 'lowering')].flatMap(filesIn);
  const key = inputs
    .reduce((hash, file) => hash.update(file).update(fs.readFileSync(file)), createHash('sha1'))
    .digest('hex');
  const kept = fs.existsSync(CACHE) ? JSON.parse(fs.readFileSync(CACHE, 'utf8')) : null;
  if (kept?.key === key) return new Map(kept.sources);

  const files = FOLDERS.split(' ')
    .flatMap((folder) => filesIn(path.join(ROOT, 'src', folder)))
    .filter((file) => file.endsWith('.ts') && file !== HELPERS);
  const sources = (await lower(files)).map((text, i) => [files[i], text]);
  // Another build may be reading it.
  fs.mkdirSync(path.dirname(CACHE), { recursive: true });
  fs.writeFileSync(`${CACHE}.${process.pid}`, JSON.stringify({ key, sources }));
  fs.renameSync(`${CACHE}.${process.pid}`, CACHE);
  return new Map(sources);
}
