/** Switches for pgplan's own tests. They are not exported from the package, and neither may change a plan. */
export const internals = {
  /**
   * The join search skips work that PostgreSQL does, where the outcome is certain. Every such shortcut asks here, so
   * that a test can plan with and without them.
   */
  takesShortcuts: true,
  /** The counterpart of a server built with assertions. */
  checksInvariants: false,
};

/** Call it under `internals.checksInvariants`, so that the condition costs nothing otherwise. */
export function invariant(holds: boolean, what: string): asserts holds {
  if (!holds) throw new Error(`broken invariant: ${what}`);
}
