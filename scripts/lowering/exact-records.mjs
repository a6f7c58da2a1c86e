// V8 tells objects apart by shape: their fields, in order, and the kind of expression that made them. Code that meets
// more than four shapes looks up each field in a table. So every literal of a type that is tagged `@exact` is written
// out in one form, with all of the declared fields.
import ts from 'typescript';

/** Those of the type's bases come first, and before them its `kind`. Null if it is not tagged. */
export function exactFieldsOf(type, checker) {
  const tags = type?.getSymbol()?.getJsDocTags(checker) ?? [];
  if (!tags.some(({ name }) => name === 'exact')) return null;
  const namesIn = (owner) => [
    ...((owner.target ?? owner).getBaseTypes() ?? []).flatMap(namesIn),
    ...checker.getPropertiesOfType(owner).map(({ name }) => name),
  ];
  const names = namesIn(type);
  return [...new Set(names.includes('kind') ? ['kind', ...names] : names)];
}

/** Whether reading it again gives the same, with no effect. */
function isPlace(node) {
  if (ts.isPropertyAccessExpression(node)) return !ts.isOptionalChain(node) && isPlace(node.expression);
  return ts.isIdentifier(node) || node.kind === ts.SyntaxKind.ThisKeyword;
}

function mayHaveEffect(node) {
  if (ts.isFunctionLike(node)) return false;
  const assigns = ts.isBinaryExpression(node) && ts.isAssignmentOperator(node.operatorToken.kind);
  const counts = node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
  return ts.isCallOrNewExpression(node) || assigns || counts || Boolean(ts.forEachChild(node, mayHaveEffect));
}

const isPlainField = (node) =>
  (ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node)) && ts.isIdentifier(node.name);

/** Whether the given fields can be evaluated in the declared order: what may have an effect passes only constants. */
function canBeSorted(given, fields, { isConstant }) {
  const varying = given.filter((field) => !isConstant(field.initializer ?? field.name));
  const positionOf = ({ name }) => (fields.includes(name.text) ? fields.indexOf(name.text) : fields.length);
  return varying.every((field, i) =>
    varying
      .slice(i + 1)
      .every((later) => positionOf(field) <= positionOf(later) || !(mayHaveEffect(field) || mayHaveEffect(later))),
  );
}

/** A copy `{ ...a, b }` takes from `a` the fields that it is not given. Any other literal has them undefined. */
export function exactRecord(node, context) {
  if (!ts.isObjectLiteralExpression(node) || ts.isAssignmentTarget(node)) return;
  const [first] = node.properties;
  const original = first && ts.isSpreadAssignment(first) ? first.expression : null;
  const given = node.properties.slice(original ? 1 : 0);
  if (!given.every(isPlainField) || (original && !isPlace(original))) return;
  const fields = original ? context.exactFieldsOf(original) : context.exactFieldsFor(node);
  if (!fields || !canBeSorted(given, fields, context)) return;

  const texts = new Map(
    fields.map((field) => {
      const name = JSON.stringify(field);
      return [field, `${name}: ${original ? `${context.text(original)}[${name}]` : 'undefined'}`];
    }),
  );
  for (const field of given) texts.set(field.name.text, context.text(field));
  return `{ ${[...texts.values()].join(', ')} }`;
}
