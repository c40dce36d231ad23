// What one reply of a device says to a sample.

import { errorCode, errorStatus, type Failure } from '../errors.js';
import { SYS_UP_TIME_INSTANCE } from '../oid.js';
import { isException, Tag, type Value } from '../value.js';
import type { ReceivedPdu } from '../wire/received-pdu.js';
import { Cells } from './cells.js';
import type { ColumnWalk } from './column-walk.js';
import { SOLE_INSTANCE } from './instances.js';
import { ABSENT, type Reading, type Stamp } from './sample.js';

const NO_SUCH_NAME = errorCode('noSuchName');

export const NO_PROGRESS: Failure = { reason: 'genErr', detail: 'the reply holds nothing of what was asked' };

export function upTimeIn(reply: ReceivedPdu): number | undefined {
  if (reply.errorStatus !== 0) return undefined;
  const index = reply.index();
  const at = index.find(SYS_UP_TIME_INSTANCE);
  return at >= 0 && index.type(at) === Tag.timeTicks ? index.number(at) : undefined;
}

export const stampOf = (reply: ReceivedPdu, withUpTime: boolean): Stamp => ({
  upTime: withUpTime ? upTimeIn(reply) : undefined,
  time: reply.time,
});

export function exactReading({ type, value }: Value, stamps: readonly [Stamp]): Reading {
  if (isException(type)) return ABSENT;
  const cells = Cells.blank(1);
  cells.set(0, type, value);
  return { instances: SOLE_INSTANCE, count: 1, cells, stamps, complete: true, failure: undefined };
}

export const failureOf = (reply: ReceivedPdu): Failure =>
  reply.errorStatus === 0 ? NO_PROGRESS : { reason: errorStatus(reply.errorStatus) };

/** The position of what a noSuchName is about, among `count` names behind `skipped` others. */
export function culprit(reply: ReceivedPdu, skipped: number, count: number): number | undefined {
  if (reply.errorStatus !== NO_SUCH_NAME) return undefined;
  const at = skipped + count === 1 ? 0 : reply.errorIndex - 1 - skipped;
  return at >= 0 && at < count ? at : undefined;
}

/**
 * Gives each walk its share of a reply, and tells whether any got further. Only its position says whose a binding is,
 * so a disorderly reply to several walks is of no use: one would skip rows, or take another's name for its own end.
 */
export function distribute(reply: ReceivedPdu, skipped: number, walks: readonly ColumnWalk[]): boolean {
  const index = reply.index();
  const step = walks.length;
  const rows = walks.map((walk, at) => walk.orderlyRows(index, skipped + at, step));
  if (step > 1 && rows.includes(-1)) return false;
  const stamp = stampOf(reply, skipped > 0);
  let advanced = false;
  for (let at = 0; at < step; at++) {
    if ((walks[at] as ColumnWalk).take(index, skipped + at, step, stamp, rows[at] as number)) advanced = true;
  }
  return advanced;
}
