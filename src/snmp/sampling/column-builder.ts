import { compareOids, type Oid } from '../oid.js';
import { isException, Tag } from '../value.js';
import type { BindingIndex } from '../wire/binding-index.js';
import { Cells, scratchUnits } from './cells.js';
import { END_UNIT, type Instances, instancesFrom, joinInstances, splitInstances } from './instances.js';
import type { Stamp } from './sample.js';
import { rowBytes, valueBytes } from './sample-budget.js';

interface WalkedRows {
  readonly instances: Instances;
  readonly count: number;
  readonly cells: Cells;
  readonly stamps: readonly Stamp[];
}

/** Gathers a column's rows straight from replies. */
export class ColumnBuilder {
  count = 0;
  #cells: Cells;
  readonly #stamps: Stamp[];
  /** The instances so far, as in Instances. */
  #units: Uint16Array;
  #used = 0;
  #lastStart = 0;
  #valueBytes = 0;
  /** The rows are ascending, and none is an exception. */
  #isTidy = true;

  /** `skipped` is the length of the root. */
  constructor(
    private readonly skipped: number,
    expectedRows: number,
  ) {
    this.#cells = Cells.blank(expectedRows);
    this.#stamps = new Array<Stamp>(expectedRows);
    this.#units = scratchUnits(expectedRows * 2);
  }

  /** About what the rows take in memory. */
  bytes(): number {
    return rowBytes(this.count, this.#used) + this.#valueBytes;
  }

  /** Whether the binding, which is inside the subtree, comes after the last row. */
  isNext(index: BindingIndex, at: number): boolean {
    return this.count === 0 || index.follows(at, this.skipped, this.#units, this.#lastStart, this.#used - 1);
  }

  /** For a binding that `isNext`. */
  append(index: BindingIndex, at: number, stamp: Stamp): void {
    const row = this.count++;
    if (row === this.#cells.types.length) this.#cells = this.#cells.resized(2 * row + 16);
    const type = index.type(at);
    const number = index.number(at);
    if (Number.isNaN(number)) {
      if (isException(type)) this.#isTidy = false;
      const value = index.value(at);
      this.#valueBytes += valueBytes(value, type === Tag.objectId);
      this.#cells.set(row, type, value);
    } else {
      this.#cells.types[row] = type;
      this.#cells.numbers[row] = number;
    }
    this.#stamps[row] = stamp;
    this.#appendInstance(index.units, (index.starts[at] as number) + this.skipped, index.starts[at + 1] as number);
  }

  /** For a binding that may belong anywhere, but is not here yet. */
  insert(index: BindingIndex, at: number, stamp: Stamp): void {
    this.#isTidy = false;
    this.append(index, at, stamp);
  }

  /** In the order of their arrival. */
  instances(): readonly Oid[] {
    return splitInstances(instancesFrom(this.#units, this.#used));
  }

  /** Ascending, and without exceptions. */
  finish(): WalkedRows {
    if (!this.#isTidy) return this.#sorted();
    const { count } = this;
    if (this.#stamps.length !== count) this.#stamps.length = count;
    const cells = this.#cells.types.length === count ? this.#cells : this.#cells.resized(count);
    return { instances: instancesFrom(this.#units, this.#used), count, cells, stamps: this.#stamps };
  }

  #appendInstance(source: Uint16Array, start: number, end: number): void {
    let used = this.#used;
    if (used + end - start >= this.#units.length) {
      const larger = scratchUnits(2 * (used + end - start) + 32);
      larger.set(this.#units);
      this.#units = larger;
    }
    const units = this.#units;
    this.#lastStart = used;
    for (let at = start; at < end; at++) units[used++] = source[at] as number;
    units[used] = END_UNIT;
    this.#used = used + 1;
  }

  #sorted(): WalkedRows {
    const instances = this.instances();
    const order = [...instances.keys()]
      .filter((row) => !isException(this.#cells.type(row) as Tag))
      .sort((left, right) => compareOids(instances[left] as Oid, instances[right] as Oid));
    const cells = Cells.blank(order.length);
    for (const [to, from] of order.entries()) cells.set(to, this.#cells.type(from), this.#cells.get(from));
    return {
      instances: joinInstances(order.map((row) => instances[row] as Oid)),
      count: order.length,
      cells,
      stamps: order.map((row) => this.#stamps[row] as Stamp),
    };
  }
}
