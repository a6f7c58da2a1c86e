import { figure } from '../compare/wording.js';
import type { IndexToDrop } from './drops.js';
import type { AdvisedIndex, Effect, IndexAdvice } from './indexes.js';

// The advice in words, and as a script.

const UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB'];
const NAMED_EFFECTS = 4;

export const DROP_CAVEAT =
  'The workload may be incomplete. Before you drop an index, check idx_scan in pg_stat_user_indexes on every server.';
const COST_CAVEAT = "Costs are the planner's estimates, each times its statement's calls. They are not run times.";

export function sizeText(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  const amount = bytes / 1024 ** power;
  return `${figure(amount, amount < 10 && power > 1 ? 1 : 0)} ${UNITS[power]}`;
}

function percent(share: number): string {
  return share < 0.001 ? 'under 0.1%' : `${figure(100 * share, share < 0.1 || share > 0.99 ? 1 : 0)}%`;
}

function counted(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

export function headline({ indexes, costBefore, costAfter, writeCost, statements }: IndexAdvice): string {
  const workload = counted(statements.length, 'statement');
  if (indexes.length === 0) return `No new index is worth its size and upkeep for ${workload}.`;
  const size = sizeText(indexes.reduce((sum, { bytes }) => sum + bytes, 0));
  const change = `${percent(Math.abs(1 - costAfter / costBefore))} ${costAfter > costBefore ? 'more' : 'less'}`;
  const writes =
    writeCost > 0 ? ` Keeping ${indexes.length === 1 ? 'it' : 'them'} up adds ${figure(writeCost)} to the writes.` : '';
  return `With ${counted(indexes.length, 'new index', 'new indexes')} of ${size}, the cost of ${workload} goes from ${figure(costBefore)} to ${figure(costAfter)} (${change}).${writes}`;
}

export function effectsText(effects: readonly Effect[]): string {
  const cost = (value: number): string => figure(value, value < 100 ? 1 : 0);
  const named = effects
    .slice(0, NAMED_EFFECTS)
    .map(({ name, costWithout, costWith }) => `${name} (${cost(costWithout)} to ${cost(costWith)})`);
  return named.join(', ') + (effects.length > named.length ? ` and ${effects.length - named.length} more` : '');
}

function indexFacts({ bytes, gain, writeCost, helps, hurts }: AdvisedIndex): string[] {
  return [
    `${sizeText(bytes)}; saves ${figure(gain)}${writeCost > 0 ? `, after ${figure(writeCost)} for writes` : ''}`,
    ...(helps.length > 0 ? [`helps ${effectsText(helps)}`] : []),
    ...(hurts.length > 0 ? [`hurts ${effectsText(hurts)}`] : []),
  ];
}

export function dropReason({ reason, keep, bytes }: IndexToDrop): string {
  const reasons = {
    duplicate: `a duplicate of ${keep}`,
    covered: `covered by ${keep}`,
    unused: 'not used by this workload',
  };
  return `${sizeText(bytes)}; ${reasons[reason]}`;
}

function analyzeStatements({ indexes }: IndexAdvice): string[] {
  return [...new Set(indexes.filter(({ needsAnalyze }) => needsAnalyze).map(({ table }) => `ANALYZE ${table};`))];
}

export function closingNotes({ notes, indexes, statements, failures }: IndexAdvice): string[] {
  const byChance = statements.filter(({ usesGeqo }) => usesGeqo).length;
  return [
    ...notes,
    failures.length > 0 && `${counted(failures.length, 'statement')} could not be planned, and had no say.`,
    indexes.length > 1 && 'What an index saves is what would be lost without it alone, so the savings do not add up.',
    indexes.length > 0 &&
      byChance > 0 &&
      `GEQO plans ${counted(byChance, 'statement')}, whose totals vary by chance. Indexes were judged by a search without it.`,
    COST_CAVEAT,
  ].filter((note) => note !== false);
}

export function adviceText(advice: IndexAdvice, wrap: (paragraph: string) => string): string {
  const indented = (line: string): string => `    ${line}`;
  const creations = advice.indexes.map((index) =>
    [...index.statements.map(({ sql }) => sql), ...indexFacts(index).map(indented)].join('\n'),
  );
  const drops = advice.drop.flatMap((drop) => [drop.sql, indented(dropReason(drop))]);
  const parts = [
    wrap(headline(advice)),
    ...creations,
    analyzeStatements(advice).join('\n'),
    drops.length > 0 ? [wrap(`These could go. ${DROP_CAVEAT}`), ...drops].join('\n') : '',
    closingNotes(advice)
      .map((note) => wrap(note))
      .join('\n'),
  ];
  return parts.filter(Boolean).join('\n\n');
}

/** A name can hold a line break, after which a comment would be over. */
function comment(text: string): string {
  return `-- ${text.replace(/\r\n?|\n/g, '\n-- ')}`;
}

/** It creates the indexes and drops nothing. */
export function adviceScript(advice: IndexAdvice): string {
  const creations = advice.indexes.map((index) =>
    [...indexFacts(index).map(comment), ...index.statements.map(({ sql }) => sql)].join('\n'),
  );
  const drops = advice.drop.map((drop) => `${drop.sql}  -- ${dropReason(drop)}`);
  const opening = [
    headline(advice),
    ...(creations.length > 0 ? ['Run this outside a transaction, as CONCURRENTLY requires.'] : []),
  ];
  const parts = [
    opening.map(comment).join('\n'),
    ...creations,
    analyzeStatements(advice).join('\n'),
    drops.length > 0 ? [DROP_CAVEAT, ...drops].map(comment).join('\n') : '',
  ];
  return parts.filter(Boolean).join('\n\n');
}
