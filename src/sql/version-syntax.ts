// The parser has the grammar of PostgreSQL 18. This tells apart what older servers lack and what 19 adds.
import { SqlError, unsupported } from '../support/errors.js';
import type { ServerVersion } from '../support/profile.js';
import type { Placed, Query } from './syntax.js';
import { forEachSyntax, type SyntaxNode } from './walk.js';

const GRAMMAR_VERSION = 18;

/** A construct, and the version that it came with. */
type Novelty = readonly [construct: string, since: ServerVersion];

const JSON_OF_16 = new Set(['json_object', 'json_array', 'is json']);

function noveltiesOf(node: SyntaxNode, sql: string, top: Query): Novelty[] {
  const found: Novelty[] = [];
  const written = ({ at }: Placed): string => sql.slice(at, at + 40);
  const note = (construct: string, since: ServerVersion): number => found.push([construct, since]);
  if (node.kind === 'derived' && node.alias === null) note('a subquery in FROM without an alias', 16);
  if (node.kind === 'literal' && /^-?\s*(0[xob]|[\d.]+_)/i.test(written(node)))
    note('a number with underscores or in another base', 16);
  if (node.kind === 'call' && node.name.includes('_agg') && /^json_(array|objectagg)/i.test(written(node)))
    note('an SQL/JSON aggregate', 16);
  if (node.kind === 'json-constructor') note(node.name.toUpperCase(), JSON_OF_16.has(node.name) ? 16 : 17);
  if (node.kind === 'json-query') note(node.name.toUpperCase(), 17);
  if (node.kind === 'json-table') note('JSON_TABLE', 17);
  if (node.kind === 'call' && node.sqlSyntax && node.name === 'timezone' && node.args.length === 1)
    note('AT LOCAL', 17);
  if (node.kind === 'merge') {
    if (node !== top) note('MERGE in a WITH query', 17);
    if (node.returning) note('MERGE with RETURNING', 17);
    if (node.actions.some(({ when }) => when === 'not matched by source')) note('WHEN NOT MATCHED BY SOURCE', 17);
  }
  if ('table' in node && (node.returning?.oldName || node.returning?.newName)) note('RETURNING WITH', 18);
  return found;
}

/** Refuses the first construct that this version does not have yet. */
export function refuseNewerSyntax(query: Query, sql: string, version: ServerVersion): void {
  if (version >= GRAMMAR_VERSION) return;
  forEachSyntax(query, (node) => {
    const novelty = noveltiesOf(node, sql, query).find(([, since]) => since > version);
    if (!novelty) return;
    const [construct, since] = novelty;
    const message = `PostgreSQL ${version} does not accept ${construct}`;
    throw new SqlError('syntax', message, placeOf(node), `That came with PostgreSQL ${since}.`);
  });
}

/** Its own place, or else that of its first part that has one. */
function placeOf(node: SyntaxNode): number | undefined {
  let at: number | undefined;
  forEachSyntax(node, (part) => void (at ??= 'at' in part ? part.at : undefined));
  return at;
}

const BEYOND_GRAMMAR: readonly (readonly [string, RegExp])[] = [
  ['GROUP BY ALL', /\bgroup\s+by\s+all\s*(?:[;)]|$|having\b|window\b|order\b|limit\b|offset\b|union\b)/gi],
  ['IGNORE NULLS or RESPECT NULLS', /\b(?:ignore|respect)\s+nulls\b/gi],
  ['ON CONFLICT DO SELECT', /\bdo\s+select\b/gi],
  ['FOR PORTION OF', /\bfor\s+portion\s+of\b/gi],
  ['GRAPH_TABLE', /\bgraph_table\s*\(\s*\S+\s+match\b/gi],
];

/** Runs the parser. A syntax error at a construct that this newer version has becomes a refusal that names it. */
export function parsingFor<T>(version: ServerVersion, sql: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (version <= GRAMMAR_VERSION || !(error instanceof SqlError) || error.code !== 'syntax') throw error;
    const at = error.offset ?? sql.length;
    for (const [construct, pattern] of BEYOND_GRAMMAR) {
      const match = [...sql.matchAll(pattern)].find(({ index, 0: text }) => at >= index && at <= index + text.length);
      if (match) throw unsupported(construct, match.index);
    }
    throw error;
  }
}
