import type * as Pg from 'libpg-query';
import { invalidSql } from '../../support/errors.js';
import { columnName } from '../build.js';
import { QUERY_DEPTH } from '../limits.js';
import type {
  Assignment,
  Destination,
  Expression,
  Insert,
  MergeAction,
  OnConflict,
  Query,
  Returning,
  Subscript,
} from '../syntax.js';
import { readExpression, readExpressions, readOptional, readSubscript } from './expressions.js';
import { type Reader, unwrap, unwrapAll } from './reader.js';
import { readFromItem, readFromList, readOutputs, readSelect, readTable, readWith } from './select.js';
import { is } from './tree.js';

/** SELECT, INSERT, UPDATE, DELETE or MERGE; undefined for any other statement. */
export function readQuery(reader: Reader, node: Pg.Node): Query | undefined {
  if (is(node, 'SelectStmt')) return readSelect(reader, node.SelectStmt);
  reader.gauge.enter(QUERY_DEPTH);
  const query = readModification(reader, node);
  reader.gauge.leave(QUERY_DEPTH);
  return query;
}

function readModification(reader: Reader, node: Pg.Node): Query | undefined {
  if (is(node, 'InsertStmt')) {
    const { cols, selectStmt, onConflictClause, override } = node.InsertStmt;
    return {
      kind: 'insert',
      ...readCommonParts(reader, node.InsertStmt),
      columns: readDestinations(reader, unwrapAll(cols, 'ResTarget')),
      source: selectStmt ? readSelect(reader, unwrap(selectStmt, 'SelectStmt')) : null,
      overriding: readOverriding([override]),
      onConflict: onConflictClause ? readOnConflict(reader, onConflictClause) : null,
    };
  }
  if (is(node, 'UpdateStmt')) {
    const { targetList, fromClause, whereClause } = node.UpdateStmt;
    return {
      kind: 'update',
      ...readCommonParts(reader, node.UpdateStmt),
      assignments: readAssignments(reader, targetList),
      from: readFromList(reader, fromClause),
      ...readWhere(reader, whereClause),
    };
  }
  if (is(node, 'DeleteStmt')) {
    const { usingClause, whereClause } = node.DeleteStmt;
    return {
      kind: 'delete',
      ...readCommonParts(reader, node.DeleteStmt),
      from: readFromList(reader, usingClause),
      ...readWhere(reader, whereClause),
    };
  }
  if (!is(node, 'MergeStmt')) return undefined;
  const { sourceRelation, joinCondition, mergeWhenClauses } = node.MergeStmt;
  const clauses = unwrapAll(mergeWhenClauses, 'MergeWhenClause');
  return {
    kind: 'merge',
    ...readCommonParts(reader, node.MergeStmt),
    source: readFromItem(reader, sourceRelation!),
    on: readExpression(reader, joinCondition),
    overriding: readOverriding(clauses.map(({ override }) => override)),
    actions: clauses.map((clause) => readMergeAction(reader, clause)),
  };
}

function readOverriding(kinds: readonly (Pg.OverridingKind | undefined)[]): Insert['overriding'] {
  return kinds.includes('OVERRIDING_SYSTEM_VALUE') ? 'system' : kinds.includes('OVERRIDING_USER_VALUE') ? 'user' : null;
}

type CommonParts = Pick<Extract<Query, { kind: 'delete' }>, 'with' | 'table' | 'returning'>;

function readCommonParts(reader: Reader, { withClause, relation, returningClause }: Pg.DeleteStmt): CommonParts {
  return {
    with: readWith(reader, withClause),
    table: readTable(reader, relation!),
    returning: returningClause ? readReturning(reader, returningClause) : null,
  };
}

function readReturning(reader: Reader, { exprs, options }: Pg.ReturningClause): Returning {
  const nameFor = (kind: Pg.ReturningOptionKind): string | null =>
    unwrapAll(options, 'ReturningOption').find(({ option }) => option === kind)?.value ?? null;
  return {
    outputs: readOutputs(reader, exprs),
    oldName: nameFor('RETURNING_OPTION_OLD'),
    newName: nameFor('RETURNING_OPTION_NEW'),
  };
}

function readDestinations(reader: Reader, targets: readonly Pg.ResTarget[]): Destination[] {
  return targets.map(({ name, indirection = [], location }) => {
    const at = reader.place(location);
    const path: (string | Subscript[])[] = [];
    for (const step of indirection) {
      const last = path.at(-1);
      if (is(step, 'String')) path.push(step.String.sval!);
      else if (!is(step, 'A_Indices')) throw invalidSql('row expansion via "*" is not supported here', at);
      else if (Array.isArray(last)) last.push(readSubscript(reader, step.A_Indices));
      else path.push([readSubscript(reader, step.A_Indices)]);
    }
    return { at, name: name!, path };
  });
}

/** The raw tree has an item for each column of `(a, b) = source`, all with the same source. */
function readAssignments(reader: Reader, nodes: readonly Pg.Node[] | undefined): Assignment[] {
  const targets = unwrapAll(nodes, 'ResTarget');
  const assignments: Assignment[] = [];
  for (let i = 0; i < targets.length;) {
    const value = targets[i].val!;
    const shared = is(value, 'MultiAssignRef') ? value.MultiAssignRef : undefined;
    const columns = readDestinations(reader, targets.slice(i, (i += shared?.ncolumns ?? 1)));
    assignments.push({
      columns,
      multiple: shared !== undefined,
      value: readExpression(reader, shared?.source ?? value),
    });
  }
  return assignments;
}

function readWhere(reader: Reader, node: Pg.Node | undefined): { where: Expression | null; cursor?: string } {
  if (node && is(node, 'CurrentOfExpr')) return { where: null, cursor: node.CurrentOfExpr.cursor_name };
  return { where: readOptional(reader, node) };
}

function readOnConflict(reader: Reader, clause: Pg.OnConflictClause): OnConflict {
  const { action, infer, targetList, whereClause, location } = clause;
  const at = reader.place(infer?.location ?? location);
  return {
    at,
    keys: unwrapAll(infer?.indexElems, 'IndexElem').map(({ name, expr, collation, opclass }) => ({
      value: name === undefined ? readExpression(reader, expr) : columnName([name], at),
      collation: unwrapAll(collation, 'String').at(-1)?.sval ?? null,
      opclass: unwrapAll(opclass, 'String').at(-1)?.sval ?? null,
    })),
    keysWhere: readOptional(reader, infer?.whereClause),
    constraint: infer?.conname ?? null,
    assignments: action === 'ONCONFLICT_UPDATE' ? readAssignments(reader, targetList) : null,
    where: readOptional(reader, whereClause),
  };
}

const MATCH_KINDS = {
  MERGE_WHEN_MATCHED: 'matched',
  MERGE_WHEN_NOT_MATCHED_BY_SOURCE: 'not matched by source',
  MERGE_WHEN_NOT_MATCHED_BY_TARGET: 'not matched by target',
} as const;
const MERGE_COMMANDS: Partial<Record<Pg.CmdType, MergeAction['command']>> = {
  CMD_INSERT: 'insert',
  CMD_UPDATE: 'update',
  CMD_DELETE: 'delete',
};

function readMergeAction(reader: Reader, clause: Pg.MergeWhenClause): MergeAction {
  const command = MERGE_COMMANDS[clause.commandType!] ?? 'nothing';
  return {
    when: MATCH_KINDS[clause.matchKind!],
    command,
    condition: readOptional(reader, clause.condition),
    assignments: command === 'update' ? readAssignments(reader, clause.targetList) : [],
    columns: command === 'insert' ? readDestinations(reader, unwrapAll(clause.targetList, 'ResTarget')) : [],
    values: readExpressions(reader, clause.values),
  };
}
