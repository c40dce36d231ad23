// docs/limits.md states these.
export const MAX_RULE_BYTES = 8192;
export const MAX_TOKENS = 1000;
export const MAX_BRACKETS = 32;
/** Of operations on one another's results, so also of a chain such as a + b + c. */
export const MAX_DEPTH = 100;
/** Operands and operators in a whole rule, with `value`, names of `let` and the left side of `in` counted at each use. */
export const MAX_PARTS = 5000;
export const MAX_OBJECTS = 64;
export const MAX_PATTERN_LENGTH = 512;
/** RE2's instructions, for all of a rule's patterns together. */
export const MAX_PATTERN_SIZE = 2000;
export const MAX_WINDOW_DAYS = 31;
export const MAX_MISTAKES = 20;
