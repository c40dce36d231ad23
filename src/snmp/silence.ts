import type { Failure } from './errors.js';

/** A refusal is an answer. */
export const isSilence = ({ reason, isAlive }: Failure): boolean =>
  !isAlive && (reason === 'noResponse' || reason === 'destinationUnreachable' || reason === 'badDestination');
