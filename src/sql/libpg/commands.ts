import type * as Pg from 'libpg-query';
import type { CommandStatement, QueryStatement } from '../script.js';
import { tokenize } from '../tokens.js';
import { is, withField } from './tree.js';

// The statements of a script that are no queries themselves: DDL, and commands that have a query inside.

const CURSOR_OPT_SCROLL = 2;

const EFFECTS: Readonly<Record<CommandStatement['effect'], RegExp>> = {
  schema: /^(create|alter|drop|do|call|grant|revoke|comment|reassign|import|refresh|reindex|cluster)$/,
  statistics: /^(analy[sz]e|vacuum)$/,
  transaction: /^(begin|start|savepoint|release|commit|end|rollback|abort)$/,
};

/** Undefined for a command that pgplan does not follow. */
export function effectOf(statement: string): CommandStatement['effect'] | undefined {
  for (const { kind, text } of tokenize(statement)) {
    if (kind !== 'comment')
      return (Object.keys(EFFECTS) as CommandStatement['effect'][]).find((effect) => EFFECTS[effect].test(text));
  }
  return undefined;
}

/** INTO stands in the first SELECT of a set operation. */
function withoutInto(select: Pg.SelectStmt): Pg.SelectStmt | undefined {
  if (!select.larg) return select.intoClause && withField(select, 'intoClause', undefined);
  let first = select.larg;
  while (first.larg) first = first.larg;
  return first.intoClause && withField(select, 'larg', withoutInto(select.larg));
}

/** The query within COPY, DECLARE, CREATE TABLE AS, CREATE MATERIALIZED VIEW or SELECT INTO. */
export function innerQuery(
  node: Pg.Node,
): { readonly query: Pg.Node; readonly use: QueryStatement['use'] } | undefined {
  if (is(node, 'CopyStmt')) return node.CopyStmt.query && { query: node.CopyStmt.query, use: 'copy' };
  if (is(node, 'CreateTableAsStmt')) return { query: node.CreateTableAsStmt.query!, use: 'new table' };
  if (is(node, 'DeclareCursorStmt')) {
    const { query, options = 0 } = node.DeclareCursorStmt;
    return { query: query!, use: options & CURSOR_OPT_SCROLL ? 'scroll cursor' : 'cursor' };
  }
  if (!is(node, 'SelectStmt')) return undefined;
  const select = withoutInto(node.SelectStmt);
  return select && { query: withField(node, 'SelectStmt', select), use: 'new table' };
}
