// Windows: a row's steps, summed in a ring of time slots. The cost is the same however many samples a window spans.

import { NONE } from '../../snmp/sampling/cells.js';
import { Tag } from '../../snmp/value.js';
import type { Sheet } from '../sheet.js';

const SLOTS_PER_WINDOW = 10;
/** One more, since the newest is only begun. */
const SLOTS = SLOTS_PER_WINDOW + 1;
/** The columns. NEWEST is the number of the newest slot, and blank while all are empty. `changes` ends with the sums. */
const [NEWEST, SUMS, LENGTHS, IS_COVERED] = [0, 1, 1 + SLOTS, 1 + 2 * SLOTS];
export const [COUNT_COLUMNS, SPAN_COLUMNS] = [LENGTHS, IS_COVERED + 1];

/** The share of a window that good steps must cover for it to get a value, and to keep it. */
const [COVERED, STILL_COVERED] = [0.95, 0.45];

const placeOf = (slot: number): number => ((slot % SLOTS) + SLOTS) % SLOTS;

/** What a value has moved by since its reading before. */
export interface Step {
  /** NaN where the two readings cannot be compared. */
  readonly size: number;
  readonly ms: number;
  /** No sample lies between the two. */
  readonly isSingle: boolean;
}

/** The window of one formula, for all rows of a sheet. */
export class Window {
  readonly #slotMs: number;
  readonly #slot: number;
  #row = 0;

  constructor(
    private readonly sheet: Sheet,
    private readonly column: number,
    private readonly windowMs: number,
    private readonly time: number,
  ) {
    this.#slotMs = windowMs / SLOTS_PER_WINDOW;
    this.#slot = Math.floor(time / this.#slotMs);
  }

  /** A change counts for the whole window, and for at most one slot more. */
  changes(row: number, hasChanged: boolean): number {
    this.#row = row;
    const { cells } = this.sheet;
    if (!hasChanged && cells.type(this.#cell(NEWEST)) === NONE) return 0;
    this.#advance([SUMS]);
    this.#add(SUMS, this.#slot, Number(hasChanged));
    let count = 0;
    for (let place = 0; place < SLOTS; place++) count += this.#get(SUMS, place);
    if (count === 0) cells.set(this.#cell(NEWEST), NONE);
    return count;
  }

  /** NaN until the window is covered. One that is shorter than a period spans the latest step. */
  span(row: number, op: 'rate' | 'delta', step: Step): number {
    this.#row = row;
    this.#advance([SUMS, LENGTHS]);
    if (Number.isFinite(step.size)) this.#put(step);
    let [sum, ms, covered] = [0, 0, 0];
    for (let slot = this.#slot; slot > this.#slot - SLOTS; slot--) {
      const length = this.#get(LENGTHS, slot);
      // A slot counts if it brings the span nearer to the window.
      if (covered === 0 || covered + length / 2 <= this.windowMs) {
        sum += this.#get(SUMS, slot);
        ms += length;
      }
      covered += length;
    }
    const { numbers } = this.sheet.cells;
    const flag = this.#cell(IS_COVERED);
    numbers[flag] = Number(covered >= this.windowMs * (numbers[flag] ? STILL_COVERED : COVERED));
    if (!numbers[flag]) return Number.NaN;
    return op === 'rate' ? (sum * 1000) / ms : sum;
  }

  /** A step across a gap is spread evenly, so that a day's silence does not pass for an hour's growth. */
  #put({ size, ms, isSingle }: Step): void {
    let [sizeSoFar, msSoFar] = [0, 0];
    for (let slot = this.#slot; slot > this.#slot - SLOTS; slot--) {
      const reach = isSingle ? ms : Math.min(ms, this.time - slot * this.#slotMs);
      const share = reach === ms ? size : (size * reach) / ms;
      const part = Number.isInteger(size) ? Math.round(share) : share;
      this.#add(SUMS, slot, part - sizeSoFar);
      this.#add(LENGTHS, slot, reach - msSoFar);
      if (reach === ms) return;
      [sizeSoFar, msSoFar] = [part, reach];
    }
  }

  /** Empties the slots that time has come round to. */
  #advance(rings: readonly number[]): void {
    const { cells } = this.sheet;
    const newest = cells.numbers[this.#cell(NEWEST)] as number;
    const passed = this.#slot < newest ? SLOTS : Math.min(SLOTS, this.#slot - newest);
    for (const ring of rings)
      for (let back = 0; back < passed; back++) cells.numbers[this.#cell(ring + placeOf(this.#slot - back))] = 0;
    cells.set(this.#cell(NEWEST), Tag.integer, this.#slot);
  }

  #cell(column: number): number {
    return (this.column + column) * this.sheet.count + this.#row;
  }

  #get(ring: number, slot: number): number {
    return this.sheet.cells.numbers[this.#cell(ring + placeOf(slot))] as number;
  }

  #add(ring: number, slot: number, amount: number): void {
    this.sheet.cells.numbers[this.#cell(ring + placeOf(slot))] = this.#get(ring, slot) + amount;
  }
}
