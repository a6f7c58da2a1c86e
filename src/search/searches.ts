import type { Settings } from '../support/settings.js';
import { searchAdaptive } from './adaptive/adaptive.js';
import { searchDp } from './dp.js';
import { searchDphyp } from './dphyp/dphyp.js';
import { searchGeqo } from './geqo/geqo.js';
import { searchGoo } from './goo.js';
import type { Search } from './search.js';

export const ALGORITHMS = {
  dp: searchDp,
  geqo: searchGeqo,
  goo: searchGoo,
  dphyp: searchDphyp,
  adaptive: searchAdaptive,
} as const satisfies Record<string, Search>;

export type Algorithm = keyof typeof ALGORITHMS;

/** `postgres` chooses among the algorithms as the server does. */
export type SearchName = 'postgres' | Algorithm;

export const SEARCH_NAMES = ['postgres', ...Object.keys(ALGORITHMS)] as readonly SearchName[];

export function algorithmFor(name: SearchName, settings: Settings, items: number): Algorithm {
  if (name !== 'postgres') return name;
  if (items < settings.geqo_threshold) return 'dp';
  return settings.enable_goo_join_search ? 'goo' : settings.geqo ? 'geqo' : 'dp';
}
