// rate, delta and changed: what each keeps of a row's past, and what it makes of the next reading.

import { type Cells, type CellType, NONE } from '../../snmp/sampling/cells.js';
import type { Stamp } from '../../snmp/sampling/sample.js';
import { type Datum, type Integer, Tag } from '../../snmp/value.js';
import { clockWasReset, subtract, WRAP } from '../delta.js';
import type { Sheet } from '../sheet.js';
import type { LookbackFormula } from './formula.js';
import { COUNT_COLUMNS, SPAN_COLUMNS, type Step } from './windows.js';

/**
 * The columns of each, from its first. The first five are the latest reading, its time, its rate, what a counter fell
 * from, and the device's own time. MOVED_AT to STEADY are for `#smoothed`, and the rest for `#evened`.
 */
const [VALUE, TIME, RATE, PEAK, UP_TIME, MOVED_AT, GAP, SPAN, STEADY, SWINGS, CALM, MEAN] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11,
];

/** A window's columns follow these. */
export function pastColumnsFor({ op, windowMs }: LookbackFormula): number {
  if (op === 'changed' || op === 'changes') return VALUE + 1;
  return op === 'rate' && windowMs === undefined ? MEAN + 1 : PEAK + 1;
}

export const columnsFor = (lookback: LookbackFormula): number =>
  pastColumnsFor(lookback) +
  (lookback.windowMs === undefined ? 0 : lookback.op === 'changes' ? COUNT_COLUMNS : SPAN_COLUMNS);

const ALL_ONES_64 = 2n ** 64n - 1n;
/** A counter this near its top may wrap, however slowly it ran. */
const NEAR_TOP = 2 ** 24;
/** How far the device's clock and ours may disagree about an interval: a share of it, and some time for the network. */
const [CLOCK_SHARE, CLOCK_SLACK_MS] = [0.1, 3000];

/** Agents that cache their counters refresh them at least this often. */
const LONGEST_CACHE_S = 30;
/** A cached counter's rate is taken over this many samples, and is good enough from the first figure on. */
const [LEAST_SAMPLES, SMOOTHED_SAMPLES] = [3.5, 8];
const NEVER_MOVED = -1;
/** So many swings are no chance, unless the steps are small. */
const [LEAST_SWINGS, LEAST_SWINGING_STEP] = [3, 1000];

/** When a sample was taken, as far as the past cares. Times are on the agent's clock. */
export interface Timing {
  readonly time: number;
  /** That of the sample before, if no round was missed or late since. */
  readonly previous: number | undefined;
  /** Readings up to this time are from another boot. */
  readonly brokenAt: number;
  /** Turns the time of a stamp into the agent's. */
  readonly clockShift: number;
}

export const isCounter = (type: CellType): boolean => type === Tag.counter32 || type === Tag.counter64;

function secondsBetween(upTime: number, time: number, stamp: Stamp | undefined, now: number): number {
  const ours = now - time;
  const theirs = upTime < 0 || stamp?.upTime === undefined ? 0 : ((stamp.upTime - upTime + WRAP) % WRAP) * 10;
  // Some agents move sysUpTime only in whole seconds, or not at all.
  const isCoarse = ours < 60_000 && upTime % 100 === 0 && theirs % 1000 === 0;
  return (
    (theirs > 0 && !isCoarse && Math.abs(theirs - ours) <= ours * CLOCK_SHARE + CLOCK_SLACK_MS ? theirs : ours) / 1000
  );
}

/** For a Counter32 that has fallen: either its rate explains the step, or it has counted too much since 0 for a reset. */
const isWrap = (after: number, step: number, expected: number): boolean =>
  step <= Math.max(NEAR_TOP, 2 * expected) || (step < WRAP / 2 && after > 2 * expected && after * 8 >= step);

const isNear = (a: number, b: number, share = 0.15): boolean => Math.abs(a / b - 1) < share;

/**
 * Whether two rates are as those of samples that saw n + 1 and n refreshes of one steady counter, for n up to 3. Traffic
 * often changes by a third or a half by itself, so those must fit closely.
 */
function isOneRefreshMore(high: number, low: number, seconds: number): boolean {
  const refreshes = Math.round(low / (high - low));
  if (!(refreshes >= 1 && refreshes <= 3 && seconds < (refreshes + 0.9) * LONGEST_CACHE_S)) return false;
  return isNear(high * refreshes, low * (refreshes + 1), refreshes === 1 ? undefined : 0.02);
}

/** The past of one formula, for all rows of a sheet. Each method takes a reading, and gives NaN where it has no result. */
export class Past {
  readonly #cells: Cells;
  readonly #count: number;
  /** The first cell of the row at hand. */
  #at = 0;

  constructor(
    sheet: Sheet,
    private readonly column: number,
    private readonly timing: Timing,
    /** Whether the device says that the row's counters were cleared since the last sample. */
    private readonly wasCleared: (row: number) => boolean,
  ) {
    this.#cells = sheet.cells;
    this.#count = sheet.count;
  }

  hasReading(row: number): boolean {
    return this.#cells.type(this.column * this.#count + row) !== NONE;
  }

  changed(row: number, value: Datum): number {
    const at = this.column * this.#count + row;
    const result = this.#cells.type(at) === NONE ? Number.NaN : Number(this.#cells.get(at) !== value);
    this.#cells.set(at, Tag.integer, value);
    return result;
  }

  /** `counts` is for a counter, or what is calculated from one: its step means something only over one period. */
  delta(row: number, type: Tag, value: Integer, counts: boolean): number {
    const { size, isSingle } = this.step(row, type, value, counts);
    return counts && !isSingle ? Number.NaN : size;
  }

  /** Since the last good reading, however long ago. What `counts` does not go on across a reboot. */
  step(row: number, type: Tag, value: Integer, counts: boolean): Step {
    if (!this.#begin(row, type, value)) return { size: Number.NaN, ms: 0, isSingle: false };
    const { time, previous, brokenAt } = this.timing;
    const before = this.#get(TIME);
    const seconds = (time - before) / 1000;
    const step = this.#step(row, type, value, seconds, !counts || before > brokenAt);
    this.#set(TIME, time);
    if (counts && step >= 0 && seconds > 0) this.#set(RATE, Math.fround(step / seconds));
    return { size: step, ms: time - before, isSingle: before === previous };
  }

  rate(row: number, type: Tag, value: Integer, stamp: Stamp | undefined): number {
    if (!this.#begin(row, type, value)) return Number.NaN;
    const time = stamp ? stamp.time + this.timing.clockShift : this.timing.time;
    const before = this.#get(TIME);
    const seconds = secondsBetween(this.#get(UP_TIME), before, stamp, time);
    const step = this.#step(row, type, value, Math.max(seconds, this.#get(GAP)), before > this.timing.brokenAt);
    this.#set(TIME, time);
    this.#set(UP_TIME, stamp?.upTime ?? -1);
    if (Number.isNaN(step) || !(seconds > 0)) {
      this.#set(MOVED_AT, time);
      this.#set(GAP, NEVER_MOVED);
      this.#set(SPAN, 0);
      return Number.NaN;
    }
    if (!isCounter(type)) return step / seconds;
    const last = this.#get(RATE);
    const rate = this.#smoothed(step, seconds, before, type === Tag.counter64);
    const maySwing = this.#get(SPAN) === 0 && step >= LEAST_SWINGING_STEP;
    return this.#evened(rate, maySwing ? last : Number.NaN, seconds);
  }

  #get(column: number): number {
    return this.#cells.numbers[this.#at + column * this.#count] as number;
  }

  #set(column: number, value: number): void {
    this.#cells.numbers[this.#at + column * this.#count] = value;
  }

  /** Rounded, since that packs better. */
  #keepRate(rate: number): number {
    this.#set(RATE, Math.fround(rate));
    return rate;
  }

  /** All ones is what some agents give for a counter that they failed to read. */
  #begin(row: number, type: Tag, value: Integer): boolean {
    this.#at = this.column * this.#count + row;
    return type === Tag.counter32 ? value !== WRAP - 1 : value !== (typeof value === 'number' ? 2 ** 64 : ALL_ONES_64);
  }

  /** Puts the reading in the place of the one before, and gives their difference. */
  #step(row: number, type: Tag, value: Integer, seconds: number, continues: boolean): number {
    const cells = this.#cells;
    const before = continues && cells.type(this.#at) === type ? (cells.get(this.#at) as Integer) : undefined;
    cells.set(this.#at, type, value);
    const peak = before === undefined ? 0 : this.#get(PEAK);
    if (before === value) return 0;
    this.#set(PEAK, 0);
    if (before === undefined) return Number.NaN;
    const step = Number(subtract(value, before));
    if (type === Tag.timeTicks && step < 0)
      return clockWasReset(Number(before), Number(value), seconds * 1000) ? step : step + WRAP;
    if (!isCounter(type)) return step;
    // Where most of a step only makes up for a fall, the low reading was a glitch and no reset.
    if (step > 0) return peak > 0 && value >= peak && peak - Number(before) > Number(value) - peak ? Number.NaN : step;
    // A counter that wraps in most samples shows its rate only by falling as far again.
    const fallsAgain = peak > 0 && -step > NEAR_TOP && isNear(-step, peak - Number(before));
    const mayWrap =
      type === Tag.counter32 &&
      -step < WRAP &&
      (fallsAgain || isWrap(Number(value), step + WRAP, this.#get(RATE) * seconds));
    if (mayWrap && !this.wasCleared(row)) return step + WRAP;
    this.#set(PEAK, peak || Number(before));
    return Number.NaN;
  }

  /**
   * A counter that is refreshed twice in some samples and three times in others swings between two rates, and the
   * truth is their mean. SWINGS counts the turns, with the sign of the last, and CALM the samples since.
   */
  #evened(rate: number, last: number, seconds: number): number {
    const before = this.#get(SWINGS);
    const turn = Number(isOneRefreshMore(rate, last, seconds)) - Number(isOneRefreshMore(last, rate, seconds));
    const calm = turn === 0 ? this.#get(CALM) + 1 : 0;
    const goesOn = turn === 0 ? before !== 0 && isNear(rate, last) && calm < SMOOTHED_SAMPLES : turn * before < 0;
    const swings = goesOn ? turn * Math.min(LEAST_SWINGS, Math.abs(before) + 1) || before : turn;
    const mean = goesOn ? this.#get(MEAN) + (rate - this.#get(MEAN)) / SMOOTHED_SAMPLES : (rate + last) / 2;
    this.#set(SWINGS, swings);
    this.#set(CALM, swings && calm);
    this.#set(MEAN, swings && Math.fround(mean));
    return Math.abs(swings) === LEAST_SWINGS ? mean : rate;
  }

  /**
   * The rate of a counter that is read more often than its agent may refresh it. One that stands still and then moves,
   * at steady gaps, is measured over several of those; SPAN is that time, and 0 for any other counter. GAP is the time
   * between its last two moves, and STEADY counts the samples running in which it moved. A first jump may be either a
   * refresh or a burst. It counts for errors, and not for traffic, which is what 64 bits are used for.
   */
  #smoothed(step: number, seconds: number, before: number, isTraffic: boolean): number {
    const time = this.#get(TIME);
    if (seconds >= LONGEST_CACHE_S) {
      this.#set(MOVED_AT, time);
      this.#set(SPAN, 0);
      return this.#keepRate(step / seconds);
    }
    const [gap, span] = [this.#get(GAP), this.#get(SPAN)];
    const hasStalled = this.#get(MOVED_AT) < before;
    const waited = hasStalled ? (time - this.#get(MOVED_AT)) / 1000 : seconds;
    const isSoon = waited <= LONGEST_CACHE_S + seconds;
    const isInStep = isSoon && (gap === 0 || (gap > 0 && waited <= gap + 1.5 * seconds));
    let smoothed = isInStep ? span : 0;
    if (step === 0) {
      if (smoothed === 0) this.#keepRate(0);
    } else {
      const steady = hasStalled ? 0 : Math.min(SMOOTHED_SAMPLES, this.#get(STEADY) + 1);
      const isCached = isInStep && (hasStalled || (span > 0 && steady < SMOOTHED_SAMPLES));
      const kept = Math.min(smoothed, Math.max(0, SMOOTHED_SAMPLES * seconds - waited));
      smoothed = isCached ? kept + waited : 0;
      this.#set(MOVED_AT, time);
      this.#set(GAP, gap === NEVER_MOVED || !isSoon ? 0 : Math.fround(waited));
      this.#set(STEADY, steady);
      const rate = this.#keepRate(isCached ? (this.#get(RATE) * kept + step) / smoothed : step / seconds);
      if (!isCached) {
        this.#set(SPAN, 0);
        return isTraffic && hasStalled && isSoon && gap === NEVER_MOVED ? Number.NaN : rate;
      }
    }
    this.#set(SPAN, smoothed);
    return isTraffic && smoothed > 0 && smoothed < LEAST_SAMPLES * seconds ? Number.NaN : this.#get(RATE);
  }
}
