// In PostgreSQL: DEFAULT_EQ_SEL, in selfuncs.h.

/** PostgreSQL's guesses for when statistics say nothing. */
export const DEFAULT_EQUALITY = 0.005;
export const DEFAULT_INEQUALITY = 1 / 3;
export const DEFAULT_RANGE = 0.005;
export const DEFAULT_PATTERN = 0.005;
export const DEFAULT_MATCHING = 0.01;
export const DEFAULT_NULL = 0.005;
export const DEFAULT_UNKNOWN_CONDITION = 0.5;
export const DEFAULT_FUNCTION = 0.3333333;
export const DEFAULT_DISTINCT = 200;
export const DEFAULT_ARRAY_LENGTH = 10;
