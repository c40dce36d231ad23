// When two samples may be subtracted, and what their difference is. Triggers and expressions both use this.
import { type Datum, type Integer, isInteger, narrow, Tag } from '../snmp/value.js';

const WRAP = 2 ** 32;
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
export function deltaValue(type: Tag, before: Integer, after: Integer): Integer | undefined {
  const difference = subtract(after, before);
  if (difference >= 0 || type === Tag.integer) return difference;
  return type === Tag.counter64 ? undefined : Number(difference) + WRAP;
}

/** What a Counter64 fell from, for as long as it has not moved since. */
export function fellFrom(type: Tag, known: Integer | undefined, before: Datum, after: Datum): Integer | undefined {
  if (type !== Tag.counter64 || !isInteger(before) || !isInteger(after) || after > before) return undefined;
  return known ?? (after < before ? before : undefined);
}

/** Whether most of a step only makes up for a fall: the low reading was a glitch, and no reset. */
export const bouncesBack = (peak: Integer | undefined, before: Integer, after: Integer): boolean =>
  peak !== undefined && after >= peak && subtract(peak, before) > subtract(after, peak);

/** Follows one place from round to round, and tells whether a sample continues the one before. */
export class Continuity {
  /** Between the latest two samples. */
  elapsedMs = 0;
  #round = Number.NaN;
  #time = 0;
  #sysUpTime: number | undefined;

  /** False after a round without a sample, or a reboot, and both at and after a sample that was off its time. */
  advance(
    round: { readonly number: number; readonly time: number; readonly isOffTime: boolean },
    sysUpTime: number | undefined,
  ): boolean {
    const before = this.#sysUpTime;
    const adjacent = round.number === this.#round + 1 && !round.isOffTime;
    this.elapsedMs = round.time - this.#time;
    this.#round = round.isOffTime ? Number.NaN : round.number;
    this.#time = round.time;
    this.#sysUpTime = sysUpTime;
    // A device that has sysUpTime only now and then may have rebooted unseen.
    if (before === undefined || sysUpTime === undefined) return adjacent && before === sysUpTime;
    return adjacent && !clockWasReset(before, sysUpTime, this.elapsedMs);
  }

  interrupt(): void {
    this.#round = Number.NaN;
  }
}
