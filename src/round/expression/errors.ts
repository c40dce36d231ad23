/** expErrorCode, in the order of its values. */
export const ERROR_CODES = [
  'invalidSyntax',
  'undefinedObjectIndex',
  'unrecognizedOperator',
  'unrecognizedFunction',
  'invalidOperandType',
  'unmatchedParenthesis',
  'tooManyWildcardValues',
  'recursion',
  'deltaTooShort',
  'resourceUnavailable',
  'divideByZero',
] as const;
export type ErrorCode = (typeof ERROR_CODES)[number];

export class ExpressionError extends Error {
  constructor(
    readonly code: ErrorCode,
    /** expErrorIndex: from 1, or 0 where no place is to blame. */
    readonly position: number,
    message: string,
  ) {
    super(message);
  }
}
