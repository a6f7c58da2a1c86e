// `if (list.some((x) => test))` becomes a loop before the `if`, which saves making, calling and compiling a function.
// Whatever the statement evaluates before such a call moves ahead of the loop, so the order stays.
import ts from 'typescript';
import { GOES_ON, operandsOf } from './operands.mjs';

const newList = ({ helper }) => `${helper('emptyList')}()`;

/** For each method, the result before the loop and what is done with the callback's value. */
const LOOPS = {
  some: { first: () => 'false', step: (result, value) => `if (${value}) { ${result} = true; break; }` },
  every: { first: () => 'true', step: (result, value) => `if (!${value}) { ${result} = false; break; }` },
  find: { first: () => 'undefined', step: (result, value) => `if (${value}) { ${result} = $list[$at]; break; }` },
  findIndex: { first: () => '-1', step: (result, value) => `if (${value}) { ${result} = $at; break; }` },
  forEach: { first: () => 'undefined', step: (_, value) => `${value};` },
  filter: { first: newList, step: (result, value) => `if (${value}) ${result}.push($list[$at]);` },
  map: { first: newList, step: (result, value) => `${result}.push(${value});` },
  flatMap: { first: newList, step: (result, value, { helper }) => `${helper('appendFlat')}(${result}, ${value});` },
  reduce: { first: ({ text }, initial) => text(initial), step: (result, value) => `${result} = ${value};` },
};

/** The callbacks whose block has become that of a loop. */
const inlinedBlocks = new WeakSet();

const variableFor = (node) => `$${node.pos}_${node.end}_${node.kind}`;

function isPlainCallback(node, mostParameters, { isConstant }) {
  if (!ts.isArrowFunction(node)) return ts.isIdentifier(node) && isConstant(node);
  const isPlain = ({ initializer, dotDotDotToken }) => !initializer && !dotDotDotToken;
  return !node.modifiers && node.parameters.length <= mostParameters && node.parameters.every(isPlain);
}

/** Whether it calls one of those methods on an array, with no argument but the callback and any initial value. */
export function callsArrayMethod(node, { isArray }) {
  if (!ts.isCallExpression(node) || ts.isOptionalChain(node) || !ts.isPropertyAccessExpression(node.expression))
    return false;
  const { expression: list, name } = node.expression;
  const count = name.text === 'reduce' ? 2 : 1;
  return Object.hasOwn(LOOPS, name.text) && node.arguments.length === count && isArray(list);
}

function isLoop(node, context) {
  return callsArrayMethod(node, context) && isPlainCallback(node.arguments[0], node.arguments.length + 1, context);
}

function holdsLoop(node, context) {
  return isLoop(node, context) || operandsOf(node, context.isConstant).some((part) => holdsLoop(part, context));
}

/** A statement that evaluates `node` now, and keeps the value for its place. */
function evaluatedNow(node, context) {
  const earlier = loopsBefore(node, context);
  if (context.isConstant(node) || context.isSubstituted(node)) return earlier;
  const statement = `const ${variableFor(node)} = (${context.text(node)}); `;
  context.substitute(node, variableFor(node));
  return earlier + statement;
}

/** The statements that run the callback for one item, and the expression that then has its value. */
function callOf(callback, given, context) {
  if (!ts.isArrowFunction(callback)) return ['', `${context.text(callback)}(${given.join(', ')}, $list)`];
  const { parameters, body } = callback;
  const bindings = parameters.map(({ name }, i) => `let ${context.text(name)} = ${given[i]}; `).join('');
  if (!ts.isBlock(body)) return [bindings + loopsBefore(body, context), `(${context.textAsIs(body)})`];
  inlinedBlocks.add(callback);
  const value = variableFor(callback);
  return [`${bindings}let ${value}; ${value}: ${context.text(body)}`, value];
}

function loopFor(call, context) {
  const { expression: list, name } = call.expression;
  const [callback, initial] = call.arguments;
  const { first, step } = LOOPS[name.text];
  const result = variableFor(call);
  const earlier = initial ? evaluatedNow(list, context) + loopsBefore(initial, context) : loopsBefore(list, context);
  const head = `for (let $at = 0, $list = ${context.text(list)}, $length = $list.length; $at < $length; $at++)`;
  const [body, value] = callOf(callback, [...(initial ? [result] : []), '$list[$at]', '$at'], context);
  const loop = `let ${result} = ${first(context, initial)}; ${head} { ${body} ${step(result, value, context)} } `;
  context.substitute(call, result);
  return earlier + loop;
}

/** `a && b` and `a ? b : c` become an `if`. */
function branchesFor(node, [left, ...branches], context) {
  const result = variableFor(node);
  const assign = (part) => `{ ${loopsBefore(part, context)}${result} = (${context.text(part)}); } `;
  const statements = ts.isConditionalExpression(node)
    ? `${loopsBefore(left, context)}if (${context.text(left)}) ${branches.map(assign).join('else ')}`
    : `${assign(left)}if (${GOES_ON[node.operatorToken.kind](result)}) ${assign(branches[0])}`;
  context.substitute(node, result);
  return `let ${result}; ${statements}`;
}

/** The statements to run before `node`, whose text then has their results in place of the calls. */
function loopsBefore(node, context) {
  if (isLoop(node, context)) return loopFor(node, context);
  const operands = operandsOf(node, context.isConstant);
  const last = operands.findLastIndex((part) => holdsLoop(part, context));
  if (last < 0) return '';
  const mayBeSkipped = ts.isConditionalExpression(node) || node.operatorToken?.kind in GOES_ON;
  if (last > 0 && mayBeSkipped) return branchesFor(node, operands, context);
  const earlier = operands.slice(0, last).map((part) => evaluatedNow(part, context));
  return earlier.join('') + loopsBefore(operands[last], context);
}

function leadingExpression(node) {
  if (ts.isReturnStatement(node) || ts.isIfStatement(node) || ts.isExpressionStatement(node)) return node.expression;
  if (ts.isForOfStatement(node) && !ts.isLabeledStatement(node.parent)) return node.expression;
  // One outside a function runs once.
  if (ts.isVariableStatement(node) && ts.isBlock(node.parent)) return node.declarationList.declarations[0].initializer;
}

export function inlineCallbacks(node, context) {
  const isArrowBody = ts.isArrowFunction(node.parent) && node.parent.body === node && !ts.isBlock(node);
  const expression = isArrowBody ? node : leadingExpression(node);
  const loops = expression ? loopsBefore(expression, context) : '';
  const owner = ts.isReturnStatement(node) && ts.findAncestor(node, ts.isFunctionLike);
  if (inlinedBlocks.has(owner)) {
    const value = variableFor(owner);
    return `{ ${loops}${expression ? `${value} = (${context.text(expression)}); ` : ''}break ${value}; }`;
  }
  if (!loops) return undefined;
  if (isArrowBody) return `{ ${loops} return (${context.textAsIs(node)}); }`;
  return ts.isVariableStatement(node) ? loops + context.textAsIs(node) : `{ ${loops}${context.textAsIs(node)} }`;
}
