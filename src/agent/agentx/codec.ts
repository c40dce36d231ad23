// AgentX PDUs (RFC 2741 §5 and §6). Each says its own byte order.

import { fromArcs, MAX_ARCS, type Oid, toArcs } from '../../snmp/oid.js';
import type { SizeOf } from '../../snmp/transport/stream.js';
import { type Binding, type Datum, narrow, type Octets, Tag } from '../../snmp/value.js';
import { ParseError } from '../../snmp/wire/ber.js';

export const AgentxType = {
  open: 1,
  close: 2,
  register: 3,
  get: 5,
  getNext: 6,
  getBulk: 7,
  testSet: 8,
  commitSet: 9,
  undoSet: 10,
  cleanupSet: 11,
  notify: 12,
  ping: 13,
  response: 18,
} as const;

const HEADER_SIZE = 20;
const MAX_PAYLOAD = 1 << 20;
const NON_DEFAULT_CONTEXT = 0x08;
const NETWORK_BYTE_ORDER = 0x10;
const INTERNET = [1, 3, 6, 1];

export interface Header {
  readonly type: number;
  readonly bigEndian: boolean;
  readonly sessionId: number;
  readonly transactionId: number;
  readonly packetId: number;
}

export interface SearchRange {
  readonly start: Oid;
  readonly include: boolean;
  /** Empty for no bound. */
  readonly end: Oid;
}

export const agentxSize: SizeOf = (bytes) => {
  if (bytes.length < HEADER_SIZE) return undefined;
  const length = (bytes[2] as number) & NETWORK_BYTE_ORDER ? bytes.readUInt32BE(16) : bytes.readUInt32LE(16);
  if (bytes[0] !== 1 || length % 4 !== 0 || length > MAX_PAYLOAD) throw new ParseError('the stream is not AgentX');
  return HEADER_SIZE + length;
};

/** Reads one PDU, of which the header is read at once. It throws nothing but ParseError. */
export class AgentxReader {
  readonly header: Header;
  readonly hasContext: boolean;
  readonly #bigEndian: boolean;
  #at = 0;

  constructor(private readonly bytes: Buffer) {
    const [, type = 0, flags = 0] = this.#take(4);
    this.#bigEndian = (flags & NETWORK_BYTE_ORDER) !== 0;
    this.hasContext = (flags & NON_DEFAULT_CONTEXT) !== 0;
    this.header = {
      type,
      bigEndian: this.#bigEndian,
      sessionId: this.uint(4),
      transactionId: this.uint(4),
      packetId: this.uint(4),
    };
    this.uint(4);
  }

  uint(size: 2 | 4): number {
    return this.#bigEndian ? this.#take(size).readUIntBE(0, size) : this.#take(size).readUIntLE(0, size);
  }

  octets(): Octets {
    const length = this.uint(4);
    return this.#take(Math.ceil(length / 4) * 4).toString('latin1', 0, length);
  }

  ranges(): SearchRange[] {
    return this.#list(() => {
      const [start, include] = this.#oid();
      return { start, include, end: this.#oid()[0] };
    });
  }

  bindings(): Binding[] {
    return this.#list(() => {
      const type = this.uint(2) as Tag;
      this.uint(2);
      return { oid: this.#oid()[0], type, value: this.#datum(type) };
    });
  }

  #list<T>(item: () => T): T[] {
    const items: T[] = [];
    while (this.#at < this.bytes.length) items.push(item());
    return items;
  }

  #take(size: number): Buffer {
    if (size > this.bytes.length - this.#at) throw new ParseError('the PDU is cut short');
    this.#at += size;
    return this.bytes.subarray(this.#at - size, this.#at);
  }

  #oid(): [Oid, include: boolean] {
    const [count = 0, prefix = 0, include] = this.#take(4);
    if (count > MAX_ARCS) throw new ParseError('an OID is too long');
    const arcs = Array.from({ length: count }, () => this.uint(4));
    return [fromArcs(prefix === 0 ? arcs : [...INTERNET, prefix, ...arcs]), include !== 0];
  }

  #datum(type: Tag): Datum {
    if (type === Tag.integer) return this.uint(4) | 0;
    if (type === Tag.counter32 || type === Tag.gauge32 || type === Tag.timeTicks) return this.uint(4);
    if (type === Tag.counter64)
      return narrow(this.#bigEndian ? this.#take(8).readBigUInt64BE() : this.#take(8).readBigUInt64LE());
    if (type === Tag.octetString || type === Tag.ipAddress || type === Tag.opaque) return this.octets();
    if (type === Tag.objectId) return this.#oid()[0];
    if (!Object.values(Tag).includes(type)) throw new ParseError('a value is of no known type');
    return null;
  }
}

export class AgentxWriter {
  readonly #parts: Buffer[] = [];

  constructor(private readonly header: Header) {}

  bytes(...values: number[]): this {
    this.#parts.push(Buffer.from(values));
    return this;
  }

  uint(size: 2 | 4 | 8, value: number | bigint): this {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64BE(BigInt.asUintN(64, BigInt(value)));
    this.#parts.push(this.header.bigEndian ? bytes.subarray(8 - size) : bytes.subarray(8 - size).reverse());
    return this;
  }

  octets(octets: Octets): this {
    this.uint(4, octets.length).#parts.push(
      Buffer.from(octets.padEnd(Math.ceil(octets.length / 4) * 4, '\0'), 'latin1'),
    );
    return this;
  }

  oid(name: Oid, include = false): this {
    const arcs = toArcs(name);
    return arcs.reduce((writer, arc) => writer.uint(4, arc), this.bytes(arcs.length, 0, Number(include), 0));
  }

  bindings(bindings: readonly Binding[]): this {
    for (const { oid, type, value } of bindings) {
      this.uint(2, type).uint(2, 0).oid(oid);
      if (type === Tag.objectId) this.oid(value as Oid);
      else if (typeof value === 'string') this.octets(value);
      else if (value !== null) this.uint(type === Tag.counter64 ? 8 : 4, value);
    }
    return this;
  }

  finish(): Buffer {
    const { type, bigEndian, sessionId, transactionId, packetId } = this.header;
    const payload = Buffer.concat(this.#parts);
    const head = new AgentxWriter(this.header).bytes(1, type, bigEndian ? NETWORK_BYTE_ORDER : 0, 0);
    head.uint(4, sessionId).uint(4, transactionId).uint(4, packetId).uint(4, payload.length);
    return Buffer.concat([...head.#parts, payload]);
  }
}
