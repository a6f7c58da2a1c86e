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
  hasRightAntiJoins: since(16, 'An anti join may be done with its two tables swapped, as a Right Anti Join.'),

  namesSubplanResults: since(17, 'EXPLAIN shows what is compared with a subplan, and (InitPlan 1).col1 for $0.'),

  countsDisabledNodes: since(18, 'A step that an enable_* setting forbids is marked, and costs no ten billion more.'),
  hasRightSemiJoins: since(18, 'A semi join may hash either table, as a Hash Right Semi Join.'),
  hasSkipScans: since(18, 'A B-tree scan can skip over leading columns that have no equality condition.'),
  removesSelfJoins: since(18, 'A table that is joined to itself on a unique key is scanned only once.'),
  showsWindowDefinitions: since(18, 'EXPLAIN names each window and shows its definition.'),

  namesSubplansByKind: since(19, 'EXPLAIN names subplans for their kind, such as InitPlan expr_1.'),
  showsReplacedNodes: since(19, 'EXPLAIN says which scan, join or aggregate a Result stands in for.'),
};
