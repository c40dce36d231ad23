/** RFC 3416's error-status values; the position is the code. */
export const ERROR_STATUSES = [
  'noError',
  'tooBig',
  'noSuchName',
  'badValue',
  'readOnly',
  'genErr',
  'noAccess',
  'wrongType',
  'wrongLength',
  'wrongEncoding',
  'wrongValue',
  'noCreation',
  'inconsistentValue',
  'resourceUnavailable',
  'commitFailed',
  'undoFailed',
  'authorizationError',
  'notWritable',
  'inconsistentName',
] as const;
export type ErrorStatus = (typeof ERROR_STATUSES)[number];

export const errorCode = (status: ErrorStatus): number => ERROR_STATUSES.indexOf(status);

export const errorStatus = (code: number): ErrorStatus => ERROR_STATUSES[code] ?? 'genErr';

/** RFC 2981's FailureReason: why a request came to nothing. */
export type FailureReason =
  | ErrorStatus
  | 'localResourceLack'
  | 'badDestination'
  | 'destinationUnreachable'
  | 'noResponse'
  | 'badType'
  | 'sampleOverrun';

export const FAILURE_CODES = {
  ...Object.fromEntries(ERROR_STATUSES.map((status, code) => [status, code])),
  localResourceLack: -1,
  badDestination: -2,
  destinationUnreachable: -3,
  noResponse: -4,
  badType: -5,
  sampleOverrun: -6,
} as Record<FailureReason, number>;

export interface Failure {
  readonly reason: FailureReason;
  /** For the log. It holds no secret. */
  readonly detail?: string;
  /** Beside noResponse: the device answers other requests, so it is not down. */
  readonly isAlive?: true;
}

/** Nothing was heard from the device. A refusal is an answer. */
export const isUnanswered = ({ reason, isAlive }: Failure): boolean =>
  !isAlive && (reason === 'noResponse' || reason === 'destinationUnreachable' || reason === 'badDestination');

/** A request's refusal, as its Response-PDU will report it. */
export class SnmpError extends Error {
  constructor(
    readonly status: ErrorStatus,
    message: string = status,
    /** The binding at fault, from 1; 0 while that is not known. */
    public index = 0,
  ) {
    super(message);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
