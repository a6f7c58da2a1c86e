import { expect, test } from 'vitest';
import { inFunctionScope } from '../../scripts/function-scope.mjs';

const CHUNK = `import {
  sep
} from "node:path";
var count = 0;
function next2() {
  return sep + ++count;
}
var text = \`
export {
  count
};
\`;

export {
  next2 as next,
  text
};
/*! A licence */
`;

test('a chunk keeps its imports, exports and closing comment when its code moves into a function', async () => {
  const scoped: string = inFunctionScope(CHUNK);
  expect(scoped).toMatch(/\(function \(\) \{\nvar count.*A licence/s);
  const { next, ...others } = await import(`data:text/javascript;base64,${btoa(scoped)}`);
  expect([next().slice(1), next().slice(1), others]).toEqual(['1', '2', { text: '\nexport {\n  count\n};\n' }]);
});
