// The index methods of extensions: hnsw and ivfflat of pgvector 0.8, and bloom.
import type { IndexAccess, IndexSearch } from './index-model.js';
import { arrayDescents, treeAccess } from './index-tree.js';

const DEFAULT_OPTIONS = { m: 16, lists: 100 };
/** How much of the bottom layer's neighbourhood a search of an HNSW graph is taken to visit. */
const HNSW_SCALING = 0.55;
/** The share of an IVFFlat index that is taken to be read in sequence. */
const IVFFLAT_SEQUENTIAL = 0.5;

function withoutDescent(search: IndexSearch, entries = 0): IndexAccess {
  return treeAccess(search, { descents: arrayDescents(search), entries, comparisons: 0, levels: 0, correlation: 0 });
}

function option({ scope: { statement }, index: { index } }: IndexSearch, name: keyof typeof DEFAULT_OPTIONS): number {
  const value = Number(index.options[name]);
  if (value > 0) return value;
  if (!statement.catalog.types.isComplete) {
    statement.warn(`the cost of index ${index.name} assumes the default ${name} = ${DEFAULT_OPTIONS[name]}`);
  }
  return DEFAULT_OPTIONS[name];
}

/**
 * A search reads `share` of the index before its first row. Vectors are mostly stored out of line, which a sequential
 * scan is not charged for; so a search that reads more pages than the table has is let off the difference.
 */
function nearestFirst(search: IndexSearch, access: IndexAccess, share: number, randomShare: number): IndexAccess {
  const { random_page_cost, seq_page_cost } = search.scope.statement.settings;
  const tablePages = search.scope.relation(search.index.rel)?.pages ?? 0;
  const pages = access.pages * share;
  let startup = access.total * share;
  if (pages > tablePages && share < 0.5) {
    startup -= randomShare * pages * (random_page_cost - seq_page_cost);
    startup -= (pages - tablePages) * seq_page_cost;
  }
  return { ...access, startup };
}

export function hnswAccess(search: IndexSearch): IndexAccess {
  const { tuples } = search.index;
  const links = Math.max(option(search, 'm'), 2);
  const breadth = search.scope.statement.settings['hnsw.ef_search'];
  const upperLayers = Math.trunc(Math.log(tuples) * (1 / Math.log(links)));
  const visited = (HNSW_SCALING * Math.log(tuples)) / (Math.log(links) * (1 + Math.log(breadth)));
  const share = tuples > 0 ? Math.min((upperLayers * links + 2 * links * breadth * visited) / tuples, 1) : 1;
  return nearestFirst(search, withoutDescent(search), share, 1);
}

export function ivfflatAccess(search: IndexSearch): IndexAccess {
  const { settings } = search.scope.statement;
  const access = withoutDescent(search);
  const total = access.total - IVFFLAT_SEQUENTIAL * access.pages * (settings.random_page_cost - settings.seq_page_cost);
  const share = Math.min(settings['ivfflat.probes'] / option(search, 'lists'), 1);
  return nearestFirst(search, { ...access, total }, share, 1 - IVFFLAT_SEQUENTIAL);
}

/** A bloom index is always read whole. */
export function bloomAccess(search: IndexSearch): IndexAccess {
  return withoutDescent(search, search.index.tuples);
}
