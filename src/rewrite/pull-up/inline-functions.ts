// SELECT * FROM shelves_in(3), a SQL function that is SELECT * FROM shelf WHERE room = $1
//   =>  SELECT * FROM (SELECT * FROM shelf WHERE room = 3) shelves_in
// The server's counterpart is inline_set_returning_function in clauses.c.

import { routineQuery } from '../../analyze/stored/routine-queries.js';
import { hasSubplan, isVolatile } from '../../query/properties.js';
import type { FunctionEntry, SubqueryEntry } from '../../query/query.js';
import { substituteInQuery } from '../../query/query-traverse.js';
import type { Statement } from '../../query/statement.js';
import { Types } from '../../types/builtin.js';
import { checkRelationCount, CopyMeter } from '../growth.js';

/** Null where the function stays a call. The arguments must be folded. */
export function inlineFunction(entry: FunctionEntry, statement: Statement): SubqueryEntry | null {
  const { id, alias, columns, lateral, rowType, calls, ordinality } = entry;
  const [call] = calls;
  if (calls.length > 1 || ordinality || call.kind !== 'call') return null;
  const { body, returnsSet, returns, strict, volatility } = call.fn;
  if (body === null || !returnsSet || strict || volatility === 'volatile' || returns === Types.void) return null;
  if (call.args.some((arg) => isVolatile(arg) || hasSubplan(arg))) return null;
  checkRelationCount(statement.ids);
  const general = routineQuery(statement, call, columns);
  if (!general) return null;
  const copies = new CopyMeter();
  const query = substituteInQuery(general, (node) =>
    node.kind === 'param' ? copies.count(call.args[node.number - 1]) : undefined,
  );
  return { kind: 'subquery', id, alias, columns, lateral, rowType, query, view: null };
}
