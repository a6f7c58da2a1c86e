import { type ScriptQuery, withAnalyzed } from '../../planner/script.js';
import { callsRoutine } from '../../query/properties.js';
import { forEachLevel, forEachNodeInQuery } from '../../query/query-traverse.js';
import type { Routine } from '../../types/model.js';

const READING = new Set(['select', 'values', 'set-operation']);

/** Why running the statement might change something, such as "writes"; null if it only reads. */
export function effectOf(source: ScriptQuery): string | null {
  const { use, query: written } = source.syntax;
  if (use && use !== 'copy') return use === 'new table' ? 'creates a table' : 'declares a cursor';
  return withAnalyzed(source, ({ query }) => {
    // A rule may have turned a write into something else.
    let [writes, locks] = [!READING.has(written.kind), false];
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
