// The part of guidance that says what to choose. Hints name relations as the SQL does, and are bound to them level by
// level: a subquery may be planned twice, and a partition has no id before its parent is expanded.

/** The ways to read, join and collect rows, as bits. PostgreSQL's counterpart is `pgs_mask`. */
export const Method = {
  seqScan: 1 << 0,
  indexScan: 1 << 1,
  indexOnlyScan: 1 << 2,
  bitmapScan: 1 << 3,
  tidScan: 1 << 4,
  /** Taking note that an index has all the columns. Without it, what would be an index-only scan is a plain one. */
  coveringIndex: 1 << 5,
  append: 1 << 6,
  plainLoop: 1 << 7,
  materializedLoop: 1 << 8,
  memoizedLoop: 1 << 9,
  plainMerge: 1 << 10,
  materializedMerge: 1 << 11,
  hashJoin: 1 << 12,
  gather: 1 << 13,
  gatherMerge: 1 << 14,
  /** Any step that runs in one process. */
  serial: 1 << 15,
} as const;

/** A union of `Method` bits. */
export type Methods = number;

export const ANY_SCAN = Method.seqScan | Method.indexScan | Method.indexOnlyScan | Method.bitmapScan | Method.tidScan;
export const ANY_LOOP = Method.plainLoop | Method.materializedLoop | Method.memoizedLoop;
export const ANY_MERGE = Method.plainMerge | Method.materializedMerge;
export const ANY_JOIN = ANY_LOOP | ANY_MERGE | Method.hashJoin;

export interface ObjectName {
  readonly schema?: string;
  readonly name: string;
}

export interface RelationName {
  readonly alias: string;
  /** Which of a level's relations with this alias, from 1. */
  readonly occurrence?: number;
  readonly partition?: ObjectName;
  /** The subquery that it is planned in. */
  readonly plan?: string;
}

/** Joined from left to right. Where `hasSides` is set, each member is the inner side of its join. */
export interface JoinGroup {
  readonly members: readonly (RelationName | JoinGroup)[];
  readonly hasSides: boolean;
}

interface Choice {
  readonly methods: Methods;
  /** Whether any method will do but these. */
  readonly isBan?: boolean;
}

interface Demands {
  scan: Choice & { readonly indexes: readonly ObjectName[]; readonly arePatterns?: boolean };
  /** The table is planned as if it lacked these. */
  'hide-indexes': { readonly indexes: readonly ObjectName[] };
  /** For the join of just these relations. */
  join: Choice;
  /** For the join that has just these on its inner side. */
  'inner-side': Choice;
  order: { readonly order: JoinGroup };
  'semi-join': { readonly makesDistinct: boolean };
  /** `methods` is `gather`, `gatherMerge` or `serial`. */
  gather: Choice;
  partitionwise: object;
  workers: { readonly workers: number; readonly isForced: boolean };
  rows: { readonly change: 'set' | 'add' | 'multiply'; readonly value: number };
  setting: { readonly name: string; readonly value: string };
  /** One that the extension passes over, whatever the statement. */
  void: { readonly reason: string };
}

export type HintKind = keyof Demands;
export type Demand<Kind extends HintKind = HintKind> = {
  [Each in Kind]: { readonly kind: Each } & Demands[Each];
}[Kind];

export type Hint<Kind extends HintKind = HintKind> = Demand<Kind> & {
  /** As messages show it. */
  readonly text: string;
  readonly relations: readonly RelationName[];
};

export type HintExtension = 'pg_hint_plan' | 'pg_plan_advice';

/** The two extensions get their way by different means, which show in the plan where a hint is partial or impossible. */
export interface HintSet {
  readonly extension: HintExtension;
  readonly hints: readonly Hint[];
}

export function namesIn(member: RelationName | JoinGroup): RelationName[] {
  return 'alias' in member ? [member] : member.members.flatMap(namesIn);
}
