// The generated tables describe one version. Each has a second table of what the others lack or have besides, whose
// rows are the key, the versions concerned, and then `-` with the second field of a row or `+` with a whole row's rest.
import { DEFAULT_SERVER_VERSION, type ServerVersion } from '../support/profile.js';
import { items, rowsWithKey } from './packed-table.js';

export class VersionedTable {
  constructor(
    private readonly standard: string,
    private readonly differences: string,
  ) {}

  /** The rows with this key that some other version adds, as text. Equal texts stand for one object. */
  addedRows(key: string, version?: ServerVersion): string[] {
    return this.changes(key, '+', version).map((fields) => [key, ...fields].join('\t'));
  }

  /** What one version has under a key. `objects` are those of the standard rows, which the versions share. */
  select<T>(version: ServerVersion, key: string, objects: readonly T[], decode: (row: string) => T): readonly T[] {
    if (version === DEFAULT_SERVER_VERSION) return objects;
    const absent = this.changes(key, '-', version).map(([identity]) => identity);
    const rows = absent.length > 0 ? rowsWithKey(this.standard, key) : [];
    return [...objects.filter((_, i) => !absent.includes(rows[i]?.[1])), ...this.addedRows(key, version).map(decode)];
  }

  rows(version: ServerVersion, key: string): readonly string[][] {
    return this.select(version, key, rowsWithKey(this.standard, key), (row) => row.split('\t'));
  }

  private changes(key: string, wanted: '+' | '-', version: ServerVersion | undefined): string[][] {
    return rowsWithKey(this.differences, key)
      .filter(([, versions, sign]) => sign === wanted && (!version || items(versions).includes(String(version))))
      .map((row) => row.slice(3));
  }
}
