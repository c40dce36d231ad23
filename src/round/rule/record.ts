// What a rule knows of one row, and the one function that changes it.

import type { Sheet } from '../sheet.js';
import { MISSES_TO_GO } from '../verdict.js';
import type { RuleWork } from './work.js';

/** What a sample shows of a row. UNSEEN is nothing at all, and BETWEEN is neither `when` nor `until`. */
export const [UNSEEN, WELL, BETWEEN, WRONG, NO_VALUE, LEFT_OUT, MISSING] = [0, 1, 2, 3, 4, 5, 6];
/** In place of a name's hash, which is positive. */
export const [UNREAD, NAMELESS] = [0, -1];

const FORGET_MS = 30 * 86_400_000;

export interface RowRecord {
  readonly name: number;
  /** Another row has had the same name, so only the index tells them apart. */
  readonly isShared: boolean;
  /** Its name has gone on to a newer row, and the device has kept this one. It raises nothing until it is well. */
  readonly isStale: boolean;
  /** It has had a value, and is watched. */
  readonly isWatched: boolean;
  readonly wasWell: boolean;
  /** Of its alarm; 0 while it has none. */
  readonly ticket: number;
  /** The samples running that speak for a raise or, with an alarm, for its end; and when the first of them began. */
  readonly streak: number;
  readonly since: number;
  /** The whole samples running that have not shown it. */
  readonly missed: number;
  /** Since when it is missing or left out. */
  readonly goneAt: number | undefined;
  readonly finding: number;
}

export const NEW_RECORD: RowRecord = {
  name: UNREAD,
  isShared: false,
  isStale: false,
  isWatched: false,
  wasWell: false,
  ticket: 0,
  streak: 0,
  since: 0,
  missed: 0,
  goneAt: undefined,
  finding: UNSEEN,
};

export const hasValue = (finding: number): boolean => finding >= WELL && finding <= WRONG;

export const isForgotten = ({ goneAt, ticket }: RowRecord, time: number): boolean =>
  ticket === 0 && goneAt !== undefined && time - goneAt > FORGET_MS;

/** `ticket` is for the alarm, if this raises one. */
export function nextRecord(
  record: RowRecord,
  finding: number,
  time: number,
  { holdDown, settle, startup, startupIf }: Pick<RuleWork, 'holdDown' | 'settle' | 'startup' | 'startupIf'>,
  ticket: number,
): readonly [next: RowRecord, transition?: 'raised' | 'recovered' | 'withdrawn'] {
  if (finding === UNSEEN) return [record];
  if (finding === NO_VALUE) return [{ ...record, finding, missed: 0 }];
  const fires = record.ticket > 0;
  if (!hasValue(finding)) {
    const missed = finding === MISSING ? Math.min(MISSES_TO_GO, record.missed + 1) : 0;
    const gone = { ...record, finding, missed, goneAt: record.goneAt ?? time };
    if (finding === MISSING && missed < MISSES_TO_GO) return [gone];
    return [{ ...gone, isWatched: false, ticket: 0, streak: 0, since: 0 }, fires ? 'withdrawn' : undefined];
  }
  const wasWell = finding === WELL || (record.wasWell && !isForgotten(record, time));
  const isStale = record.isStale && finding !== WELL;
  const seen = { ...record, finding, missed: 0, goneAt: undefined, isWatched: true, wasWell, isStale };
  const counts = fires ? finding === WELL : finding === WRONG && !isStale && (startup || wasWell);
  if (!counts) return [{ ...seen, streak: 0, since: 0 }];
  const { samples, ms } = fires ? settle : holdDown;
  const [streak, since] = [record.streak + 1, record.streak > 0 ? record.since : time];
  if (streak < samples || time - since < ms) return [{ ...seen, streak, since }];
  const decided = { ...seen, streak: 0, since: 0 };
  if (fires) return [{ ...decided, ticket: 0 }, 'recovered'];
  // A row that `startup` has once let raise is in use, as if it had been well.
  return [{ ...decided, ticket, wasWell: wasWell || startupIf !== undefined }, 'raised'];
}

// In a sheet, a record is the first columns and the flags.
const [NAME, TICKET, STREAK, SINCE, GONE_AT] = [0, 1, 2, 3, 4];
export const RECORD_WIDTH = 5;

const FINDING_BITS = 7;
const MISSED_SHIFT = 3;
const [SHARED, STALE, WATCHED, WAS_WELL, GONE, COUNTING] = [32, 64, 128, 256, 512, 1024];

export const findingAt = ({ flags }: Sheet, row: number): number => (flags[row] as number) & FINDING_BITS;
export const nameAt = ({ cells, count }: Sheet, row: number): number => cells.numbers[NAME * count + row] as number;
export const ticketAt = ({ cells, count }: Sheet, row: number): number => cells.numbers[TICKET * count + row] as number;
export const isWatchedAt = ({ flags }: Sheet, row: number): boolean => ((flags[row] as number) & WATCHED) !== 0;

/** Whether this finding would change nothing, as nearly all do. */
export const isAtRest = ({ flags }: Sheet, row: number, finding: number): boolean =>
  ((flags[row] as number) & (FINDING_BITS | COUNTING)) === finding;

export function recordAt({ flags, cells: { numbers }, count }: Sheet, row: number): RowRecord {
  const bits = flags[row] as number;
  return {
    name: numbers[NAME * count + row] as number,
    isShared: (bits & SHARED) !== 0,
    isStale: (bits & STALE) !== 0,
    isWatched: (bits & WATCHED) !== 0,
    wasWell: (bits & WAS_WELL) !== 0,
    ticket: numbers[TICKET * count + row] as number,
    streak: numbers[STREAK * count + row] as number,
    since: numbers[SINCE * count + row] as number,
    missed: (bits >> MISSED_SHIFT) & 3,
    goneAt: bits & GONE ? numbers[GONE_AT * count + row] : undefined,
    finding: bits & FINDING_BITS,
  };
}

export function putRecord({ flags, cells: { numbers }, count }: Sheet, row: number, record: RowRecord): void {
  const { missed, streak, goneAt } = record;
  flags[row] =
    record.finding |
    (missed << MISSED_SHIFT) |
    (record.isShared ? SHARED : 0) |
    (record.isStale ? STALE : 0) |
    (record.isWatched ? WATCHED : 0) |
    (record.wasWell ? WAS_WELL : 0) |
    (goneAt === undefined ? 0 : GONE) |
    (streak > 0 || (missed > 0 && missed < MISSES_TO_GO) ? COUNTING : 0);
  numbers[NAME * count + row] = record.name;
  numbers[TICKET * count + row] = record.ticket;
  numbers[STREAK * count + row] = streak;
  numbers[SINCE * count + row] = record.since;
  numbers[GONE_AT * count + row] = goneAt ?? 0;
}
