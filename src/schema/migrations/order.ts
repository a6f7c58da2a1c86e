import { PgplanError } from '../../support/errors.js';

// Which files of a folder are migrations, and the order in which their tool runs them.

export interface SqlFile {
  /** With `/` or `\` between its parts. */
  readonly path: string;
  /** Read only for migrations and for Drizzle's journal, so it may be a getter. */
  readonly text: string;
}

export interface PassedOver {
  readonly path: string;
  readonly reason: string;
}

export interface Migration {
  readonly file: SqlFile;
  /** False for one in another language, which has a place in the order but cannot be read. */
  readonly isSql: boolean;
}

interface Entry extends Migration {
  /** The parts of its path below the folder. */
  readonly parts: readonly string[];
  readonly name: string;
}

const SQL = /\.(?:p|pg)?sql(?:\.gz)?$/i;
const CODE = /(?<![._](?:test|spec|d))\.(?:go|[cm]?[jt]s|py|rb|java|kt|scala|groovy|rs|exs|php|cs|sh|xml|ya?ml)$/i;
const UNDO = /(?:^|[._-])(?:down|undo|rollback)\.\w+(?:\.gz)?$|^U\d[\d._]*__/i;
/** What the tools keep beside their migrations, which nobody expects to be read. */
const BOOKKEEPING =
  /^(?:migration_lock\.toml|metadata\.toml|(?:\d+_)?snapshot\.json|_journal\.json|.*\.sql\.conf|atlas\.sum)$/;
const FLYWAY = /^([VB])(\d[\d._]*?)(?:__|\.[a-z])/;
const NUMBERED = /^v?\d/i;
const MARKED = /^--\s*(?:\+migrate\s+up|migrate:up)\b/im;

function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Runs of digits count by their value, however long they are. */
function compareNaturally(a: string, b: string): number {
  const key = (text: string): string =>
    text.replace(/\d+/g, (digits) => digits.padStart(40, '0')).replace(/[_-]/g, '\0');
  return compareText(key(a), key(b)) || compareText(a, b);
}

function byPath(a: Entry, b: Entry): number {
  return compareNaturally(a.parts.join('/'), b.parts.join('/'));
}

function drizzleOrder(entries: readonly Entry[], journal: SqlFile): Entry[] {
  let tags: string[];
  try {
    tags = (JSON.parse(journal.text.replace(/^\ufeff/, '')) as { entries: { tag: string }[] }).entries.map(
      ({ tag }) => tag,
    );
  } catch (error) {
    if (error instanceof PgplanError) throw error;
    throw new PgplanError(
      'input',
      `${journal.path} is not a journal of Drizzle's`,
      'Look for the marks of a merge conflict.',
    );
  }
  return tags.map((tag) => {
    const entry = entries.find(({ parts }) => parts.join('/') === `${tag}.sql`);
    if (entry) return entry;
    throw new PgplanError('input', `${journal.path} lists ${tag}.sql, which is missing`);
  });
}

/** Versions in any subfolder, from the newest baseline on; then the repeatable ones. */
function flywayOrder(entries: readonly Entry[]): Entry[] {
  const versionOf = ({ name }: Entry): string =>
    FLYWAY.exec(name)![2]
      .replaceAll('_', '.')
      .replace(/(\.0+)+$/, '');
  const byVersion = (a: Entry, b: Entry): number => compareNaturally(versionOf(a), versionOf(b));
  const named = (pattern: RegExp): Entry[] =>
    entries.filter(({ name }) => pattern.test(name)).sort((a, b) => compareText(a.name, b.name));
  const versioned = named(FLYWAY).sort(byVersion);
  const baseline = versioned.findLast(({ name }) => name.startsWith('B'));
  const later = versioned.filter(
    (entry) => entry.name.startsWith('V') && (!baseline || byVersion(entry, baseline) > 0),
  );
  return [
    ...named(/^beforeMigrate(__|\.)/),
    ...(baseline ? [baseline] : []),
    ...later,
    ...named(/^R__/),
    ...named(/^afterMigrate(__|\.)/),
  ];
}

/** Prisma and Diesel give each migration a folder, and compare names as text; Diesel leaves out the hyphens. */
function folderOrder(entries: readonly Entry[]): Entry[] {
  const own = entries.filter(
    ({ parts, name, isSql }) =>
      parts.length === 2 && (isSql ? /^(migration|up)\./.test(name) : NUMBERED.test(parts[0])),
  );
  const key = ({ parts: [folder], name }: Entry): string =>
    name.startsWith('up.') ? folder.replace(/^[^_]*/, (version) => version.replaceAll('-', '')) : folder;
  return own.some(({ isSql }) => isSql) ? own.sort((a, b) => compareText(key(a), key(b))) : [];
}

/** goose, dbmate, sql-migrate, golang-migrate, sqlx and Supabase number the files of one folder. */
function numberedOrder(entries: readonly Entry[]): Entry[] {
  const top = entries.filter(({ parts }) => parts.length === 1);
  const numbered = top.filter(({ name }) => NUMBERED.test(name)).sort(byPath);
  if (!numbered.some(({ isSql }) => isSql)) return [];
  return [
    ...numbered,
    ...top.filter(({ name, isSql, file }) => !NUMBERED.test(name) && isSql && MARKED.test(file.text)).sort(byPath),
  ];
}

function inToolOrder(all: readonly Entry[]): Entry[] {
  const journal = all.find(({ parts }) => parts.join('/') === 'meta/_journal.json');
  const entries = all.filter(({ name, isSql }) => (isSql || CODE.test(name)) && !UNDO.test(name));
  if (journal) return drizzleOrder(entries, journal.file);
  if (entries.some(({ name, isSql }) => isSql && FLYWAY.test(name) && name.includes('__'))) return flywayOrder(entries);
  for (const order of [folderOrder, numberedOrder]) {
    const found = order(entries);
    if (found.length > 0) return found;
  }
  return entries.filter(({ isSql }) => isSql).sort(byPath);
}

/** Paths from the deepest folder that holds them all, unless that is one migration's own. */
function entriesOf(files: readonly SqlFile[]): Entry[] {
  const paths = files.map(({ path }) => path.split(/[\\/]/));
  let depth = 0;
  while (paths.length > 0 && paths.every((parts) => parts.length > depth + 1 && parts[depth] === paths[0][depth]))
    depth++;
  return files.map((file, i) => ({
    file,
    parts: paths[i].slice(depth),
    name: paths[i][paths[i].length - 1],
    isSql: SQL.test(file.path),
  }));
}

function reasonFor({ name, isSql }: Entry): string {
  return UNDO.test(name) ? 'undo' : !isSql ? 'not SQL' : "not among the tool's migrations";
}

/** A tool's own folder, such as `prisma` or `supabase`, stands for the `migrations` in it. */
export function orderMigrations(files: readonly SqlFile[]): { migrations: Migration[]; passedOver: PassedOver[] } {
  const entries = entriesOf(files);
  const inner = entries.filter(({ parts }) => parts.length > 1 && parts[0] === 'migrations');
  const hasOwn = entries.some(({ parts, name, isSql }) => parts.length === 1 && isSql && NUMBERED.test(name));
  const migrations = inToolOrder(
    !hasOwn && inner.some(({ isSql }) => isSql) ? entriesOf(inner.map(({ file }) => file)) : entries,
  );
  const used = new Set(migrations.map(({ file }) => file));
  const others = entries.filter(({ file, name }) => !used.has(file) && !BOOKKEEPING.test(name)).sort(byPath);
  return { migrations, passedOver: others.map((entry) => ({ path: entry.file.path, reason: reasonFor(entry) })) };
}
