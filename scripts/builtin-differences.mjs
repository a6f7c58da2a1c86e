// How other versions' built-ins differ from those of the standard one, in the form that src/types/differences.ts reads.

/** The tables that are compared. In each, a row is known by its first two fields. */
const VERSIONED = ['TYPES', 'CASTS', 'ROUTINES', 'OPERATORS', 'FAMILIES', 'CLASSES'];

/** Extensions have versions of their own, and their objects no fixed oids, so the standard ones serve everywhere. */
function coreRows({ fields, rows }, firstUserOid) {
  const extension = fields.indexOf('extension');
  const hasUserOid = (field) => field.split(/[ :]/).some((word) => /^\d{5}$/.test(word) && word >= firstUserOid);
  if (extension < 0) return rows.filter((row) => !row.some(hasUserOid));
  const memberships = fields.indexOf('memberships');
  const core = (list) => list.split(' ').filter((item) => !hasUserOid(item));
  return rows
    .filter((row) => row[extension] === '')
    .map((row) => row.map((field, i) => (i === memberships ? core(field).join(' ') : field)));
}

/** An aggregate's facts follow the fields of its routine, so that a change in either is a change of that row. */
function comparableRows(tables, name, firstUserOid) {
  const rows = coreRows(tables[name], firstUserOid);
  if (name === 'CASTS') {
    const types = new Set(coreRows(tables.TYPES, firstUserOid).map(([type]) => type));
    return rows.filter(([source, target]) => types.has(source) && types.has(target));
  }
  if (name !== 'ROUTINES') return rows;
  const aggregates = new Map(tables.AGGREGATES.rows.map(([oid, ...facts]) => [oid, facts]));
  return rows.map((row) => [...row, ...(aggregates.get(row[1]) ?? [])]);
}

function differencesOf(name, standard, others, firstUserOid) {
  const textsOf = (tables) => new Set(comparableRows(tables, name, firstUserOid).map((row) => row.join('\t')));
  const standardTexts = textsOf(standard);
  const changes = new Map();
  for (const [version, tables] of others) {
    const texts = textsOf(tables);
    const note = (change) => changes.set(change, [...(changes.get(change) ?? []), version]);
    for (const text of standardTexts) if (!texts.has(text)) note(`-\t${text.split('\t', 2).join('\t')}`);
    for (const text of texts) if (!standardTexts.has(text)) note(`+\t${text}`);
  }
  const rows = [...changes].map(([change, versions]) => {
    const [sign, key, ...rest] = change.split('\t');
    return [key, versions.join(' '), sign, ...rest];
  });
  return { fields: ['key', 'versions', 'sign', `the other fields of ${name}`], rows };
}

/** `standard` and the values of `others` map a table's name to its `{ fields, rows }`. So does the result. */
export function builtinDifferences(standard, others, firstUserOid) {
  return Object.fromEntries(
    VERSIONED.map((name) => [`OTHER_${name}`, differencesOf(name, standard, others, firstUserOid)]),
  );
}
