import { PgplanError } from '../../support/errors.js';
import { readTypeName } from '../../types/type-names.js';
import type { Database } from '../database.js';
import { Column, Index, Part, Relation, Type } from '../objects.js';
import type { SchemaReader } from '../reader.js';

// A folder holds a database's whole history, of which a statistics file has seen the first part. The tools' own tables
// say how much, but a snapshot reads no rows. So the history is run from nothing, and compared after each migration.

/** What a snapshot would show of a schema: for each fact, the table or type that it is about. */
function outline(db: Database): Map<string, string> {
  const facts = new Map<string, string>();
  for (const object of db.objects) {
    const subject = object instanceof Column || object instanceof Part ? object.table : object;
    if (subject.kind === 'sequence' || subject.schema === 'pg_temp') continue;
    const about = `${subject.schema}.${subject.name}`;
    const add = (...fact: unknown[]): unknown => facts.set(`${about} ${fact.join(' ')}`, about);
    if (object instanceof Relation || object instanceof Type) add();
    if (object instanceof Type) for (const label of object.facts.labels ?? []) add('label', label.name);
    if (object instanceof Index || object.kind === 'policy') add(object.kind, object.name);
    if (!(object instanceof Column)) continue;
    const type = readTypeName(object.facts.type?.render() ?? '');
    add('column', object.name, type?.name, type?.isArray, Boolean(object.facts.not_null));
  }
  return facts;
}

const FOUND_WEIGHT = 2 ** 24;

export type Progress = 'applied' | 'pending' | 'unsure';

/**
 * For each migration, whether `db` has it already. `run` follows one in `scratch`. It is `unsure` where the schemas
 * do not tell, as for one that only moves data or replaces a function.
 */
export function findProgress(db: Database, scratch: SchemaReader, count: number, run: (i: number) => void): Progress[] {
  const actual = outline(db);
  const subjects = new Set(actual.values());
  /** For each fact, the migration that last made it hold, or made it hold no longer. */
  const changes = new Map<string, { readonly by: number; readonly holds: boolean }>();
  const best = { score: 0, first: -1, last: -1, changes: new Map(changes) };
  for (let i = 0; i < count; i++) {
    try {
      run(i);
    } catch (error) {
      // The folder holds only the later migrations, or the error will come again when they are applied.
      if (error instanceof PgplanError) break;
      throw error;
    }
    const facts = outline(scratch.db);
    let score = 0;
    for (const [fact, { holds }] of changes) if (holds && !facts.has(fact)) changes.set(fact, { by: i, holds: false });
    for (const [fact, about] of facts) {
      if (!changes.get(fact)?.holds) changes.set(fact, { by: i, holds: true });
      // A fact that is found outweighs all that are not, which a late merge can bring.
      score += actual.has(fact) ? FOUND_WEIGHT : subjects.has(about) ? -1 : 0;
    }
    if (score > best.score) Object.assign(best, { score, first: i, changes: new Map(changes) });
    if (score === best.score && score > 0) best.last = i;
  }
  // A branch can be merged after later migrations have run. Nothing that its migration makes is there.
  const [lacking, found] = [new Set<number>(), new Set<number>()];
  for (const [fact, { by, holds }] of best.changes) {
    if (actual.has(fact) !== holds) lacking.add(by);
    else if (holds) found.add(by);
  }
  return Array.from({ length: count }, (_, i) => {
    if (i <= best.first) return lacking.has(i) && !found.has(i) ? 'unsure' : 'applied';
    return i <= best.last ? 'unsure' : 'pending';
  });
}
