// RFC 2981's boolean and threshold tests, as pure functions from one state to the next.
// A state is five bits, which are stored: their meanings cannot change.

import type { Integer } from '../../snmp/value.js';
import type { BooleanTest, Comparison, ThresholdTest } from './work.js';

/** No value has been tested yet, so the start-up rule applies. */
export const FRESH = 0;
const TESTED = 1;
/** The boolean or rising event has fired, and is not armed again yet. */
export const HIGH = 2;
export const LOW = 4;
/** The start-up rule withheld the event, and the value has stayed on that side since. */
const HIGH_WITHHELD = 8;
const LOW_WITHHELD = 16;

/** Of a boolean test: whether it has run, and is not still withholding its event. */
export const hasBeenWell = (state: number): boolean => state !== FRESH && !(state & HIGH_WITHHELD);

/** Whether the step from `before` to `after` fires the event of `side`. */
export const fires = (before: number, after: number, side: number): boolean => (after & ~before & side) !== 0;

function compare(comparison: Comparison, value: Integer, operand: Integer): boolean {
  switch (comparison) {
    case 'unequal':
      return value !== operand;
    case 'equal':
      return value === operand;
    case 'less':
      return value < operand;
    case 'lessOrEqual':
      return value <= operand;
    case 'greater':
      return value > operand;
    case 'greaterOrEqual':
      return value >= operand;
  }
}

export function stepBoolean(test: BooleanTest, state: number, value: Integer): number {
  const withheld = state === FRESH ? !test.startup : (state & HIGH_WITHHELD) !== 0;
  if (!compare(test.comparison, value, test.value)) return TESTED;
  return TESTED | (withheld ? HIGH_WITHHELD : HIGH);
}

export function stepThreshold(test: ThresholdTest, state: number, value: Integer): number {
  const high = value >= test.rising;
  const low = value <= test.falling;
  let next = TESTED;
  if (high) next |= (state === FRESH ? !test.startupRising : state & HIGH_WITHHELD) ? HIGH_WITHHELD : HIGH;
  else if (!low) next |= state & HIGH;
  if (low) next |= (state === FRESH ? !test.startupFalling : state & LOW_WITHHELD) ? LOW_WITHHELD : LOW;
  else if (!high) next |= state & LOW;
  return next;
}
