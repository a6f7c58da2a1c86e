/** A stretch of SQL, and where it stands. */
export interface PlacedSql {
  readonly sql: string;
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
  /** Absent where the file has the SQL escaped in a record that starts at `line`, as CSV and JSON do. */
  readonly column?: number;
}

export interface SetupStep extends PlacedSql {
  /** It is one of the workload's statements too, and has its errors there. */
  readonly isPlanned?: boolean;
}

export interface WorkloadStatement extends PlacedSql {
  /** Unique in the workload: that of its `-- name:` line, or else one made from its text. */
  readonly name: string;
  /** `named` and `unnamed` statements were written in a file, and a `recorded` one was seen to run. */
  readonly origin: 'named' | 'unnamed' | 'recorded';
  /** A digest of its text. It stays when the layout changes, and for a logged statement when the constants do. */
  readonly fingerprint: string;
  /** How often it is called. */
  readonly weight: number;
  /** The values that a log recorded for `$1`, `$2` and so on. */
  readonly params?: readonly (string | null)[];
  /** The SET and DDL statements before it in its file. */
  readonly setup: readonly SetupStep[];
}

/** The statements that an application runs. It is plain data. */
export interface Workload {
  readonly statements: readonly WorkloadStatement[];
  /** What was left out while reading, one line each. */
  readonly warnings: readonly string[];
}
