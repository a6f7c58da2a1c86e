import { type ScriptQuery, withAnalyzed } from '../../planner/script.js';
import { callsRoutine } from '../../query/properties.js';
import { forEachLevel, forEachNodeInQuery } from '../../query/query-traverse.js';
import type { Routine } from '../../types/model.js';
import { isPlainQuery } from './statement-text.js';

/** Why running the statement might change something, such as "writes"; null if it only reads. */
export function effectOf(source: ScriptQuery): string | null {
  return withAnalyzed(source, ({ query }) => {
    let [writes, locks] = [!isPlainQuery(source), false];
    forEachLevel(query, (level) => {
      writes ||= level.modification !== null;
      locks ||= level.locks.length > 0;
    });
    if (writes) return 'writes';
    if (locks) return 'locks rows';

    let call: string | null = null;
    const note = ({ name, volatility, origin, operatorName }: Routine): boolean => {
      if (volatility === 'volatile') call ??= `calls the volatile function ${name}`;
      else if (origin === 'stand-in' && operatorName === null)
        call ??= `calls ${name}, which the catalog does not know`;
      return false;
    };
    forEachNodeInQuery(query, (node) => void callsRoutine(node, note));
    return call;
  });
}
