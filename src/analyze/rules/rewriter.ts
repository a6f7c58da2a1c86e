// Turns a write as it was written into the statements that are carried out (RewriteQuery in rewriteHandler.c).
import type { Cte, Query } from '../../query/query.js';
import { someNodeInQuery } from '../../query/query-traverse.js';
import { invalidSql } from '../../support/errors.js';
import type { Analysis } from '../scope/analysis.js';
import { relationOf, type WrittenEntry } from '../writes/target-table.js';
import { withDefaults, withNullsForDefaults, withWholeRows } from './defaults.js';
import { FiredRule } from './rule-actions.js';
import { forTriggers, hasTriggersFor, notUpdatable, throughView } from './view-writes.js';

/** A statement that the rules leave. A NOTIFY has no plan, but EXPLAIN names it. */
export type Product = Query | 'NOTIFY';

/** A write on its way down through views. */
interface Write {
  readonly query: Query;
  /** Whether it needs the SELECT privilege on its target, and so comes under the policies for SELECT. */
  readonly readsTarget: boolean;
  /** Whether a view above has a CASCADED CHECK OPTION. */
  readonly isChecked: boolean;
}

function asWrite(query: Query, analyzed: Query = query): Write {
  const { rel, onConflict } = analyzed.modification!;
  const readsTarget =
    Boolean(onConflict?.inference) || someNodeInQuery(analyzed, (node) => node.kind === 'column' && node.rel === rel);
  return { query, readsTarget, isChecked: false };
}

function targetOf({ relations, modification }: Query): WrittenEntry {
  return relations.find(({ id }) => id === modification!.rel) as WrittenEntry;
}

function withPrivileges({ query, readsTarget }: Write): Query {
  const target = targetOf(query);
  if (target.kind !== 'table' || !target.access) return query;
  const access = { ...target.access, selects: readsTarget, updates: query.modification!.command === 'update' };
  return { ...query, relations: query.relations.map((entry) => (entry === target ? { ...target, access } : entry)) };
}

export class Rewriter {
  /** The relations and commands whose rules are being followed. */
  private readonly open: { readonly relation: object; readonly command: string }[] = [];

  /** `at` is where errors are placed. */
  constructor(
    private readonly analysis: Analysis,
    private readonly at: number,
  ) {}

  rewrite(written: Query): Product[] {
    const query = this.withCtes(written);
    const products = query.modification ? this.rewriteWrite(asWrite(query)) : [query];
    if (query.ctes.length > 0 && products.filter((product) => product !== 'NOTIFY').length > 1)
      throw invalidSql('WITH cannot be used in a query that is rewritten by rules into multiple queries', this.at);
    return products;
  }

  private withCtes(query: Query): Query {
    if (!query.ctes.some((cte) => cte.query.modification)) return query;
    const rewritten = (cte: Cte): Cte => {
      if (!cte.query.modification) return cte;
      const [only = 'NOTIFY', ...others] = this.rewrite(cte.query);
      if (only !== 'NOTIFY' && others.length === 0) return { ...cte, query: only };
      const hint = 'In WITH, only an unconditional DO INSTEAD rule with one statement can fire.';
      throw invalidSql(`the rules for WITH query "${cte.name}" do not leave exactly one statement`, this.at, hint);
    };
    return { ...query, ctes: query.ctes.map(rewritten) };
  }

  private rewriteWrite(write: Write): Product[] {
    const { analysis, at } = this;
    const query = withDefaults(analysis, withPrivileges(write), targetOf(write.query), at);
    const target = targetOf(query);
    const relation = relationOf(target);
    const { command, onConflict } = query.modification!;
    if (target.kind === 'table' && relation.rules.length === 0) return [withWholeRows(query, target)];

    if (command === 'merge' && relation.rules.length > 0)
      throw invalidSql(`cannot execute MERGE on relation "${relation.name}", which has rules`, at);
    if (this.open.some((open) => open.relation === relation && open.command === command))
      throw invalidSql(`infinite recursion detected in rules for relation "${relation.name}"`, at);
    this.open.push({ relation, command });
    const { actions, remainder } = this.fireRules(query, target);
    const passesOn = remainder && target.kind === 'view' && !hasTriggersFor(target, query.modification!);
    if (onConflict && !passesOn && (actions.length > 0 || relation.rules.some(({ event }) => event === 'update')))
      throw invalidSql('INSERT with ON CONFLICT clause cannot be used with table that has INSERT or UPDATE rules', at);
    if (passesOn && remainder !== query)
      throw notUpdatable(target, query.modification!, 'has a conditional DO INSTEAD rule', at);

    let own: Product[] = [];
    if (passesOn) {
      const { view } = target;
      if (!analysis.statement.catalog.roles.areListed)
        analysis.statement.warn(`view ${view.name} is taken to have no INSTEAD OF trigger or rule`);
      const passed = throughView(analysis, query, target, write.isChecked || view.checkOption !== null, at);
      own = this.rewriteWrite({
        ...write,
        query: passed,
        isChecked: write.isChecked || view.checkOption === 'cascaded',
      });
    } else if (remainder) {
      const whole = withWholeRows(remainder, target);
      own = [target.kind === 'view' ? forTriggers(analysis, whole, target) : whole];
    }
    this.open.pop();
    // The actions see a new row once it is there, and an old row while it still is.
    return command === 'insert' ? [...own, ...actions] : [...actions, ...own];
  }

  /** `remainder` is what the DO INSTEAD rules leave of the statement itself. */
  private fireRules(query: Query, target: WrittenEntry): { actions: Product[]; remainder: Query | null } {
    const { command, returning } = query.modification!;
    const { rules, name } = relationOf(target);
    const actions: Product[] = [];
    let remainder: Query | null = query;
    let returningActions = 0;
    for (const rule of rules.filter(({ event }) => event === command)) {
      const fired = new FiredRule(this.analysis, rule, withNullsForDefaults(query), target, this.at);
      if (rule.instead && !rule.where) remainder = null;
      else if (rule.instead && remainder)
        remainder = { ...remainder, from: { ...remainder.from, quals: [...remainder.from.quals, fired.leavesRow] } };
      for (const sql of rule.actions ?? []) {
        if (/^\s*notify\b/i.test(sql)) {
          actions.push('NOTIFY');
          continue;
        }
        const action = this.withCtes(fired.analyzeAction(sql));
        if (action.modification?.returning.length) returningActions++;
        const joined = fired.join(action);
        actions.push(...(joined.modification ? this.rewriteWrite(asWrite(joined, action)) : [joined]));
      }
    }
    if (returning.length > 0 && remainder !== query && returningActions !== 1) {
      const hint = 'It needs one unconditional DO INSTEAD rule with a RETURNING clause.';
      throw invalidSql(`cannot perform ${command.toUpperCase()} RETURNING on relation "${name}"`, this.at, hint);
    }
    return { actions, remainder };
  }
}
