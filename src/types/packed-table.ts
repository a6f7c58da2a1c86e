// A packed table is one string of tab-separated rows, sorted by their first field, with a line break before and after
// every row. It costs nothing to load, and only the rows that a query needs are ever split.

/** The position of the line break before the first row that does not sort below `prefix`. */
function lowerBound(table: string, prefix: string): number {
  let low = 0;
  let high = table.length - 1;
  while (low < high) {
    const start = table.lastIndexOf('\n', (low + high) >> 1);
    const end = table.indexOf('\n', start + 1);
    if (table.slice(start + 1, end) < prefix) low = end;
    else high = start;
  }
  return low;
}

/** The fields of each row with this key. Empty fields at the end of a row are missing. */
export function rowsWithKey(table: string, key: string): string[][] {
  const prefix = `${key}\t`;
  const rows: string[][] = [];
  for (let start = lowerBound(table, prefix); table.startsWith(prefix, start + 1);) {
    const end = table.indexOf('\n', start + 1);
    rows.push(table.slice(start + 1, end).split('\t'));
    start = end;
  }
  return rows;
}

export function allKeys(table: string): string[] {
  return [...new Set(table.match(/(?<=\n)[^\t\n]+/g))];
}

/** The items of a field that holds a list. */
export function items(field: string | undefined): string[] {
  return field ? field.split(' ') : [];
}
