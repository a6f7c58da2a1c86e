import { queryPrinter } from '../explain/query-printer.js';
import type { QueryPrinter } from '../explain/query-printer.js';
import type { CollapseCut as Cut, Joinlist as IdList } from '../jointree/joinlist.js';
import type { SpecialJoinInfo } from '../jointree/special-join.js';
import type { PlannerLevel } from '../paths/level.js';
import type { Relids } from '../support/relids.js';
import type { PlannedStatement } from './plan-statement.js';

/** Tables by alias. The search orders the items of one list freely; a nested list is joined first, on its own. */
export type Joinlist = readonly (string | Joinlist)[];

/** A place where a limit kept two join problems apart. */
export interface CollapseCut {
  readonly setting: 'join_collapse_limit' | 'from_collapse_limit';
  readonly limit: number;
  /** The least value of the setting that would have avoided this cut. */
  readonly needed: number;
  /** Each group of tables that must now be joined before any of them meets another table. */
  readonly groups: readonly (readonly string[])[];
}

/** An outer, semi or anti join, and what it demands of the join order. */
export interface SpecialJoin {
  readonly type: 'left' | 'full' | 'semi' | 'anti';
  /** The tables on each side as the query is written. */
  readonly syntacticLeft: readonly string[];
  readonly syntacticRight: readonly string[];
  /** The tables that must be on each side when the join is formed. */
  readonly minLeft: readonly string[];
  readonly minRight: readonly string[];
  /** Whether its condition fails when the left side is NULL. */
  readonly leftStrict: boolean;
  /** The positions, in the same list, of the joins that it may swap with. */
  readonly commutesWith: readonly number[];
  /** For a semi join that may run as an inner join, what its right side would be made distinct by. */
  readonly uniqueBy: readonly string[] | null;
}

/** The joins of one query level, as the search gets them. */
export interface JoinLevel {
  readonly joinlist: Joinlist;
  readonly specialJoins: readonly SpecialJoin[];
  /** Expressions that are known to be equal. */
  readonly equivalenceClasses: readonly (readonly string[])[];
  readonly cuts: readonly CollapseCut[];
}

/** Names the relations that a statement's searches joined. */
export function printerFor({ levels, plan }: PlannedStatement): QueryPrinter {
  const used = new Set(levels.flatMap(({ graph }) => graph.baseRels.members()));
  const entries = new Set([...plan.relations, ...levels.flatMap(({ query }) => query.relations)]);
  return queryPrinter(
    levels[0].statement,
    [...entries].filter(({ id }) => used.has(id)),
  );
}

function describeCut({ settings }: PlannerLevel, { setting, needed, groups }: Cut, printer: QueryPrinter): CollapseCut {
  return { setting, limit: settings[setting], needed, groups: groups.map((group) => group.map(printer.alias)) };
}

export function describeCuts(planned: PlannedStatement): CollapseCut[] {
  const cut = planned.levels.filter((level) => level.cuts.length > 0 && !planned.ignoresCollapseLimits);
  const printer = cut.length > 0 ? printerFor(planned) : null;
  return printer ? cut.flatMap((level) => level.cuts.map((one) => describeCut(level, one, printer))) : [];
}

/** The levels that join anything, the outermost first. */
export function describeLevels(planned: PlannedStatement): JoinLevel[] {
  const joining = planned.levels.filter(({ graph }, i, all) => graph.relations.length > 1 || i === all.length - 1);
  const printer = joining.length > 0 ? printerFor(planned) : null;
  return printer ? joining.reverse().map((level) => describeLevel(level, printer)) : [];
}

function describeLevel(level: PlannerLevel, printer: QueryPrinter): JoinLevel {
  const { graph } = level;
  const named = (list: IdList): Joinlist =>
    list.map((item) => (typeof item === 'number' ? printer.alias(item) : named(item)));
  const aliases = (relids: Relids): string[] => graph.relationsIn(relids).map(({ id }) => printer.alias(id));
  const describeSpecial = (join: SpecialJoinInfo): SpecialJoin => {
    const partners = [join.commutesBelowLeft, join.commutesBelowRight, join.commutesAboveLeft, join.commutesAboveRight];
    return {
      type: join.type as SpecialJoin['type'],
      syntacticLeft: aliases(join.syntacticLeft),
      syntacticRight: aliases(join.syntacticRight),
      minLeft: aliases(join.minLeft),
      minRight: aliases(join.minRight),
      leftStrict: join.leftStrict,
      commutesWith: graph.specialJoins.flatMap(({ id }, i) => (partners.some((ids) => ids.has(id)) ? i : [])),
      uniqueBy: join.uniqueKeys?.exprs.map(printer.expression) ?? null,
    };
  };
  return {
    joinlist: named(level.joinlist),
    specialJoins: graph.specialJoins.map(describeSpecial),
    equivalenceClasses: graph.equivalences.all
      .filter(({ members }) => members.length > 1)
      .map(({ members }) => members.map(({ expr }) => printer.expression(expr))),
    cuts: level.cuts.map((cut) => describeCut(level, cut, printer)),
  };
}
