// The bundles and the tests both run the lowered source.
import path from 'node:path';
import { loweredSources } from './lower.mjs';

let sources;

async function loweredText(file) {
  return (await (sources ??= loweredSources())).get(path.resolve(file));
}

export const loweringForEsbuild = {
  name: 'lowering',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, async ({ path: file }) => {
      const contents = await loweredText(file);
      return contents === undefined ? undefined : { contents, loader: 'ts' };
    });
  },
};

export const loweringForVitest = {
  name: 'lowering',
  enforce: 'pre',
  load: loweredText,
  watchChange: () => void (sources = undefined),
};
