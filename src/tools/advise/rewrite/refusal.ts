/** Ends a rewrite that cannot be shown to be safe. Its message completes "The SQL cannot be rewritten safely: ". */
export class Refusal extends Error {}
