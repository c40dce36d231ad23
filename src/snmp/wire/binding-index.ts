// A received variable-bindings list, checked and laid out in flat arrays: no object and no string for a binding.

import { fromUnits, type Oid } from '../oid.js';
import { type Binding, type Datum, Tag } from '../value.js';
import { BerReader, ParseError, SEQUENCE } from './ber.js';

const MAX_COUNTER64 = 2n ** 64n - 1n;
/** A SEQUENCE of an empty name and an empty value. */
const MIN_BINDING_BYTES = 6;

/** Where a name lies, seen from the root of a subtree. The root itself is BEFORE. */
export const BEFORE = -1;
export const INSIDE = 0;
export const PAST = 1;

/** Holds one list at a time, so that its arrays serve every message. */
export class BindingIndex {
  count = 0;
  /** All names, packed as in an Oid. Name `at` lies from `starts[at]` to `starts[at + 1]`. */
  units = new Uint16Array(0);
  starts = new Int32Array(0);
  #types = new Uint8Array(0);
  /** NaN where the value is no safe integer, and is read from the message when somebody asks. */
  #numbers = new Float64Array(0);
  #valueStarts = new Int32Array(0);
  #valueEnds = new Int32Array(0);
  #bytes: Buffer = Buffer.alloc(0);

  /** Throws ParseError. */
  load(bytes: Buffer, start: number, stop: number): void {
    if (stop - start >= this.units.length) this.#allocate(2 * (stop - start));
    const reader = new BerReader(bytes, start, stop);
    const { units, starts } = this;
    this.#bytes = bytes;
    let count = 0;
    for (let used = 0; reader.at < stop; count++) {
      const end = reader.expect(SEQUENCE);
      used = reader.unitsTo(reader.expect(Tag.objectId), units, used);
      starts[count + 1] = used;
      const type = reader.byte();
      if (reader.extent() !== end) throw new ParseError('a binding has a bad length');
      this.#valueStarts[count] = reader.at;
      this.#valueEnds[count] = end;
      this.#numbers[count] = Number.NaN;
      // A value that makes no sense becomes an Opaque, so that it does not cost the rest of the message.
      this.#types[count] = this.#readValue(reader, type, end, count) ? type : Tag.opaque;
      reader.at = end;
    }
    this.count = count;
  }

  type(at: number): Tag {
    return this.#types[at] as Tag;
  }

  /** NaN unless the value is a safe integer. */
  number(at: number): number {
    return this.#numbers[at] as number;
  }

  value(at: number): Datum {
    const number = this.number(at);
    if (!Number.isNaN(number)) return number;
    const type = this.type(at);
    if (type === Tag.null || type >= Tag.noSuchObject) return null;
    const reader = new BerReader(this.#bytes, this.#valueStarts[at], this.#valueEnds[at]);
    if (type === Tag.counter64) return reader.unsignedTo(reader.end);
    return type === Tag.objectId ? reader.oidTo(reader.end) : reader.octetsTo(reader.end);
  }

  /** Without its first `skipped` units. */
  name(at: number, skipped = 0): Oid {
    return fromUnits(this.units, (this.starts[at] as number) + skipped, this.starts[at + 1] as number);
  }

  bindings(): Binding[] {
    const bindings: Binding[] = [];
    for (let at = 0; at < this.count; at++) {
      bindings.push({ oid: this.name(at), type: this.type(at), value: this.value(at) });
    }
    return bindings;
  }

  /** The position of the first binding of this name, or -1. */
  find(name: Oid): number {
    for (let at = 0; at < this.count; at++) {
      if (this.#length(at) === name.length && this.#compareStart(at, name) === 0) return at;
    }
    return -1;
  }

  place(at: number, root: Oid): typeof BEFORE | typeof INSIDE | typeof PAST {
    const order = this.#compareStart(at, root);
    if (order > 0) return PAST;
    return order === 0 && this.#length(at) > root.length ? INSIDE : BEFORE;
  }

  /** Whether name `at` has the same first `shared` units as name `other`, and comes after it. */
  continues(at: number, shared: number, other: number): boolean {
    const { units, starts } = this;
    const stop = starts[at + 1] as number;
    const end = starts[other + 1] as number;
    const start = starts[at] as number;
    let mine = start;
    let theirs = starts[other] as number;
    while (mine < stop && theirs < end && units[mine] === units[theirs]) {
      mine++;
      theirs++;
    }
    return (
      mine - start >= shared && mine < stop && (theirs === end || (units[mine] as number) > (units[theirs] as number))
    );
  }

  /** Whether name `at`, without its first `skipped` units, comes after the one in `other` from `start` to `end`. */
  follows(at: number, skipped: number, other: Uint16Array, start: number, end: number): boolean {
    const { units } = this;
    const stop = this.starts[at + 1] as number;
    let mine = (this.starts[at] as number) + skipped;
    for (let theirs = start; mine < stop && theirs < end; mine++, theirs++) {
      if (units[mine] !== other[theirs]) return (units[mine] as number) > (other[theirs] as number);
    }
    return mine < stop;
  }

  /** For two names that are known to share their first `skipped` units. */
  followsBinding(at: number, skipped: number, other: number): boolean {
    const { starts } = this;
    return this.follows(at, skipped, this.units, (starts[other] as number) + skipped, starts[other + 1] as number);
  }

  #length(at: number): number {
    return (this.starts[at + 1] as number) - (this.starts[at] as number);
  }

  /** Orders name `at` against `prefix`, with 0 for any name that starts with it. */
  #compareStart(at: number, prefix: Oid): number {
    const { units } = this;
    const start = this.starts[at] as number;
    const shared = Math.min(this.#length(at), prefix.length);
    for (let unit = 0; unit < shared; unit++) {
      const order = (units[start + unit] as number) - prefix.charCodeAt(unit);
      if (order !== 0) return order;
    }
    return shared - prefix.length;
  }

  /** Tells whether the contents can be of that type, and notes their number if they are one. */
  #readValue(reader: BerReader, type: number, end: number, at: number): boolean {
    const size = end - reader.at;
    switch (type) {
      case Tag.counter64:
      case Tag.counter32:
      case Tag.integer:
      case Tag.gauge32:
      case Tag.timeTicks: {
        if (size === 0 || size > 9) return false;
        // A value beyond Integer32 is kept as sent, for the column's range or the trigger to judge.
        const value = type === Tag.integer ? reader.signedTo(end) : reader.unsignedTo(end);
        if (typeof value !== 'number') return type === Tag.counter64 && value <= MAX_COUNTER64;
        if (value > 0xffffffff && type !== Tag.integer && type !== Tag.counter64) return false;
        this.#numbers[at] = value;
        return true;
      }
      case Tag.ipAddress:
        return size === 4;
      case Tag.objectId:
        try {
          reader.oidTo(end);
          return true;
        } catch {
          return false;
        }
      case Tag.octetString:
      case Tag.null:
      case Tag.noSuchObject:
      case Tag.noSuchInstance:
      case Tag.endOfMibView:
        return true;
      default:
        return false;
    }
  }

  /** A name has fewer units than its binding has bytes. */
  #allocate(bytes: number): void {
    const bindings = Math.ceil(bytes / MIN_BINDING_BYTES) + 2;
    this.units = new Uint16Array(bytes);
    this.starts = new Int32Array(bindings);
    this.#types = new Uint8Array(bindings);
    this.#numbers = new Float64Array(bindings);
    this.#valueStarts = new Int32Array(bindings);
    this.#valueEnds = new Int32Array(bindings);
  }
}
