import { makeColumn } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import { IdSource, type Statement } from '../../query/statement.js';
import { substitute } from '../../query/traverse.js';
import type { Profile } from '../../support/profile.js';
import type { ValueEnv } from '../../types/model.js';
import { Analysis } from '../scope/analysis.js';
import { QueryLevel } from '../scope/level.js';

interface Kept<T> {
  readonly value: T;
  /** A literal's text can mean another instant in another zone or date style. */
  readonly env: ValueEnv;
  readonly profile: Profile;
  readonly warnings: readonly string[];
}

/** What has been worked out from the SQL text in a catalog object, kept as long as that object lives. */
export class StoredCache<Key extends object, T> {
  private readonly kept = new WeakMap<Key, Kept<T>>();

  /** `analyze` gets a level of its own, apart from the statement. Its warnings are repeated on each use. */
  get(statement: Statement, key: Key, analyze: (level: QueryLevel) => T): T {
    const { profile, settings } = statement;
    const env = statement.catalog.sessionEnv(settings);
    let kept = this.kept.get(key);
    if (kept?.env !== env || kept.profile !== profile) {
      const warnings: string[] = [];
      const value = analyze(detachedLevel({ ...statement, ids: new IdSource(), warn: (text) => warnings.push(text) }));
      this.kept.set(key, (kept = { value, env, profile, warnings }));
    }
    for (const warning of kept.warnings) statement.warn(warning);
    return kept.value;
  }
}

function detachedLevel(statement: Statement): QueryLevel {
  const level = new QueryLevel(new Analysis(statement), null);
  level.analysis.searchPath = statement.catalog.searchPath;
  level.clause = 'stored expressions';
  return level;
}

/** A stored expression in terms of the relation `rel`. */
export function onRelation(expr: Expr, rel: number): Expr {
  return substitute(expr, (node) =>
    node.kind === 'column' ? makeColumn(rel, node.column, node, node.nulledBy) : undefined,
  );
}
