import { statementsIn } from '../sql/split.js';
import type { Token } from '../sql/tokens.js';
import type { Database } from './database.js';
import { Index, Relation, TABLE_KINDS } from './objects.js';

/** A table's name that is put together at run time. */
const COMPUTED_TABLE =
  /\b(?:alter\s+table|drop\s+(?:table|index)|on)\s+(?:if\s+exists\s+)?(?:only\s+)?[\w."]*(?:%|'\s*\|\|)/i;

/** The known tables that a piece of code names, in its strings too. */
export function tablesNamedIn(db: Database, code: string): Relation[] {
  const words = new Set(code.match(/[\p{L}_][\p{L}\d_$]*/gu)?.flatMap((word) => [word, word.toLowerCase()]));
  const objects = [...words]
    .flatMap((word) => db.named(word))
    .map((object) => (object instanceof Index ? object.table : object));
  return [...new Set(objects)]
    .filter((object) => object instanceof Relation)
    .filter(({ kind }) => TABLE_KINDS.includes(kind));
}

/** The tables that DDL may change; none if it could be any. `values` are those of its variables, where they are known. */
export function subjectsOf(db: Database, ddl: string, values = ''): Relation[] {
  const statements = [...statementsIn(ddl)].map(({ tokens }) => tokens);
  const textOf = (tokens: readonly Token[]): string => tokens.map(({ text }) => text).join(' ');
  // Outside its strings, a statement that only puts DDL together names the tables that it reads.
  const changing = statements.flatMap((tokens) =>
    tokens.some(({ text }) => /^(create|alter|drop)$/.test(text))
      ? tokens
      : tokens.filter(({ kind }) => kind === 'string'),
  );
  const given = tablesNamedIn(db, values);
  if (given.length === 0 && COMPUTED_TABLE.test(textOf(statements.flat()))) return [];
  return [...given, ...tablesNamedIn(db, textOf(changing))];
}

/** The warnings about DDL that was not followed. Each goes with the tables that it is about, or else with all. */
export class Doubts {
  /** Whether there may be objects that we do not know of, or no longer some that we do. */
  exist = false;
  private readonly general = new Set<string>();
  private readonly places = new Set<string | undefined>();
  private readonly strangers: string[] = [];

  constructor(private readonly db: Database) {}

  /** One warning for a line is enough, however often a loop comes by. */
  warn(message: string, subjects: readonly Relation[]): void {
    const { place } = this.db;
    if (this.places.size === this.places.add(place).size) return;
    const warning = `${place}: ${message}`;
    if (subjects.length === 0) this.general.add(warning);
    for (const { facts } of new Set(subjects)) facts.warnings = [...((facts.warnings as string[]) ?? []), warning];
  }

  /** For a statement that does not fit the schema, perhaps because of what was not followed. */
  passOver(problem: string, subjects: readonly Relation[]): void {
    if (subjects.length > 0) this.warn(`this statement is passed over: ${problem}`, subjects);
    else this.strangers.push(`${this.db.place}: this statement is passed over: ${problem}`);
  }

  get warnings(): string[] {
    const [first, ...others] = this.strangers;
    const more = others.length > 0 ? ` (and ${others.length} more like it)` : '';
    return [...this.general, ...(first ? [first + more] : [])];
  }
}
