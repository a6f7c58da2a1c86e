// `if (list.some((x) => test))` becomes a loop before the `if`, which saves making, calling and compiling a function.
// That keeps the order of evaluation only where the call is the first thing that its statement evaluates.
import ts from 'typescript';

/** For each method, the result before the loop and what is done with the callback's value. */
const LOOPS = {
  some: { first: () => 'false', step: (result, value) => `if (${value}) { ${result} = true; break; }` },
  every: { first: () => 'true', step: (result, value) => `if (!${value}) { ${result} = false; break; }` },
  find: { first: () => 'undefined', step: (result, value) => `if (${value}) { ${result} = $list[$at]; break; }` },
  findIndex: { first: () => '-1', step: (result, value) => `if (${value}) { ${result} = $at; break; }` },
  forEach: { first: () => 'undefined', step: (_, value) => `${value};` },
  filter: {
    first: (helper) => `${helper('emptyList')}()`,
    step: (result, value) => `if (${value}) ${result}.push($list[$at]);`,
  },
  map: {
    first: (helper) => `${helper('emptyList')}()`,
    step: (result, value) => `${result}.push(${value});`,
  },
  flatMap: {
    first: (helper) => `${helper('emptyList')}()`,
    step: (result, value, helper) => `${helper('appendFlat')}(${result}, ${value});`,
  },
};

const isAssignment = ({ operatorToken: { kind } }) => kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;

/** The part of an expression that is always evaluated, and before all else that could have or see an effect. */
function firstPart(node, { isConstant }) {
  if (ts.isOptionalChain(node)) return undefined;
  if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node) || ts.isNonNullExpression(node)) return node.expression;
  if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) return node.expression;
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) return node.operand;
  if (ts.isConditionalExpression(node)) return node.condition;
  if (ts.isBinaryExpression(node) && !isAssignment(node)) return node.left;
  if (ts.isCallExpression(node)) return [node.expression, ...node.arguments].find((part) => !isConstant(part));
}

function isPlainCallback(node, { isConstant }) {
  if (!ts.isArrowFunction(node)) return isConstant(node);
  const isPlain = ({ initializer, dotDotDotToken }) => !initializer && !dotDotDotToken;
  return !ts.isBlock(node.body) && !node.modifiers && node.parameters.length <= 2 && node.parameters.every(isPlain);
}

function isInlinable(node, context) {
  if (!ts.isCallExpression(node) || ts.isOptionalChain(node) || !ts.isPropertyAccessExpression(node.expression)) return false;
  const { expression: list, name } = node.expression;
  if (!Object.hasOwn(LOOPS, name.text) || node.arguments.length !== 1) return false;
  return isPlainCallback(node.arguments[0], context) && context.isArray(list);
}

/** The loops to run before `expression`, whose text then has their results in place of the calls. */
function loopsBefore(expression, context) {
  let call = expression;
  while (call && !isInlinable(call, context)) call = firstPart(call, context);
  if (!call) return '';
  const { text, helper } = context;
  const { expression: list, name } = call.expression;
  const [callback] = call.arguments;
  const { first, step } = LOOPS[name.text];
  const result = `$result${call.end}`;
  const earlier = loopsBefore(list, context);
  const head = `for (let $at = 0, $list = ${text(list)}, $length = $list.length; $at < $length; $at++)`;
  context.substitute(call, result);

  let body = '';
  let value;
  if (ts.isArrowFunction(callback)) {
    const bindings = callback.parameters.map(({ name: bound }, i) => `let ${text(bound)} = ${['$list[$at]', '$at'][i]};`);
    body = bindings.join(' ') + loopsBefore(callback.body, context);
    value = `(${context.textAsIs(callback.body)})`;
  } else value = `${text(callback)}($list[$at], $at, $list)`;
  return `${earlier} let ${result} = ${first(helper)}; ${head} { ${body} ${step(result, value, helper)} } `;
}

function leadingExpression(node) {
  if (ts.isReturnStatement(node) || ts.isIfStatement(node) || ts.isExpressionStatement(node)) return node.expression;
  // One outside a function runs once.
  if (ts.isVariableStatement(node) && ts.isBlock(node.parent)) return node.declarationList.declarations[0].initializer;
}

export function inlineCallbacks(node, context) {
  const isArrowBody = ts.isArrowFunction(node.parent) && node.parent.body === node && !ts.isBlock(node);
  const expression = isArrowBody ? node : leadingExpression(node);
  const loops = expression && loopsBefore(expression, context);
  if (!loops) return undefined;
  if (isArrowBody) return `{ ${loops} return (${context.textAsIs(node)}); }`;
  return ts.isVariableStatement(node) ? loops + context.textAsIs(node) : `{ ${loops}${context.textAsIs(node)} }`;
}
