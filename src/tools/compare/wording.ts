// The words and figures that the command and the report share.
import type { Comparison, FinishedSearch, NamedOrder, SkippedSearch } from './compare.js';

const MOST_ALIASES = 10;

/** Very large figures get an exponent. */
export function figure(value: number, decimals = 0): string {
  if (value >= 1e13) return value.toExponential(2);
  return value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function aliasList(aliases: readonly string[]): string {
  const more = aliases.length - MOST_ALIASES;
  return more > 1 ? `${aliases.slice(0, MOST_ALIASES).join(', ')} and ${more} more` : aliases.join(', ');
}

/** Read from the left, as JOINs are: `a b (c d)` joins a with b, and that with the join of c and d. */
export function orderText(order: NamedOrder): string {
  if (typeof order === 'string') return order;
  const [outer, inner] = order;
  return `${orderText(outer)} ${typeof inner === 'string' ? inner : `(${orderText(inner)})`}`;
}

export function searchLabel(row: FinishedSearch | SkippedSearch): string {
  const ran = row.skipped === null && row.search === 'postgres' ? row.algorithms : [];
  return ran.length > 0 ? `${row.name} (${ran.join(', ')})` : row.name;
}

/** What a reader of the table must know besides, one paragraph each. */
export function comparisonNotes(comparison: Comparison): string[] {
  const { searches, geqoSpread, disagreement, estimatesDiffer, collapseCuts } = comparison;
  const finished = searches.filter((row) => row.skipped === null);
  const notes: string[] = [];
  if (finished.length > 0 && finished.every(({ algorithms }) => algorithms.length === 0)) {
    return ['The statement has no joins to order, so every search gives the same plan.'];
  }
  if (geqoSpread && geqoSpread.runs.length > 1) {
    const { runs, lowest, median, highest } = geqoSpread;
    const range = `from ${figure(lowest, 2)} to ${figure(highest, 2)}, with a median of ${figure(median, 2)}`;
    notes.push(
      `Over ${runs.length} seeds GEQO's cost ${figure(lowest, 2) === figure(highest, 2) ? 'is the same' : `runs ${range}`}.`,
    );
  }
  if (collapseCuts.length > 0) {
    const limits = new Set(collapseCuts.map(({ setting, limit }) => `${setting} = ${limit}`));
    notes.push(`Every search but adaptive is cut by ${[...limits].join(' and ')}.`);
  }
  if (new Set(finished.map(({ disabledNodes }) => disabledNodes)).size > 1) {
    notes.push('Some plans use more disabled nodes than others. The best has the fewest, whatever it costs.');
  }
  if (estimatesDiffer) {
    const example = disagreement
      ? `: for the join of ${aliasList(disagreement.tables)}, ${disagreement.lowest.search} expects ` +
        `${figure(disagreement.lowest.rows)} and ${disagreement.highest.search} ${figure(disagreement.highest.rows)}`
      : '';
    notes.push(
      `The searches' row estimates disagree${example}. A plan can look cheap just because its order rounds an ` +
        'estimate down, so judge by the common cost: that of each join order under one set of estimates.',
    );
  }
  return notes;
}
