// The part of X.690 that SNMP uses (RFC 3417 §8).
import { fromUnits, MAX_ARC, MAX_ARCS, type Oid, WIDE_ARC } from '../oid.js';
import { type Integer, narrow, type Octets, Tag } from '../value.js';

export const SEQUENCE = 0x30;

export class ParseError extends Error {}

const nameUnits = new Uint16Array(3 * MAX_ARCS);

export class BerReader {
  constructor(
    readonly bytes: Buffer,
    public at = 0,
    /** Nothing is read from here on. `enter` narrows it. */
    public end = bytes.length,
  ) {}

  byte(): number {
    if (this.at >= this.end) throw new ParseError('the message is cut short');
    return this.bytes[this.at++] as number;
  }

  /** Reads a length, and returns where the contents end. */
  extent(): number {
    let length = this.byte();
    if (length > 0x7f) {
      let size = length & 0x7f;
      if (size === 0) throw new ParseError('a length is indefinite');
      for (length = 0; size > 0; size--) length = length * 256 + this.byte();
    }
    if (length > this.end - this.at) throw new ParseError('a length runs past its container');
    return this.at + length;
  }

  expect(tag: number): number {
    if (this.byte() !== tag) throw new ParseError(`expected the tag 0x${tag.toString(16)}`);
    return this.extent();
  }

  enter(tag: number): this {
    this.end = this.expect(tag);
    return this;
  }

  /** A field of a header. A request-id beyond 31 bits, as some agents send, is folded into them. */
  integer(tag: number = Tag.integer): number {
    const end = this.expect(tag);
    if (end === this.at || end - this.at > 5) throw new ParseError('an integer has a bad length');
    return Number(this.signedTo(end)) | 0;
  }

  octets(tag: number = Tag.octetString): Octets {
    return this.octetsTo(this.expect(tag));
  }

  octetsTo(end: number): Octets {
    const octets = this.bytes.toString('latin1', this.at, end);
    this.at = end;
    return octets;
  }

  /** The first bit is no sign: many devices leave out the leading zero. */
  unsignedTo(end: number): Integer {
    const { bytes, at: start } = this;
    let value = 0;
    for (let at = start; at < end; at++) value = value * 256 + (bytes[at] as number);
    this.at = end;
    return value <= Number.MAX_SAFE_INTEGER ? value : BigInt(`0x${bytes.toString('hex', start, end)}`);
  }

  signedTo(end: number): Integer {
    const size = end - this.at;
    const negative = (this.bytes[this.at] as number) > 0x7f;
    const value = this.unsignedTo(end);
    if (!negative) return value;
    return size <= 6 ? Number(value) - 2 ** (size * 8) : narrow(BigInt.asIntN(size * 8, BigInt(value)));
  }

  oidTo(end: number): Oid {
    return fromUnits(nameUnits, 0, this.unitsTo(end, nameUnits, 0));
  }

  /** Packs an OID into `units` from `start` on, and returns where it ends there. */
  unitsTo(end: number, units: Uint16Array, start: number): number {
    const { bytes } = this;
    let count = start;
    let arcs = 0;
    let { at } = this;
    // Nearly every name begins with 1.3, and nearly every arc is one byte.
    if (at < end && end - at < MAX_ARCS && bytes[at] === 0x2b) {
      units[count++] = 1;
      units[count++] = 3;
      for (at++; at < end; at++) {
        const byte = bytes[at] as number;
        if (byte > 0x7f) break;
        units[count++] = byte;
      }
      arcs = count - start - 1;
    }
    while (at < end) {
      let byte = bytes[at++] as number;
      let value = byte & 0x7f;
      while (byte > 0x7f) {
        if (at === end) throw new ParseError('an OID is cut short');
        byte = bytes[at++] as number;
        value = value * 128 + (byte & 0x7f);
      }
      if (count === start) {
        const first = value < 40 ? 0 : value < 80 ? 1 : 2;
        units[count++] = first;
        value -= first * 40;
      }
      if (++arcs >= MAX_ARCS || value > MAX_ARC) throw new ParseError('an OID is too large');
      if (value >= WIDE_ARC) {
        units[count++] = WIDE_ARC + (value >>> 22);
        units[count++] = (value >>> 11) & 0x7ff;
        value &= 0x7ff;
      }
      units[count++] = value;
    }
    this.at = end;
    if (count > start) return count;
    // Net-SNMP reads an OID with no contents as 0.0, and devices rely on that.
    units.fill(0, start, start + 2);
    return start + 2;
  }
}

/** Writes from the end towards the start, so that a length is known when it is needed. */
export class BerWriter {
  #bytes = Buffer.allocUnsafeSlow(4096);
  #at = this.#bytes.length;

  /** The bytes written so far. Take it before an element's contents, and pass it to `wrap` after them. */
  get mark(): number {
    return this.#bytes.length - this.#at;
  }

  reset(): this {
    this.#at = this.#bytes.length;
    return this;
  }

  /** A copy of what was written, after which the writer is empty. */
  take(): Buffer {
    const copy = Buffer.allocUnsafe(this.mark);
    this.#bytes.copy(copy, 0, this.#at);
    this.reset();
    return copy;
  }

  wrap(tag: number, mark: number): void {
    const length = this.mark - mark;
    this.#reserve(6);
    if (length < 0x80) this.#put(length);
    else {
      let size = 0;
      for (let rest = length; rest > 0; rest >>>= 8, size++) this.#put(rest);
      this.#put(0x80 | size);
    }
    this.#put(tag);
  }

  integer(value: Integer, tag: number = Tag.integer): void {
    const { mark } = this;
    this.#reserve(10);
    let rest = value;
    for (; typeof rest === 'bigint'; rest = narrow(rest >> 8n)) this.#put(Number(rest & 0xffn));
    for (; rest < -128 || rest > 127; rest = Math.floor(rest / 256)) this.#put(rest);
    this.#put(rest);
    this.wrap(tag, mark);
  }

  octets(value: Octets | Buffer, tag: number = Tag.octetString): void {
    const { mark } = this;
    this.raw(value);
    this.wrap(tag, mark);
  }

  raw(value: Octets | Buffer): void {
    this.#reserve(value.length);
    this.#at -= value.length;
    if (typeof value !== 'string') this.#bytes.set(value, this.#at);
    else for (let at = 0; at < value.length; at++) this.#bytes[this.#at + at] = value.charCodeAt(at);
  }

  oid(name: Oid): void {
    const { mark } = this;
    this.#reserve(name.length * 3);
    for (let at = name.length - 1; at >= 1; at--) {
      let value = name.charCodeAt(at);
      const lead = at >= 3 ? name.charCodeAt(at - 2) : 0;
      if (lead >= WIDE_ARC) {
        value += (lead - WIDE_ARC) * 2 ** 22 + (name.charCodeAt(at - 1) << 11);
        at -= 2;
      }
      if (at === 1) value += name.charCodeAt(0) * 40;
      this.#put(value & 0x7f);
      for (value = value < 0x80 ? 0 : Math.floor(value / 128); value > 0; value >>>= 7) this.#put(value | 0x80);
    }
    this.wrap(Tag.objectId, mark);
  }

  #put(byte: number): void {
    this.#bytes[--this.#at] = byte & 0xff;
  }

  #reserve(size: number): void {
    if (size <= this.#at) return;
    const { mark } = this;
    const larger = Buffer.allocUnsafeSlow(2 * (this.#bytes.length + size));
    this.#bytes.copy(larger, larger.length - mark, this.#at);
    this.#bytes = larger;
    this.#at = larger.length - mark;
  }
}
