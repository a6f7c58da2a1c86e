/** The line that names a statement in a file of queries. */
export interface Header {
  readonly name: string;
  /** sqlc writes placeholders as `@name`. Clojure's libraries allow a hyphen in a `:name`. */
  readonly tool: 'sqlc' | 'clojure' | 'other';
}

const NAME_LINE = /^\s*(?:--+|\/\*)\s*name\s*:\s*([\p{L}\p{N}_][\p{L}\p{N}_./-]*)(.*)/u;
const HUGSQL_LINE = /^\s*--\s*:name-?\s+(\S+)/;
const PGTYPED_LINE = /^\s*(?:\/\*+|\*)?\s*@name\s+(\w+)/;
const SQLC_COMMAND = /^\s+:(?:one|many|exec\w*|batch\w+|copyfrom)\b/;

export function readHeader(line: string, inBlockComment: boolean): Header | null {
  const [, name, rest] = NAME_LINE.exec(line) ?? [];
  if (name !== undefined) {
    // A name in several words is kept whole, but not the marks with which a tool says what the statement returns.
    const whole = /^( [\p{L}\p{N}_ .,-]*)?$/u.test(rest) ? (name + rest).trimEnd() : name;
    return { name: whole, tool: SQLC_COMMAND.test(rest) ? 'sqlc' : name.includes('-') ? 'clojure' : 'other' };
  }
  const hugsql = HUGSQL_LINE.exec(line);
  if (hugsql) return { name: hugsql[1], tool: 'clojure' };
  const pgtyped = inBlockComment ? PGTYPED_LINE.exec(line) : null;
  return pgtyped && { name: pgtyped[1], tool: 'other' };
}
