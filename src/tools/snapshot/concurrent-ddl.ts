import { loadCatalog } from '../../catalog/catalog.js';
import type { CatalogDocument } from '../../catalog/format.js';
import { CatalogError, PgplanError } from '../../support/errors.js';
import type { Session } from '../connection/session.js';
import { listed } from './gaps.js';

// A transaction sees the rows of the system catalogs as they were when it began, but the functions that print a
// definition or measure a file see the present. DDL in between gives a mixture, so the snapshot is then taken anew.

const ATTEMPTS = 4;
/** A deadlock, or an object that was there a moment ago. The last is how a failed look-up by OID is reported. */
const SIGNS_OF_DDL = new Set(['40001', '40P01', '42P01', '42703', '42704', '42883', '3F000', '58P01', 'XX000']);

/** `xmin` changes with every change to a row. VACUUM and ANALYZE write their counts in place, and so do not show. */
const DEFINITIONS = `
  select c.oid, n.nspname as schema, relname as name, pg_catalog.md5(pg_catalog.concat(n.nspname, relname, relpersistence,
    array(select xmin::pg_catalog.text from pg_catalog.pg_attribute where attrelid = c.oid order by attnum),
    array(select oid from pg_catalog.pg_constraint where conrelid = c.oid order by 1),
    array(select i.oid || i.relname::pg_catalog.text from pg_catalog.pg_index join pg_catalog.pg_class i on i.oid = indexrelid
      where indrelid = c.oid and indisvalid order by 1),
    array(select xmin::pg_catalog.text from pg_catalog.pg_inherits where inhrelid = c.oid order by inhseqno),
    array(select xmin::pg_catalog.text from pg_catalog.pg_rewrite where ev_class = c.oid order by rulename),
    array(select xmin::pg_catalog.text from pg_catalog.pg_policy where polrelid = c.oid order by polname))) as digest
  from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = relnamespace where c.oid = any($1)`;

interface Definition {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly digest: string;
}

interface Result {
  readonly document: CatalogDocument;
  readonly warnings: readonly string[];
}

/** To be called inside the snapshot's transaction, with the relations that it takes. */
export type Watch = (oids: readonly number[]) => Promise<void>;
type Reader = (watch: Watch) => Promise<Result>;

async function attempt(
  session: Session,
  timeoutMs: number,
  read: Reader,
): Promise<{ result?: Result; failure?: Error; changed: Definition[] }> {
  const definitions = async (oids: readonly number[]): Promise<Definition[]> =>
    (await session.client.query<Definition>(DEFINITIONS, [oids])).rows;
  let before: Definition[] = [];
  const outcome = await session
    .readOnly(timeoutMs, () => read(async (oids) => void (before = await definitions(oids))))
    .then((result) => (loadCatalog(result.document), { result }))
    .catch((failure: Error & { code?: string }) => {
      if (failure instanceof CatalogError || SIGNS_OF_DDL.has(failure.code ?? '')) return { failure };
      throw failure;
    });
  const after = await session.readOnly(timeoutMs, () => definitions(before.map(({ oid }) => oid)));
  const digests = new Map(after.map(({ oid, digest }) => [oid, digest]));
  return { ...outcome, changed: before.filter(({ oid, digest }) => digests.get(oid) !== digest) };
}

/** The document that it returns is known to load. */
export async function readDespiteDdl(session: Session, timeoutMs: number, read: Reader): Promise<Result> {
  for (let count = 1; ; count++) {
    const { result, failure, changed } = await attempt(session, timeoutMs, read);
    if (result && changed.length === 0) return result;
    if (count < ATTEMPTS) continue;
    const [churn] = listed(`DDL ran during each of ${ATTEMPTS} tries; the last may mix old and new facts of`, changed);
    if (result) return { ...result, warnings: [...result.warnings, churn] };
    if (churn) throw new PgplanError('input', churn, 'Try again when the DDL is done, or choose other tables.');
    if (!(failure instanceof CatalogError)) throw failure;
    const problem = `the snapshot cannot be loaded: ${failure.message}`;
    throw new PgplanError('catalog', problem, 'Choose the schemas or tables that you need, and report this fault.');
  }
}
