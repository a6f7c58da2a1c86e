import type { Progress } from '../tools/compare/trial.js';

const CLEAR_LINE = '\r\x1b[K';

/** Shows each step of `work` on one line of a terminal, and leaves nothing behind. Elsewhere it is silent. */
export function withProgress<T>(work: (onProgress?: Progress) => T): T {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return work();
  const clear = (): void => void stderr.write(CLEAR_LINE);
  let result: T | undefined;
  try {
    result = work((step) => stderr.write(CLEAR_LINE + `planning: ${step}`.slice(0, (stderr.columns || 80) - 1)));
    return result instanceof Promise ? (result.finally(clear) as T) : result;
  } finally {
    if (!(result instanceof Promise)) clear();
  }
}
