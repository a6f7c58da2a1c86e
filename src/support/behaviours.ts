// The one table of how the planners of PostgreSQL's versions differ.

export const SERVER_VERSIONS = [15, 16, 17, 18, 19] as const;

/** A major version of PostgreSQL that has a profile. */
export type ServerVersion = (typeof SERVER_VERSIONS)[number];

export interface History {
  /** The first version that behaves so. */
  readonly since: ServerVersion;
  /** The first version that no longer does. */
  readonly until?: ServerVersion;
  /** What such a server does, for its DBA. */
  readonly description: string;
}

const since = (version: ServerVersion, description: string): History => ({ since: version, description });

export const BEHAVIOURS = {
  chargesGinPageVisits: since(16, 'A GIN scan is charged CPU time for each page that it visits.'),
  countsCacheHitsFairly: since(
    16,
    'Memoize is expected to hit more often when not all keys fit, and its keys count as memory.',
  ),
  dropsImpliedOuterJoinConditions: since(
    16,
    'An outer join does not test an equality whose two sides are both pinned to one constant.',
  ),
  dropsRedundantGroupKeys: since(16, 'GROUP BY and DISTINCT leave out keys that are constant or equal to another key.'),
  indentsXml: since(16, 'XMLSERIALIZE is printed with INDENT or NO INDENT.'),
  hasParallelOuterHashJoins: since(16, 'Right and full hash joins can run in parallel.'),
  hasRightAntiJoins: since(16, 'An anti join may be done with its two tables swapped, as a Right Anti Join.'),
  memoizesUnions: since(16, 'A UNION ALL or an inherited table can stand under a Memoize.'),
  mergesByOrderPrefix: since(
    16,
    'A merge join sorts in the direction of ORDER BY if its keys are the leading ones of that.',
  ),
  prefersIncrementalSorts: since(
    16,
    'Partly sorted rows always get an Incremental Sort, which is no longer costed 50% high.',
  ),
  presortsForAggregates: since(
    16,
    'Aggregates with ORDER BY or DISTINCT can take their order from a Sort or an index below.',
  ),
  provesPartitionedUniqueness: since(
    16,
    'A unique index of a partitioned table lets joins to it be removed or cut short.',
  ),
  scansAnyIndexForward: since(
    16,
    'EXPLAIN in JSON calls the direction of an unordered index scan Forward, not NoMovement.',
  ),
  sharesCommutedClauses: since(16, 'A join condition a = b and its mirror b = a are one, with one set of estimates.'),
  simplifiesWindowFrames: since(
    16,
    'Ranking functions such as row_number() get the cheapest window frame, and share windows.',
  ),
  skipsCostOfIdleNodes: since(16, 'A Subquery Scan that does nothing costs nothing.'),
  sortsAnyInputForDistinct: since(
    16,
    'DISTINCT can use an Incremental Sort, and is a Limit when all its keys are constant.',
  ),
  tracksNulledColumns: since(
    16,
    'Conditions above and below an outer join can use foreign keys, equalities and constants like any other.',
  ),

  bracketsIsDocument: since(17, 'IS DOCUMENT is printed in brackets.'),
  sizesAntiJoinedRowMarks: since(17, 'Under FOR UPDATE, an empty table in a NOT EXISTS counts towards the row width.'),
  appendsForFastStart: since(17, 'Under a LIMIT, the members of an Append may be those that start fastest.'),
  chargesWindowStartup: since(17, 'A window function is charged for the rows that it reads before its first result.'),
  chargesMoreForForeignRows: since(17, 'A row that postgres_fdw fetches costs 0.2 by default, and not 0.01.'),
  deduplicatesCacheKeys: since(17, 'A value appears only once among the keys of a Memoize.'),
  dropsContradictedScans: since(
    17,
    'A table whose conditions contradict each other is not scanned under a One-Time Filter, but dropped.',
  ),
  dropsRedundantPartitionKeys: since(17, 'PARTITION BY leaves out keys that are constant or equal to another key.'),
  estimatesArrayLengths: since(17, 'The length of an array column is taken from its statistics, and is not always 10.'),
  expandsRangeContainment: since(
    17,
    'A test for a value within a constant range becomes two comparisons, which an index can use.',
  ),
  forgetsRemovedJoins: since(
    17,
    'A join that is removed as needless leaves no trace: no columns read, no share of the collapse limits.',
  ),
  joinsLateralPartitions: since(
    17,
    'A partitioned table that reads another one laterally can be joined to it partitionwise.',
  ),
  keepsConditionsOfCommutingJoins: since(
    17,
    'An outer join that can change places with another keeps a condition that constants imply.',
  ),
  mergesIntoViews: since(17, 'The target of MERGE may be a view.'),
  mergesSortedUnions: since(17, 'UNION can merge sorted inputs, and its hashing can spill to disk.'),
  namesSubplanResults: since(17, 'EXPLAIN shows what is compared with a subplan, and (InitPlan 1).col1 for $0.'),
  prefersIncrementalSortsInWorkers: since(
    17,
    'Workers sort partly sorted rows incrementally, and sort for DISTINCT too.',
  ),
  prunesByUnknown: since(17, 'IS UNKNOWN and IS NOT UNKNOWN prune the partitions of a boolean key.'),
  pullsUpCorrelatedIn: since(17, 'An IN subquery that refers to the outer query can become a semi join.'),
  reducesNullTests: since(17, 'IS NULL and IS NOT NULL on a NOT NULL column are decided while planning.'),
  reordersGroupKeys: since(17, 'GROUP BY can take its keys in the order of an index or of ORDER BY.'),
  runsInitPlansInWorkers: since(17, 'A subquery that has InitPlans of its own can still run in parallel.'),
  searchesArraysInOneScan: since(17, 'A B-tree takes an IN list in one ordered scan, on any of its columns.'),
  seesThroughCtes: since(17, 'A materialized CTE passes on the statistics and the sort order of its columns.'),
  sortsDistancesIncrementally: since(
    17,
    'A GiST index can give the first keys of an ORDER BY, and an Incremental Sort the rest.',
  ),
  sortsFilteredRowsOfMergeAppend: since(
    17,
    'The sorts under a Merge Append are costed for the rows that pass, not for whole tables.',
  ),

  countsStatesInPlannedPartitions: since(18, 'Planned Partitions allows for the memory of the aggregates.'),
  keepsWidthOfEmptySorts: since(18, 'A Sort of a table that is known to be empty has no width.'),
  appendsForRowsWanted: since(18, 'The members of an Append are chosen for the number of rows that a LIMIT asks for.'),
  comparesSetInputsDirectly: since(
    18,
    'INTERSECT and EXCEPT read their two inputs side by side, and can use their order.',
  ),
  compilesHashing: since(
    18,
    'JIT compiles the hashing of a join or a set operation as one function, and so counts others.',
  ),
  countsDisabledNodes: since(18, 'A step that an enable_* setting forbids is marked, and costs no ten billion more.'),
  countsLeaderAmongWorkers: since(18, 'The rows that a Gather collects include the share of the leader.'),
  dropsGroupKeysByUniqueIndex: since(
    18,
    'Any unique NOT NULL index makes other GROUP BY columns needless, not just the primary key.',
  ),
  dropsRedundantSemiJoinKeys: since(
    18,
    'The right side of a semi join is not made distinct on constant or repeated keys.',
  ),
  hasCompactHashEntries: since(18, 'A hash aggregate takes less memory a group, and so spills to disk later.'),
  hasRightSemiJoins: since(18, 'A semi join may hash either table, as a Hash Right Semi Join.'),
  hasSkipScans: since(18, 'A B-tree scan can skip over leading columns that have no equality condition.'),
  joinsAcrossPlaceholders: since(
    18,
    'A LATERAL value computed from several tables no longer restricts the join order.',
  ),
  joinsPartitionsByAnyEquality: since(
    18,
    'A join is partitionwise even if its partition keys are equal only through other conditions.',
  ),
  knowsSingleGroupKeyIsUnique: since(18, 'The only GROUP BY column of a subquery is known to be unique in estimates.'),
  materializesInParallelLoops: since(18, 'A parallel nested loop may materialize its inner side.'),
  memoizesMoreLaterally: since(
    18,
    'A pulled-up LATERAL subquery that computes values from the outer row can be memoized.',
  ),
  memoizesOnlyWholeConditions: since(
    18,
    'A unique inner side is memoized only if its scan tests each of the join conditions.',
  ),
  prunesWrittenPartitions: since(
    18,
    'Partitions that are pruned at start-up also leave the list of those that a statement writes.',
  ),
  removesSelfJoins: since(18, 'A table that is joined to itself on a unique key is scanned only once.'),
  reordersDistinctKeys: since(18, 'DISTINCT can take its keys in the order of an index.'),
  returnsOldAndNew: since(18, 'RETURNING can read the row before and after the change, as old and new.'),
  searchesOrsAsArrays: since(18, 'Conditions such as x = 1 OR x = 2 are searched for in an index as one IN list.'),
  seesThroughPlaceholders: since(
    18,
    'A value that a pulled-up subquery computes below an outer join keeps its statistics.',
  ),
  showsWindowDefinitions: since(18, 'EXPLAIN names each window and shows its definition.'),
  sizesBucketsByExtendedStatistics: since(
    18,
    'A hash join on several columns uses extended statistics for its bucket size.',
  ),
  sortsMergeInputIncrementally: since(18, 'The outer side of a merge join may get an Incremental Sort.'),
  sumsTuplesOfChildren: since(
    18,
    'Distinct values of a partitioned table or UNION ALL are scaled by its rows before filtering.',
  ),
  tracksGroupedValues: since(
    18,
    'Grouped expressions are known to be NULL in some grouping sets, and HAVING moves below them.',
  ),
  turnsValuesIntoArrays: since(18, 'x IN (VALUES ...) becomes an IN list, and not a join.'),
  wrapsFewerLateralValues: since(18, 'A LATERAL subquery under an outer join constrains the join order less.'),

  aggregatesEagerly: since(19, 'Rows may be partly aggregated before they are joined.'),
  countsFinalGroupsOfPartialRows: since(
    19,
    'The groups of a Finalize Aggregate are estimated from the partial groups that reach it.',
  ),
  estimatesBooleanFunctions: since(
    19,
    'A condition that calls a Boolean function can use statistics on that expression.',
  ),
  estimatesNotInWithNull: since(19, 'NOT IN with a NULL in its list is expected to pass no row.'),
  excludesIndexMetapage: since(19, 'The first page of an index is not counted among those that a search reads.'),
  foldsByNotNull: since(
    19,
    'NOT NULL columns simplify COALESCE, IS DISTINCT FROM, count() and null tests anywhere in a query.',
  ),
  keepsOrdersForLaterSteps: since(
    19,
    'A sort order is kept for ORDER BY or a window even when another step comes first.',
  ),
  keepsWholeJoinOfPartitions: since(
    19,
    'The last join of partitioned tables need not be partitionwise if that costs more.',
  ),
  plansDistinctSemiJoinSides: since(
    19,
    'The right side of a semi join can be made distinct in index order or in parallel.',
  ),
  prefersEnabledSubplans: since(19, 'Of a plain and a hashed SubPlan, the one with fewer disabled steps is chosen.'),
  provesAntiJoinsByNotNull: since(19, 'LEFT JOIN ... WHERE b.x IS NULL is an anti join for any NOT NULL column x.'),
  provesAntiJoinsUnique: since(19, 'An anti join to a unique key is known to be one, and can use a Memoize.'),
  prunesThroughPlaceholders: since(
    19,
    'A condition on a column of a subquery prunes partitions under grouping sets too.',
  ),
  pullsUpNotIn: since(19, 'NOT IN becomes an anti join if neither side can be NULL.'),
  scansTidRangesInParallel: since(19, 'A Tid Range Scan can run in parallel.'),
  sizesBucketsByCommonestValue: since(
    19,
    'The fullest bucket of a hash join is as large as the share of its most common value.',
  ),
  sizesHashedSetsWithBuckets: since(
    19,
    'The memory for a hashed SubPlan, INTERSECT or EXCEPT includes its bucket array.',
  ),
  skipsEmptySetInputs: since(19, 'UNION, INTERSECT and EXCEPT leave out inputs that are known to be empty.'),
  sortsAppendMembersIncrementally: since(
    19,
    'A member of an ordered Append or Merge Append may get an Incremental Sort.',
  ),
  tiesInnerNodesToJoinSwitch: since(19, 'A join method that is switched off gets no Materialize or Memoize.'),
  weighsSetOperationWidths: since(19, 'The row width of a set operation is the mean of its inputs.'),
  weighsStartupOfParallelPaths: since(19, 'Under a LIMIT, a parallel plan may be chosen for starting sooner.'),
  leavesSubqueriesUnnamed: since(19, 'EXPLAIN says unnamed_subquery for "*SELECT*" and "ANY_subquery".'),
  namesSubplansByKind: since(19, 'EXPLAIN names subplans for their kind, such as InitPlan expr_1.'),
  showsCacheEstimates: since(19, 'EXPLAIN shows the capacity, keys and hit rate that it expects of a Memoize.'),
  showsReplacedNodes: since(19, 'EXPLAIN says which scan, join or aggregate a Result stands in for.'),
};
