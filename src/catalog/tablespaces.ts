import type { Settings } from '../support/settings.js';
import type { PageCosts } from './model.js';
import type { TablespaceEntry } from './storage-format.js';

// The costs of reading a page that a tablespace sets for itself (get_tablespace_page_costs in spccache.c).

/** Null where the settings hold, as they do for any tablespace that the file does not list. */
export function pageCostsOf(tablespaces: readonly TablespaceEntry[], name: string | undefined): PageCosts | null {
  const found = tablespaces.find((space) => (name === undefined ? space.default : space.name === name));
  if (!found) return null;
  const { seq_page_cost, random_page_cost } = found;
  return {
    ...(seq_page_cost !== undefined && { seq_page_cost }),
    ...(random_page_cost !== undefined && { random_page_cost }),
  };
}

/** The settings under which a table or an index is read. */
export function settingsAt({ pageCosts }: { readonly pageCosts: PageCosts | null }, settings: Settings): Settings {
  return pageCosts === null ? settings : { ...settings, ...pageCosts };
}
