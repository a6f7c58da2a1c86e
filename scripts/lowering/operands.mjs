// The order in which an expression evaluates its parts.
import ts from 'typescript';

const { AmpersandAmpersandToken, BarBarToken, EqualsToken, ExclamationToken, QuestionQuestionToken } = ts.SyntaxKind;
const { MinusMinusToken, PlusPlusToken } = ts.SyntaxKind;
const UNCHANGING = ['This', 'Super', 'Null', 'True', 'False'].map((word) => ts.SyntaxKind[`${word}Keyword`]);

/** For each operator that may skip its right operand, the test of the left one's value that says it does not. */
export const GOES_ON = {
  [AmpersandAmpersandToken]: (value) => value,
  [BarBarToken]: (value) => `!${value}`,
  [QuestionQuestionToken]: (value) => `${value} === undefined || ${value} === null`,
};

const isAssignment = (kind) => kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
const withoutSpread = (node) => (ts.isSpreadElement(node) || ts.isSpreadAssignment(node) ? node.expression : node);

function binaryOperands({ left, right, operatorToken: { kind } }) {
  if (!isAssignment(kind)) return [left, right];
  if (kind !== EqualsToken) return [];
  return ts.isIdentifier(left) ? [right] : ts.isPropertyAccessExpression(left) ? [left.expression, right] : [];
}

/** Up to the first that cannot be evaluated ahead of the literal. */
function fieldValues({ properties }, isConstant) {
  const values = [];
  for (const field of properties) {
    if (ts.isShorthandPropertyAssignment(field) && isConstant(field.name)) continue;
    if (ts.isSpreadAssignment(field)) values.push(field.expression);
    else if (ts.isPropertyAssignment(field) && !ts.isComputedPropertyName(field.name)) values.push(field.initializer);
    else break;
  }
  return values;
}

/**
 * The parts that `node` begins by evaluating, in order. A method is looked up, and what is spread is read, only after
 * all of them; so no operand may change what an earlier one spreads.
 */
export function operandsOf(node, isConstant) {
  if (ts.isOptionalChain(node)) return [];
  if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node) || ts.isNonNullExpression(node))
    return [node.expression];
  if (ts.isPropertyAccessExpression(node)) return [node.expression];
  if (ts.isElementAccessExpression(node)) return [node.expression, node.argumentExpression];
  if (ts.isPrefixUnaryExpression(node) && node.operator === ExclamationToken) return [node.operand];
  if (ts.isConditionalExpression(node)) return [node.condition, node.whenTrue, node.whenFalse];
  if (ts.isBinaryExpression(node)) return binaryOperands(node);
  if (ts.isTemplateExpression(node)) return node.templateSpans.map(({ expression }) => expression);
  if (ts.isArrayLiteralExpression(node)) return node.elements.map(withoutSpread);
  if (ts.isObjectLiteralExpression(node)) return fieldValues(node, isConstant);
  if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return [];
  const { expression: callee, arguments: given = [] } = node;
  if (ts.isPropertyAccessExpression(callee)) return [callee.expression, ...given.map(withoutSpread)];
  return ts.isIdentifier(callee) ? [callee, ...given.map(withoutSpread)] : [];
}

/** Tells the expressions of a file that have the same value whenever they are evaluated, and no effect. */
export function constantsOf(source) {
  const assigned = new Set();
  const visit = (node, isTarget) => {
    if (isTarget && ts.isIdentifier(node)) assigned.add(node.text);
    const assigns = ts.isBinaryExpression(node) && isAssignment(node.operatorToken.kind);
    const counts = node.operator === PlusPlusToken || node.operator === MinusMinusToken;
    const isPattern = isTarget && !ts.isPropertyAccessExpression(node) && !ts.isElementAccessExpression(node);
    ts.forEachChild(node, (child) => visit(child, isPattern || counts || (assigns && child === node.left)));
  };
  visit(source, false);
  return (node) =>
    ts.isIdentifier(node)
      ? !assigned.has(node.text)
      : ts.isLiteralExpression(node) || ts.isArrowFunction(node) || UNCHANGING.includes(node.kind);
}
