// Why a hint found none of the relations that it is about.
import type { Hint, RelationName } from '../query/hints.js';
import { didYouMean } from '../support/suggest.js';
import type { Ledger } from './ledger.js';
import { isNameOf, relationNames } from './names.js';
import { targetText } from './read/advice.js';

function whyUnknown(given: RelationName, known: readonly RelationName[], { levels, set }: Ledger): string {
  const { alias } = given;
  const others = known.filter((full) => full.alias === alias && !full.partition === !given.partition);
  if (others.length > 0)
    return `there is no ${targetText(given)}, but there is ${others.slice(0, 3).map(targetText).join(', ')}`;
  const entries = levels.flatMap(({ query }) => query.relations);
  const gone = entries.find((entry) => entry.alias === alias);
  if (gone && !given.partition) {
    if (gone.kind === 'subquery') return `${alias} is merged into the query around it, so name the tables within it`;
    return `the planner has no need to read ${alias}`;
  }
  const aliased = entries.find(
    (entry) => entry.kind === 'table' && entry.table.name === alias && entry.alias !== alias,
  );
  if (aliased) return `the query calls ${alias} ${aliased.alias}, and hints go by that alias`;
  const suggestion = didYouMean(alias, new Set(known.map((full) => full.alias)));
  const name = set.extension === 'pg_plan_advice' ? targetText(given) : alias;
  return `the statement has no relation ${name}${suggestion ? `. ${suggestion}` : ''}`;
}

export function whyUnbound({ kind, relations }: Hint, ledger: Ledger): string {
  const known = ledger.levels.flatMap((level) => [...relationNames(level).values()]);
  const isKnown = (given: RelationName): boolean =>
    known.some((full) =>
      ledger.set.extension === 'pg_plan_advice'
        ? isNameOf(given, full)
        : given.alias === full.alias || given.alias === full.partition?.name,
    );
  const unknown = relations.find((name) => !isKnown(name));
  if (unknown) return whyUnknown(unknown, known, ledger);
  if (relations.length === 0) return 'it names no relation';
  if (relations.length > 1) return 'its relations are not joined in one query level';
  const { alias } = relations[0];
  return kind === 'workers'
    ? `${alias} is no table that workers can read`
    : `${alias} is no plain table, or is known to have no rows`;
}
