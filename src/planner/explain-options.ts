import type { ExplainOption } from '../sql/script.js';
import { invalidSql, unsupported } from '../support/errors.js';
import { readBoolean } from '../support/settings-values.js';
import { didYouMean } from '../support/suggest.js';

/** What the `EXPLAIN (...)` before a statement asks for. */
export interface ExplainRequest {
  format?: 'text' | 'json';
  costs?: boolean;
  verbose?: boolean;
  generic_plan?: boolean;
}

/** These report on a run or on the server, and leave the plan as it is. */
const PASSED_OVER = ['analyze', 'buffers', 'memory', 'serialize', 'settings', 'summary', 'timing', 'wal'];
const FLAGS = ['costs', 'verbose', 'generic_plan'] as const;

function readFormat({ value, at }: ExplainOption): 'text' | 'json' {
  const format = value?.toLowerCase();
  if (format === 'text' || format === 'json') return format;
  if (format === 'xml' || format === 'yaml') throw unsupported(`EXPLAIN (FORMAT ${format.toUpperCase()})`, at);
  throw invalidSql(`unrecognized value for EXPLAIN option "format": "${value ?? ''}"`, at, 'Use TEXT or JSON.');
}

export function readExplainOptions(options: readonly ExplainOption[], warnings: string[]): ExplainRequest {
  const request: ExplainRequest = {};
  const passedOver: string[] = [];
  for (const option of options) {
    const { name, value, at } = option;
    const flag = FLAGS.find((known) => known === name);
    const on = value === null ? true : readBoolean(value);
    if (name === 'format') {
      request.format = readFormat(option);
    } else if (flag) {
      if (on === undefined) throw invalidSql(`EXPLAIN option "${name}" requires a Boolean value`, at);
      request[flag] = on;
    } else if (!PASSED_OVER.includes(name)) {
      const hint = didYouMean(name, ['format', ...FLAGS, ...PASSED_OVER]);
      throw invalidSql(`unrecognized EXPLAIN option "${name}"`, at, hint);
    } else if (on !== false) {
      passedOver.push(name.toUpperCase());
    }
  }
  if (passedOver.length) warnings.push(`EXPLAIN (${passedOver.join(', ')}) needs a server and is passed over`);
  return request;
}
