import type { Failure } from '../../snmp/errors.js';
import { EMPTY_OID, type Oid } from '../../snmp/oid.js';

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
type ErrorCode = (typeof ERROR_CODES)[number];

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

/** The failure that an error comes to, where a limit is to blame for it. */
export const shortageOf = ({ code, message }: Pick<ExpressionError, 'code' | 'message'>): Failure | undefined =>
  code === 'tooManyWildcardValues' || code === 'resourceUnavailable'
    ? { reason: 'localResourceLack', detail: message }
    : undefined;

export interface ErrorReport {
  readonly code: ErrorCode;
  readonly position: number;
  readonly message: string;
  readonly instance: Oid;
}

export const reportOf = ({ code, position, message }: ExpressionError, instance = EMPTY_OID): ErrorReport => ({
  code,
  position,
  message,
  instance,
});
