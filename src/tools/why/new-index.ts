// An index for conditions that none answers. It is named only if the planner would use it, and gain by it.
import type { Catalog } from '../../catalog/catalog.js';
import { PgplanError } from '../../support/errors.js';
import { type Candidate, candidateText, covers, shapeOf, topOf } from '../what-if/candidate.js';
import { IndexWriter } from '../what-if/ddl.js';
import { withPartitions } from '../what-if/new-index.js';
import { proposalsFor } from '../what-if/proposals.js';
import { ScanNeeds } from '../what-if/scan-needs.js';
import { whatIf } from '../what-if/what-if.js';
import { findUse, type Reading } from './readings.js';
import type { NewIndex } from './result.js';
import type { Trials } from './trials.js';
import { SMALL_TABLE_PAGES } from './weigh.js';

const MOST_TRIED = 4;
/** Of the best cost so far. A further key must save as much as the index itself. */
const MOST_KEPT = 0.9;

function candidatesFor({ leaves: [{ level, scan, table }] }: Reading): Candidate[] {
  const existing = table.indexes.map(shapeOf);
  const isNew = (candidate: Candidate): boolean => !existing.some((shape) => covers(shape, candidate));
  const plain = proposalsFor(new ScanNeeds(level, scan, table, false)).filter(
    ({ where, include }) => !where && include.length === 0,
  );
  const distinct = new Map(plain.filter(isNew).map((candidate) => [candidateText(candidate), candidate]));
  return [...distinct.values()].sort((a, b) => a.keys.length - b.keys.length).slice(0, MOST_TRIED);
}

/** Undefined if pgplan cannot size such an index. */
function withIndex(catalog: Catalog, candidate: Candidate): Catalog | undefined {
  try {
    return whatIf(catalog, { indexes: [`CREATE INDEX ON ${candidateText(candidate)}`] });
  } catch (error) {
    if (error instanceof PgplanError) return undefined;
    throw error;
  }
}

export function findNewIndex(trials: Trials, reading: Reading): NewIndex | null {
  const { source, cost: chosen, disabledNodes } = trials.baseline;
  const [{ scan, table }] = reading.leaves;
  if (scan.pages <= SMALL_TABLE_PAGES || table.foreign) return null;
  let best: NewIndex | null = null;
  for (const candidate of candidatesFor(reading)) {
    const catalog = trials.isCutShort ? undefined : withIndex(source.catalog, candidate);
    const outcome = catalog && trials.plan(`a new index on ${table.name}`, { catalog });
    if (!outcome || outcome.disabledNodes > disabledNodes || outcome.cost > MOST_KEPT * (best?.cost ?? chosen))
      continue;
    const stored = withPartitions(catalog.tables[topOf(table).order]).filter(({ foreign }) => !foreign);
    const built = stored.map(({ indexes }) => indexes[indexes.length - 1]);
    if (!findUse(outcome.readings, reading, (index) => built.includes(index))) continue;
    const { statements } = new IndexWriter(source.catalog).write(candidate, built);
    best = { statements: statements.map(({ sql }) => sql), cost: outcome.cost, plan: outcome.plan };
  }
  return best;
}
