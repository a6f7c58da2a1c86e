// Each rule takes a node of the source and returns the text to put in its place, or nothing. `text` gives a child's
// text with the rules applied, `isArray` and `isBoolean` ask the type checker, and `helper` names a function of
// src/support/plain-loops.ts.
import ts from 'typescript';
import { exactRecord } from './exact-records.mjs';
import { callsArrayMethod, inlineCallbacks } from './inline-callbacks.mjs';

const { AmpersandAmpersandToken, BarBarToken, EqualsToken, ExclamationToken } = ts.SyntaxKind;
const EQUALITIES = [ts.SyntaxKind.EqualsEqualsEqualsToken, ts.SyntaxKind.ExclamationEqualsEqualsToken];

/** `for (const x of list)` becomes a counting loop. The iterator protocol takes five times the bytecode. */
function countingLoop(node, { text, isArray }) {
  if (!ts.isForOfStatement(node) || !ts.isVariableDeclarationList(node.initializer)) return;
  if (node.awaitModifier || !isArray(node.expression)) return;
  const head = `for (let $at = 0, $list = ${text(node.expression)}; $at < $list.length; $at++)`;
  return `${head} { ${text(node.initializer)} = $list[$at]; ${text(node.statement)} }`;
}

/** `const [a, b] = list` becomes `const { 0: a, 1: b } = list`, for the same reason. */
function positionalBinding(node, { text, isArray }) {
  if (!ts.isArrayBindingPattern(node) || node.elements.some((element) => element.dotDotDotToken)) return;
  const given = ts.isVariableDeclaration(node.parent) && node.parent.initializer;
  if (!isArray(given || node)) return;
  const bindings = node.elements.flatMap((element, i) =>
    ts.isBindingElement(element) ? `${i}: ${text(element)}` : [],
  );
  return `{ ${bindings.join(', ')} }`;
}

/**
 * `list.map(f)` and its like become calls of plain functions. V8 expands each of its own into a large graph, and its
 * `map` returns another kind of array once it is optimized, which discards the code of all who read the result.
 */
function plainCallback(node, context) {
  if (!callsArrayMethod(node, context)) return;
  const { text, helper } = context;
  const { expression: list, name } = node.expression;
  return `${helper(name.text)}(${[list, ...node.arguments].map(text).join(', ')})`;
}

/** `list.push(...more);` needs no iterator either. */
function plainPush(node, { text, isArray, helper }) {
  if (!ts.isCallExpression(node) || !ts.isExpressionStatement(node.parent) || ts.isOptionalChain(node)) return;
  const { expression: callee, arguments: given } = node;
  if (!ts.isPropertyAccessExpression(callee) || callee.name.text !== 'push' || !isArray(callee.expression)) return;
  if (given.length !== 1 || !ts.isSpreadElement(given[0]) || !isArray(given[0].expression)) return;
  return `${helper('appendAll')}(${text(callee.expression)}, ${text(given[0].expression)})`;
}

function isAssignedTo({ parent, pos }) {
  return ts.isBinaryExpression(parent) && parent.operatorToken.kind === EqualsToken && parent.left.pos === pos;
}

/** `[...a, b]` is built without iterators. A lone `[...a]` is fast as it is. */
function plainSpread(node, { text, isArray, helper }) {
  if (!ts.isArrayLiteralExpression(node) || node.elements.length < 2 || isAssignedTo(node)) return;
  const spreads = node.elements.filter(ts.isSpreadElement);
  if (spreads.length === 0 || !spreads.every(({ expression }) => isArray(expression))) return;
  const append = (list, element) =>
    ts.isSpreadElement(element)
      ? `${helper('appendAll')}(${list}, ${text(element.expression)})`
      : `${helper('append')}(${list}, ${text(element)})`;
  return node.elements.reduce(append, `${helper('emptyList')}()`);
}

/** `[]` starts out as a list of small integers. In an object literal it also has V8 copy the whole of that slowly. */
function plainEmptyList(node, { isListOfObjects, helper }) {
  if (ts.isArrayLiteralExpression(node) && node.elements.length === 0 && isListOfObjects(node))
    return `${helper('emptyList')}()`;
}

/** V8 turns an object into a hash table once `Object.assign` has given it some more fields than this. */
const MOST_ASSIGNED_FIELDS = 14;

/** V8 gives the copy that `{ ...a, b }` makes a shape of its own, so that no cache hits. `Object.assign` does not. */
function plainMerge(node, { text, fieldsOf }) {
  if (!ts.isObjectLiteralExpression(node) || node.properties.length < 2 || isAssignedTo(node)) return;
  if (!node.properties.some(ts.isSpreadAssignment) || node.properties.some(ts.isAccessor)) return;
  if (fieldsOf(node).length > MOST_ASSIGNED_FIELDS) return;
  const parts = [[]];
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) parts.push(text(property.expression));
    else if (Array.isArray(parts.at(-1))) parts.at(-1).push(text(property));
    else parts.push([text(property)]);
  }
  return `Object.assign(${parts.map((part) => (Array.isArray(part) ? `{ ${part.join(', ')} }` : part)).join(', ')})`;
}

const SPECIAL_NUMBERS = new Map([
  ['Infinity', '(1 / 0)'],
  ['NaN', '(0 / 0)'],
]);

/** `Infinity` is a global variable. On a branch that has not run yet it may be anything, so V8 boxes the other branch's number. */
function plainNumber(node) {
  if (ts.isIdentifier(node) && node.parent.name !== node) return SPECIAL_NUMBERS.get(node.text);
}

/** V8 compares two booleans by a call, unless it sees that each is the result of a comparison. */
function plainEquality(node, { text, isBoolean }) {
  if (!ts.isBinaryExpression(node) || !EQUALITIES.includes(node.operatorToken.kind)) return;
  const { left, operatorToken, right } = node;
  if (isBoolean(left) && isBoolean(right))
    return `((${text(left)}) === true) ${operatorToken.getText()} ((${text(right)}) === true)`;
}

function isTested(node) {
  const { parent } = node;
  if (ts.isIfStatement(parent) || ts.isWhileStatement(parent)) return parent.expression === node;
  if (ts.isConditionalExpression(parent)) return parent.condition === node;
  if (ts.isPrefixUnaryExpression(parent)) return parent.operator === ExclamationToken;
  if (ts.isParenthesizedExpression(parent)) return isTested(parent);
  if (!ts.isBinaryExpression(parent)) return false;
  const { kind } = parent.operatorToken;
  return (kind === AmpersandAmpersandToken || kind === BarBarToken) && (parent.left === node || isTested(parent));
}

/** `if (path.isSafe)` gets `=== true`. Not knowing that it is a boolean, V8 would rule out each other falsy value. */
function plainTest(node, { isBoolean }, own) {
  const isOpaque = ts.isPropertyAccessExpression(node) || ts.isIdentifier(node) || ts.isCallExpression(node);
  if (isOpaque && isTested(node) && isBoolean(node)) return `(${own} === true)`;
}

/** At most one of these applies to a node. */
export const REPLACEMENTS = [
  inlineCallbacks,
  countingLoop,
  positionalBinding,
  plainCallback,
  plainPush,
  plainSpread,
  plainEmptyList,
  exactRecord,
  plainMerge,
  plainNumber,
  plainEquality,
];
/** This gets the node's text after them. */
export const WRAPPER = plainTest;
