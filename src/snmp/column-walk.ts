import type { Failure } from './errors.js';
import { compareOids, type Oid, pastSubtree } from './oid.js';
import type { Reading } from './sample.js';
import { type Binding, isException, Tag } from './value.js';

export const MAX_WALK_INSTANCES = 100_000;

const TOO_LONG: Failure = {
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
  readonly #past: Oid;
  readonly #found: Binding[] = [];
  /** The sysUpTime that came with each of `#found`, for as long as every reply had one. */
  #upTime: number[] | undefined = [];
  #highest: Oid;
  /** Made at the first name out of order. */
  #seen: Set<Oid> | undefined;
  #hasExceptions = false;
  /** A second place to go on from: a device with an order of its own may need the last name, not the highest. */
  #fallback: Oid | undefined;

  constructor(readonly root: Oid) {
    this.cursor = root;
    this.#highest = root;
    this.#past = pastSubtree(root);
  }

  get count(): number {
    return this.#found.length;
  }

  /** Whether every `step`th binding from `first` on is as RFC 3416 §4.2.3 has it: ascending, and none after the end. */
  isOrderly(bindings: readonly Binding[], first: number, step: number): boolean {
    let previous = this.cursor;
    for (let at = first; at < bindings.length; at += step) {
      const { oid, type } = bindings[at] as Binding;
      if (type === Tag.endOfMibView) previous = this.#past;
      else if (oid > previous) previous = oid;
      else if (previous < this.#past || oid < this.#past) return false;
    }
    return true;
  }

  /** Takes every `step`th binding from `first` on, and tells whether that got the walk any further. */
  take(bindings: readonly Binding[], first: number, step: number, upTime?: number): boolean {
    const before = this.#found.length;
    let highest: Oid | undefined;
    let last: Oid | undefined;
    for (let at = first; at < bindings.length; at += step) {
      const binding = bindings[at] as Binding;
      const { oid } = binding;
      if (binding.type === Tag.endOfMibView || oid > this.#past) this.done = true;
      else if (!this.#seen && oid > this.#highest) {
        this.#highest = highest = last = oid;
        this.#keep(binding);
      } else if (oid > this.root) {
        this.#takeStray(binding);
        if (highest === undefined || oid > highest) highest = oid;
        last = oid;
      }
    }
    if (this.#found.length > MAX_WALK_INSTANCES) this.fail(TOO_LONG);
    const advanced = this.#found.length > before;
    if (upTime !== undefined) for (let at = before; at < this.#found.length; at++) this.#upTime?.push(upTime);
    else if (advanced) this.#upTime = undefined;
    const next = advanced ? highest : last && this.#fallback;
    if (advanced || next) this.#fallback = advanced && last !== highest ? last : undefined;
    this.cursor = next ?? this.cursor;
    return this.done || next !== undefined;
  }

  fail(failure: Failure): void {
    this.done = true;
    this.failure = failure;
  }

  reading(): Reading {
    const { failure } = this;
    let bindings = this.#found;
    let upTime = bindings.length > 0 ? this.#upTime : undefined;
    if (this.#hasExceptions || this.#seen || failure) {
      const found = (at: number): Binding => this.#found[at] as Binding;
      const order = [...bindings.keys()]
        .filter((at) => !isException(found(at).type))
        .sort((left, right) => compareOids(found(left).oid, found(right).oid))
        .slice(0, MAX_WALK_INSTANCES);
      bindings = order.map(found);
      upTime &&= order.map((at) => this.#upTime?.[at] as number);
    }
    const reading = failure ? { bindings, complete: false, failure } : { bindings, complete: true };
    return upTime ? { ...reading, upTime } : reading;
  }

  #keep(binding: Binding): void {
    // What looked like the end was only out of order.
    this.done = false;
    if (isException(binding.type)) this.#hasExceptions = true;
    this.#found.push(binding);
  }

  #takeStray(binding: Binding): void {
    this.#seen ??= new Set(this.#found.map(({ oid }) => oid));
    if (this.#seen.has(binding.oid)) return;
    this.#seen.add(binding.oid);
    this.#keep(binding);
  }
}
