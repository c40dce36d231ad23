// When two samples may be subtracted, and what their difference is. RFC 2981 and RFC 2982 agree on this.

import { type Datum, type Integer, isInteger, narrow, Tag } from '../snmp/value.js';
import type { Measures } from './measures.js';
import type { Sheet } from './sheet.js';

/** Where a Counter32 or a TimeTicks begins again. */
export const WRAP = 2 ** 32;
/** How far a device's clock and ours may disagree between two samples: this many ticks, and a share of the interval. */
const SLACK_TICKS = 300;
const SLACK_SHARE = 0.05;

export type DiscontinuityType = 'timeTicks' | 'timeStamp' | 'dateAndTime';

/** Whether a clock such as sysUpTime was reset between two readings. A wrap in step with the time elapsed is no reset. */
export function clockWasReset(before: number, after: number, elapsedMs: number): boolean {
  const elapsed = elapsedMs / 10;
  const slack = SLACK_TICKS + elapsed * SLACK_SHARE;
  if (after < before) return Math.abs(after + WRAP - before - elapsed) > slack;
  // It may have passed its old value since a reset, but it cannot then cover the whole interval.
  return after > before && after < elapsed - slack;
}

export function isUsableMarker(kind: DiscontinuityType, type: Tag): boolean {
  return type === (kind === 'dateAndTime' ? Tag.octetString : Tag.timeTicks);
}

/** A TimeTicks marker runs, and tells by falling back. The other two stand still, and tell by changing. */
export function markerMoved(kind: DiscontinuityType, before: Datum, after: Datum, elapsedMs: number): boolean {
  if (before === after) return false;
  if (kind !== 'timeTicks' || typeof before !== 'number' || typeof after !== 'number') return true;
  return clockWasReset(before, after, elapsedMs);
}

export function subtract(after: Integer, before: Integer): Integer {
  return typeof after === 'number' && typeof before === 'number'
    ? after - before
    : narrow(BigInt(after) - BigInt(before));
}

/** RFC 2981's deltaValue: unsigned arithmetic for unsigned types. Undefined for a Counter64 that fell, as none ever wraps. */
function deltaValue(type: Tag, before: Integer, after: Integer): Integer | undefined {
  const difference = subtract(after, before);
  if (difference >= 0 || type === Tag.integer) return difference;
  return type === Tag.counter64 ? undefined : Number(difference) + WRAP;
}

/** When a sample was taken, as far as deltas care. */
export interface Moment {
  /** When it arrived, on the agent's clock. */
  readonly time: number;
  readonly sysUpTime: number | undefined;
  /** No round was missed since the one before, and both began on time. */
  readonly follows: boolean;
  /** Takes the values that are tested, where somebody wants to see them. */
  readonly measures?: Measures | undefined;
}

/** Notes the moment in the sheet, and tells whether it goes on from the one before with no reboot between. */
export function continues(sheet: Sheet, { time, sysUpTime, follows }: Moment): boolean {
  const before = sheet.upTime;
  const elapsedMs = time - sheet.time;
  sheet.time = time;
  sheet.upTime = sysUpTime;
  // A device that has sysUpTime only now and then may have rebooted unseen.
  if (before === undefined || sysUpTime === undefined) return follows && before === sysUpTime;
  return follows && !clockWasReset(before, sysUpTime, elapsedMs);
}

/**
 * Puts a reading in the place of the one before, and gives their deltaValue if they have one. It uses the sheet's marks
 * of the column's number, for what a Counter64 fell from.
 */
export function advance(sheet: Sheet, column: number, row: number, type: Tag, value: Datum): Integer | undefined {
  const { cells } = sheet;
  const cell = column * sheet.count + row;
  const before = cells.type(cell) === type ? cells.get(cell) : null;
  cells.set(cell, type, value);
  if (!isInteger(before) || !isInteger(value)) return undefined;
  if (type === Tag.counter64 && value !== before) {
    const peak = sheet.mark(column, row);
    sheet.setMark(column, row, value < before ? (peak ?? before) : undefined);
    // Most of this step only makes up for the fall, so the low reading was a glitch and no reset.
    if (peak !== undefined && value >= peak && subtract(peak, before) > subtract(value, peak)) return undefined;
  }
  return deltaValue(type, before, value);
}
