import { outputColumns } from '../../../analyze/targets/output-columns.js';
import { outputName } from '../../../analyze/targets/output-names.js';
import type { PlannedStatement } from '../../../planner/plan-statement.js';
import type { ScriptQuery } from '../../../planner/script.js';
import { isQueryVolatile } from '../../../query/properties.js';
import type { Query } from '../../../query/query.js';
import { forEachNodeInQuery } from '../../../query/query-traverse.js';
import type { JoinOrder } from '../../../search/join-order.js';
import { sameSyntax } from '../../../sql/equal.js';
import { parseScript } from '../../../sql/parse.js';
import type { QueryStatement } from '../../../sql/script.js';
import type { Select } from '../../../sql/syntax.js';
import { tokenize } from '../../../sql/tokens.js';
import { SqlError } from '../../../support/errors.js';
import { Binder } from './bind.js';
import { mapOrder } from './orders.js';
import { printSelect } from './print-select.js';
import { RecordedAnalysis } from './recorded-analysis.js';
import { Refusal } from './refusal.js';
import { reorderJoins } from './reorder.js';
import { mapParts, mapSyntax, type SyntaxNode } from '../../../sql/walk.js';

export interface Rewritten {
  /** The new statement, with the parameters and settings of the old. Its `script` is the new SQL alone. */
  readonly source: ScriptQuery;
  /** Why it does not follow the wanted order in full; empty if it does. */
  readonly detours: readonly string[];
}

export interface Refused {
  readonly refused: string;
}

/** Equivalent SQL whose explicit JOINs are in the order of a plan for `source`. */
export function rewriteInOrder(source: ScriptQuery, planned: PlannedStatement): Rewritten | Refused {
  try {
    return rewrite(source, planned);
  } catch (error) {
    if (error instanceof Refusal) return { refused: error.message };
    if (error instanceof SqlError) return { refused: `in the new order, ${error.message}` };
    throw error;
  }
}

function rewrite(source: ScriptQuery, planned: PlannedStatement): Rewritten {
  if (source.syntax.use) throw new Refusal('it is part of a COPY, a CREATE TABLE AS or a DECLARE');
  const before = new RecordedAnalysis(source);
  if (isQueryVolatile(before.query))
    throw new Refusal('it calls a volatile function, whose calls could change in number');
  if (hasQualifiedSymbol(source)) throw new Refusal('it names the schema of an operator or a collation');
  const binder = new Binder(before);
  const detours = new Set<string>();
  const reordered = reorderJoins(binder.select(source.syntax.query, before.query), {
    orders: ordersOf(planned),
    facts: binder.facts,
    freshAlias: (wanted) => binder.freshAlias(wanted),
    note: (reason) => void detours.add(reason),
  });

  const select = withoutNeedlessAliases(reordered);
  const script = printSelect(select);
  const [parsed] = parseScript(script, 'libpg-query') as QueryStatement[];
  if (!sameSyntax(bare(parsed.query), bare(select)))
    throw new Refusal('some of its syntax cannot be written back exactly');
  const rewritten = {
    ...source,
    script,
    syntax: { ...source.syntax, query: parsed.query, start: 0, end: script.length },
  };
  if (signatureOf(new RecordedAnalysis(rewritten).query) !== signatureOf(before.query)) {
    throw new Refusal('a parameter or an output column would change its type');
  }
  return { source: rewritten, detours: [...detours] };
}

/** The syntax tree does not keep these schemas. */
function hasQualifiedSymbol({ script, syntax }: ScriptQuery): boolean {
  const tokens = [...tokenize(script.slice(0, syntax.end))].filter(({ kind }) => kind !== 'comment');
  return tokens.some(
    ({ text }, i) =>
      (text === 'operator' && tokens[i + 1]?.text === '(') || (text === 'collate' && tokens[i + 2]?.text === '.'),
  );
}

/** The planner makes a new relation of an IN subquery. It gets the id of a relation within, which the SQL does have. */
function ordersOf({ joinOrders, levels }: PlannedStatement): JoinOrder[] {
  const standIns = new Map<number, number | undefined>();
  for (const entry of levels.flatMap(({ query }) => query.relations)) {
    if (entry.kind === 'subquery' && entry.alias === 'ANY_subquery')
      standIns.set(entry.id, entry.query.relations[0]?.id);
  }
  return joinOrders.flatMap((order) => {
    const known = mapOrder(order, (rel) => standIns.get(rel) ?? rel);
    return known === null ? [] : [known];
  });
}

function withoutNeedlessAliases(select: Select): Select {
  const simplify = (node: SyntaxNode): SyntaxNode | undefined => {
    if (node.kind !== 'select') return undefined;
    const inner = mapParts(node, simplify);
    return {
      ...inner,
      outputs: inner.outputs.map(({ value, alias }) => ({ value, alias: alias === outputName(value) ? null : alias })),
    };
  };
  return mapSyntax(select, simplify);
}

/** Without what binding added, and without the choice between two spellings of one call. */
function bare(query: SyntaxNode): unknown {
  const ignored = new Set(['rel', 'rejectsNull', 'isPlain', 'sqlSyntax']);
  return JSON.parse(JSON.stringify(query, (key, value: unknown) => (ignored.has(key) ? undefined : value)));
}

/** What a caller sees of a statement. A parameter takes its type from its first use, which can move. */
function signatureOf(query: Query): string {
  const parameters = new Set<string>();
  forEachNodeInQuery(
    query,
    (node) => void (node.kind === 'param' && parameters.add(`${node.number} ${node.type.name}`)),
  );
  const columns = outputColumns(query).map(({ name, type, typmod, collation }) => [name, type.name, typmod, collation]);
  return JSON.stringify([columns, [...parameters].sort()]);
}
