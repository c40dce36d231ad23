// One round of one trigger on one device: RFC 2981's three tests, with hold-downs.

import type { Failure } from '../../snmp/errors.js';
import { concat, dotted, EMPTY_OID, type Oid } from '../../snmp/oid.js';
import { type CellType, NONE, PENDING } from '../../snmp/sampling/cells.js';
import { joinInstances, SOLE_INSTANCE, splitInstances, unionOf } from '../../snmp/sampling/instances.js';
import type { Query, Reading } from '../../snmp/sampling/sample.js';
import { type Datum, type Integer, isInteger, Tag } from '../../snmp/value.js';
import { advance, continues, isUsableMarker, type Moment, markerMoved, subtract } from '../delta.js';
import { firstRow, Joined } from '../join.js';
import type { Measures } from '../measures.js';
import { Sheet } from '../sheet.js';
import { MISSES_TO_GO, NO_ROOM } from '../verdict.js';
import {
  BOOLEAN_SHIFT,
  CHANGE,
  DELTA_SHIFT,
  FROM_START,
  KNOWN,
  keptAt,
  LAST,
  MARKER,
  MISSED,
  MISSED_BITS,
  STARTED,
  TEST_BITS,
  TESTED,
  THRESHOLD_SHIFT,
  USABLE,
  WHOLE,
  widthOf,
} from './memory.js';
import { fires, HIGH, LOW, stepBoolean, stepThreshold } from './tests.js';
import type { Cause, Edge, Transition, TriggerVerdict, TriggerWork } from './work.js';

/** The kinds of mark that count the samples for which a held-down condition has been true. Those below are `advance`'s. */
const HELD: Readonly<Record<Cause, number>> = {
  present: 4,
  absent: 5,
  changed: 6,
  boolean: 7,
  rising: 8,
  falling: 9,
  deltaRising: 10,
  deltaFalling: 11,
};

/** `room` is how many new instances may be taken on. */
export function judgeTrigger(
  work: TriggerWork,
  [before]: Sheet[],
  readings: readonly Reading[],
  moment: Moment,
  room: number,
): [Sheet[], TriggerVerdict] {
  const evaluation = new Evaluation(work, before ?? Sheet.blank(), readings, moment, room);
  return [[evaluation.sheet], evaluation.run()];
}

/** It has a row for each instance in the reading, and for each other one that the trigger still holds. */
function sheetFor(work: TriggerWork, before: Sheet, { instances, complete }: Reading): Sheet {
  if (!work.queries[0].wildcard) return before.over(SOLE_INSTANCE, widthOf(work));
  if (instances === before.instances) return before.over(instances, widthOf(work));
  const held = complete
    ? joinInstances(splitInstances(before.instances).filter((_, row) => (before.flags[row] as number) & KNOWN))
    : before.instances;
  return before.over(unionOf(instances, held), widthOf(work));
}

class Evaluation {
  readonly sheet: Sheet;
  readonly #reading: Reading;
  readonly #markers: Joined | undefined;
  readonly #elapsedMs: number;
  readonly #continuous: boolean;
  readonly #started: boolean;
  readonly #measures: Measures | undefined;
  #failure: TriggerVerdict['failure'] = undefined;
  #transitions: Transition[] | undefined = undefined;
  #lacks = 0;
  #lowest = Number.POSITIVE_INFINITY;
  #highest = Number.NEGATIVE_INFINITY;
  // These are of the row at hand.
  #row = 0;
  #flags = 0;
  #changed = false;
  #fired: Edge[] | undefined = undefined;
  #ended: Edge[] | undefined = undefined;
  /** A bit for each kind of HELD whose count this sample confirms, or says nothing of. */
  #counted = 0;

  constructor(
    private readonly work: TriggerWork,
    before: Sheet,
    private readonly readings: readonly Reading[],
    moment: Moment,
    private room: number,
  ) {
    this.#reading = readings[0] as Reading;
    this.#measures = moment.measures;
    this.#elapsedMs = moment.time - before.time;
    this.#continuous = continues(before, moment);
    this.#started = (before.state & STARTED) !== 0;
    this.sheet = sheetFor(work, before, this.#reading);
    this.#markers =
      readings[1] && new Joined(readings[1], work.queries[1]?.wildcard ? this.sheet.instances : undefined);
  }

  run(): TriggerVerdict {
    const { work, sheet } = this;
    const reading = this.#reading;
    const { oid, wildcard } = work.queries[0];
    const values = new Joined(reading, sheet.instances);
    const trouble = reading.failure ?? reading.shortage;
    if (trouble) this.#failure = { ...trouble, oid };
    const isWhole = reading.complete && !trouble && (wildcard || values.type(0) !== PENDING);
    const isEmpty = isWhole && firstRow(reading) < 0;
    // The device is no longer watched, which is neither a recovery nor an absence.
    const isWithdrawn = isEmpty && reading.outsideFleet === true && sheet.flags.some((bits) => bits & KNOWN);
    if (isWithdrawn) sheet.flags.fill(0);
    // A wildcard has no instance of which to say that it is missing, and one over contexts passes over other fleets.
    const isMissing = isEmpty && !wildcard && !(work.contextWildcard && reading.outsideFleet);
    if (isMissing && !work.existence)
      this.#failure = { reason: 'noSuchName', detail: 'the object does not exist', oid };
    let starts = isWhole && !this.#started;
    let size = 0;
    for (let row = 0; row < sheet.count; row++) {
      this.#begin(row);
      const type = values.type(row);
      if (type !== NONE) this.#flags &= ~MISSED_BITS;
      if (type === PENDING) this.#hold();
      else if (type !== NONE) this.#observe(type, values.value(row));
      else if (!isWhole) this.#counted = -1;
      else if (this.#flags & KNOWN) this.#vanish();
      else if (starts && isMissing && work.existence?.startupAbsent) {
        starts = !this.#holdsDown('absent');
        if (starts) this.#fire('absent', 0);
      }
      if (type === NONE || type === PENDING) this.#flags &= ~USABLE;
      if (this.#flags & KNOWN) size++;
      this.#finish(starts);
    }
    sheet.state = (this.#started || starts ? STARTED : 0) | (isWhole ? WHOLE : 0);
    return {
      size,
      isWhole,
      range: this.#lowest <= this.#highest ? [this.#lowest, this.#highest] : undefined,
      transitions: this.#transitions,
      isNew: starts || isWithdrawn || undefined,
      isWithdrawn: isWithdrawn || undefined,
      isOutsideFleet: reading.outsideFleet || undefined,
      failure: this.#failure,
      lacks: this.#lacks || undefined,
    };
  }

  #begin(row: number): void {
    const { sheet } = this;
    this.#row = row;
    this.#flags = sheet.flags[row] as number;
    this.#changed = false;
    this.#counted = 0;
    this.#show(TESTED, NONE, 0);
    this.#show(CHANGE, NONE, 0);
  }

  #show(column: number, type: CellType, value: Integer): void {
    const { sheet } = this;
    if (column < sheet.width) sheet.cells.set(column * sheet.count + this.#row, type, value);
  }

  #finish(isNew: boolean): void {
    const { work, sheet } = this;
    const row = this.#row;
    sheet.flags[row] = this.#flags;
    // A condition that the sample does not confirm starts its count again.
    if (work.holdDown > 1)
      for (const cause of work.alarming)
        if (!(this.#counted & (1 << HELD[cause]))) sheet.setMark(HELD[cause], row, undefined);
    if (!this.#fired && !this.#ended && (isNew || !this.#changed)) return;
    this.#transitions ??= [];
    this.#transitions.push({
      instance: this.#instance,
      kept: keptAt(work, sheet, row),
      fired: this.#fired ?? [],
      ended: this.#ended ?? [],
    });
    this.#fired = undefined;
    this.#ended = undefined;
  }

  get #instance(): Oid {
    return this.sheet.instanceAt(this.#row);
  }

  /** An instance with no value for now keeps what is armed. */
  #hold(): void {
    if (!this.#started && !(this.#flags & KNOWN)) this.#flags |= FROM_START;
    this.#keepCounts();
  }

  /** An instance that could not be tested neither adds to its counts nor breaks them. But it is there. */
  #keepCounts(): void {
    this.#counted = ~(1 << HELD.absent);
  }

  #observe(type: Tag, value: Datum): void {
    const { work, sheet } = this;
    if (!(this.#flags & KNOWN) && !this.#admit(isInteger(value) ? value : 0)) return;
    const cell = LAST * sheet.count + this.#row;
    let before: Datum = null;
    let difference: Integer | undefined;
    if (sheet.width > LAST) {
      before = sheet.cells.get(cell);
      if (work.existence?.changed && (sheet.cells.type(cell) !== type || before !== value)) {
        this.#changed = true;
        if (sheet.cells.type(cell) !== NONE) this.#fire('changed', isInteger(value) ? value : 0);
      }
      difference = advance(sheet, LAST, this.#row, type, value);
    }
    const continuous = this.#continuous && (this.#flags & USABLE) !== 0;
    this.#flags &= ~USABLE;
    if (work.boolean || work.threshold) this.#test(type, value, before, continuous ? difference : undefined);
    else {
      this.#show(TESTED, type, isInteger(value) ? value : 0);
      this.#measures?.offer(this.#instance, isInteger(value) ? Number(value) : 'present');
    }
  }

  #admit(value: Integer): boolean {
    const { existence } = this.work;
    const announces = this.#started && !(this.#flags & FROM_START) ? existence?.present : existence?.startupPresent;
    if (announces && this.#holdsDown('present')) return false;
    if (this.room-- <= 0) {
      this.#lacks++;
      if (this.#failure?.reason === 'badType') this.#failure = undefined;
      this.#fail(NO_ROOM);
      return false;
    }
    this.#flags = KNOWN;
    this.#changed = true;
    if (this.sheet.width > LAST) this.sheet.cells.set(LAST * this.sheet.count + this.#row, NONE);
    if (existence?.absent && this.#started) this.#end('absent', value);
    if (announces) this.#fire('present', value);
    return true;
  }

  /** For an instance that a whole sample did not show. */
  #vanish(): void {
    const { existence } = this.work;
    if (existence?.absent && this.#holdsDown('absent')) return;
    this.#flags += MISSED;
    // An existence test is about each absence, however short.
    if (!existence && (this.#flags & MISSED_BITS) < MISSES_TO_GO * MISSED) {
      this.#counted = -1;
      return;
    }
    this.#flags = 0;
    this.#changed = true;
    for (const cause of this.work.alarming) if (cause !== 'absent') this.#end(cause, 0);
    if (existence?.absent) this.#fire('absent', 0);
  }

  /** Counts one more sample for a condition that would raise an alarm, and tells whether it must wait for more. */
  #holdsDown(cause: Cause): boolean {
    const { holdDown, alarming } = this.work;
    if (holdDown === 1 || !alarming.includes(cause)) return false;
    const kind = HELD[cause];
    const count = Number(this.sheet.mark(kind, this.#row) ?? 0) + 1;
    this.sheet.setMark(kind, this.#row, count < holdDown ? count : undefined);
    this.#counted |= 1 << kind;
    return count < holdDown;
  }

  /** The boolean and threshold tests. */
  #test(type: Tag, value: Datum, before: Datum, step: Integer | undefined): void {
    const { delta, boolean, threshold, deltaThreshold } = this.work;
    if (!isInteger(value)) this.#fail({ reason: 'badType', detail: 'the value is not an integer' });
    const moved = isInteger(value) ? this.#markerMoved() : undefined;
    const difference = moved === false ? step : undefined;
    const tested = moved === undefined ? undefined : delta ? difference : (value as Integer);
    if (moved !== undefined) this.#flags |= USABLE;
    if (tested === undefined) {
      this.#keepCounts();
      return;
    }
    this.#show(TESTED, type, tested);
    this.#measures?.offer(this.#instance, Number(tested));
    this.#lowest = Math.min(this.#lowest, Number(tested));
    this.#highest = Math.max(this.#highest, Number(tested));
    if (boolean)
      this.#step(BOOLEAN_SHIFT, stepBoolean(boolean, this.#state(BOOLEAN_SHIFT), tested), 'boolean', 'boolean', tested);
    if (threshold)
      this.#step(
        THRESHOLD_SHIFT,
        stepThreshold(threshold, this.#state(THRESHOLD_SHIFT), tested),
        'rising',
        'falling',
        tested,
      );
    if (difference === undefined || !deltaThreshold) return;
    // A gauge that falls has fallen; only counters and clocks wrap.
    const change = type === Tag.gauge32 ? subtract(value as Integer, before as Integer) : difference;
    this.#show(CHANGE, type, change);
    this.#step(
      DELTA_SHIFT,
      stepThreshold(deltaThreshold, this.#state(DELTA_SHIFT), change),
      'deltaRising',
      'deltaFalling',
      change,
    );
  }

  /** Undefined where the marker cannot be had, which fails the instance's sample. */
  #markerMoved(): boolean | undefined {
    const { discontinuity, queries } = this.work;
    if (!this.#markers || !discontinuity) return false;
    const { cells, count } = this.sheet;
    const type = this.#markers.type(this.#row);
    if (type !== NONE && type !== PENDING && isUsableMarker(discontinuity, type)) {
      const [cell, now] = [MARKER * count + this.#row, this.#markers.value(this.#row)];
      const moved = markerMoved(
        discontinuity,
        cells.type(cell) === NONE ? null : cells.get(cell),
        now,
        this.#elapsedMs,
      );
      cells.set(cell, type, now);
      return moved;
    }
    if (this.#failure) return undefined;
    const { oid, wildcard } = queries[1] as Query;
    const reason = type === NONE || type === PENDING ? (this.readings[1]?.failure?.reason ?? 'noSuchName') : 'badType';
    this.#fail({
      reason,
      detail: `the discontinuity object ${dotted(concat(oid, wildcard ? this.#instance : EMPTY_OID))} cannot be used`,
    });
    return undefined;
  }

  #state(shift: number): number {
    return (this.#flags >> shift) & TEST_BITS;
  }

  #step(shift: number, after: number, high: Cause, low: Cause, value: Integer): void {
    const before = this.#state(shift);
    if (before === after) return;
    const [rises, falls] = [fires(before, after, HIGH), fires(before, after, LOW)];
    if ((rises && this.#holdsDown(high)) || (falls && this.#holdsDown(low))) return;
    this.#flags ^= (before ^ after) << shift;
    this.#changed = true;
    if (fires(after, before, HIGH)) this.#end(high, value);
    if (fires(after, before, LOW)) this.#end(low, value);
    if (rises) this.#fire(high, value);
    if (falls) this.#fire(low, value);
  }

  #end(cause: Cause, value: Integer): void {
    this.#ended = [...(this.#ended ?? []), [cause, value]];
  }

  #fire(cause: Cause, value: Integer): void {
    this.#fired = [...(this.#fired ?? []), [cause, value]];
  }

  #fail(failure: Failure): void {
    this.#failure ??= { ...failure, oid: concat(this.work.queries[0].oid, this.#instance) };
  }
}
