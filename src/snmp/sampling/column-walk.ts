import type { Failure } from '../errors.js';
import type { Oid } from '../oid.js';
import { Tag } from '../value.js';
import { BEFORE, type BindingIndex, INSIDE, PAST } from '../wire/binding-index.js';
import { ColumnBuilder } from './column-builder.js';
import type { Reading, Stamp } from './sample.js';
import type { SampleBudget } from './sample-budget.js';

export const MAX_WALK_INSTANCES = 100_000;
/** For an instance in a Set. */
const SEEN_BYTES = 64;

export const TOO_LONG: Failure = {
  reason: 'localResourceLack',
  detail: `a walk takes ${MAX_WALK_INSTANCES} instances at most`,
};

/** The progress of one wildcard's walk. It copes with names that come out of order or twice. */
export class ColumnWalk {
  /** What to ask after next. */
  cursor: Oid;
  done = false;
  failure: Failure | undefined;
  /** GETBULK got nowhere, so the rest goes by GETNEXT. */
  careful = false;
  readonly #column: ColumnBuilder;
  /** The instances so far. Made at the first name out of order. */
  #seen: Set<Oid> | undefined;
  /** A second place to go on from: a device with an order of its own may need the last name, not the highest. */
  #fallback: Oid | undefined;

  constructor(
    readonly root: Oid,
    private readonly budget: SampleBudget,
    expectedRows = 0,
  ) {
    this.cursor = root;
    this.#column = new ColumnBuilder(root.length, expectedRows);
  }

  get count(): number {
    return this.#column.count;
  }

  /**
   * Counts the walk's rows among every `step`th binding from `first` on. Gives -1 unless those bindings are as
   * RFC 3416 §4.2.3 has it: ascending, and none after the end.
   */
  orderlyRows(index: BindingIndex, first: number, step: number): number {
    let rows = 0;
    let ended = false;
    const shared = this.root.length;
    for (let at = first; at < index.count; at += step) {
      if (rows > 0 && !ended && index.type(at) !== Tag.endOfMibView && index.continues(at, shared, at - step)) {
        rows++;
        continue;
      }
      const place = this.#place(index, at);
      if (place === PAST) ended = true;
      else if (ended || place === BEFORE || rows++ > 0 || index.place(at, this.cursor) === BEFORE) return -1;
    }
    return rows;
  }

  /**
   * Takes every `step`th binding from `first` on, and tells whether that got the walk any further.
   * What `orderlyRows` has counted is not placed again.
   */
  take(index: BindingIndex, first: number, step: number, stamp: Stamp, orderlyRows: number): boolean {
    const orderlyEnd = first + orderlyRows * step;
    const column = this.#column;
    const before = column.count;
    const bytesBefore = this.#bytes();
    let highest = -1;
    let last = -1;
    for (let at = first; at < index.count && !this.failure; at += step) {
      const place = at < orderlyEnd ? INSIDE : this.#place(index, at);
      if (place === PAST) this.done = true;
      if (place !== INSIDE) continue;
      last = at;
      if (!this.#seen && ((at > first && at < orderlyEnd) || column.isNext(index, at))) {
        highest = at;
        if (this.#admit()) column.append(index, at, stamp);
      } else {
        if (highest < 0 || index.followsBinding(at, this.root.length, highest)) highest = at;
        this.#takeStray(index, at, stamp);
      }
    }
    const lack = this.budget.spend(bytesBefore, this.#bytes());
    if (lack && !this.done) this.fail(lack);
    if (this.done) return true;
    const advanced = column.count > before;
    const next = advanced ? index.name(highest) : last < 0 ? undefined : this.#fallback;
    if (next === undefined) return false;
    this.#fallback = advanced && index.followsBinding(highest, this.root.length, last) ? index.name(last) : undefined;
    this.cursor = next;
    return true;
  }

  fail(failure: Failure): void {
    this.done = true;
    this.failure = failure;
  }

  reading(): Reading {
    const { failure } = this;
    const { instances, count, cells, stamps } = this.#column.finish();
    return { instances, count, cells, stamps, complete: !failure, failure };
  }

  #bytes(): number {
    return this.#column.bytes() + (this.#seen?.size ?? 0) * SEEN_BYTES;
  }

  #place(index: BindingIndex, at: number): number {
    return index.type(at) === Tag.endOfMibView ? PAST : index.place(at, this.root);
  }

  /** For a new row: tells whether there is room for it. */
  #admit(): boolean {
    // What looked like the end was only out of order.
    this.done = false;
    if (this.count === MAX_WALK_INSTANCES) this.fail(TOO_LONG);
    return !this.done;
  }

  #takeStray(index: BindingIndex, at: number, stamp: Stamp): void {
    this.#seen ??= new Set(this.#column.instances());
    const instance = index.name(at, this.root.length);
    if (this.#seen.has(instance) || !this.#admit()) return;
    this.#seen.add(instance);
    this.#column.insert(index, at, stamp);
  }
}
