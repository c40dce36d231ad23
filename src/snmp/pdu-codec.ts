import { type BerReader, BerWriter, ParseError, SEQUENCE } from './ber.js';
import type { Oid } from './oid.js';
import { type Pdu, PduType } from './pdu.js';
import { fromTrapV1, toTrapV1 } from './trap-v1.js';
import { type Binding, type Integer, type Octets, Tag } from './value.js';

const MAX_COUNTER64 = 2n ** 64n - 1n;

/** Undefined for contents that cannot be of that type. */
function readInteger(reader: BerReader, type: number, end: number): Integer | undefined {
  const size = end - reader.at;
  if (size === 0 || size > 9) return undefined;
  if (type === Tag.integer) {
    // A value beyond Integer32 is kept as sent, for the column's range or the trigger to judge.
    const value = reader.signedTo(end);
    return typeof value === 'number' ? value : undefined;
  }
  const value = reader.unsignedTo(end);
  if (type === Tag.counter64) return typeof value === 'number' || value <= MAX_COUNTER64 ? value : undefined;
  return value <= 0xffffffff ? value : undefined;
}

/** A value that makes no sense becomes an Opaque, so that it does not cost the rest of the message. */
function readBinding(reader: BerReader): Binding {
  const end = reader.expect(SEQUENCE);
  const oid = reader.oidTo(reader.expect(Tag.objectId));
  const type = reader.byte();
  if (reader.extent() !== end) throw new ParseError('a binding has a bad length');
  const start = reader.at;
  switch (type) {
    case Tag.counter64:
    case Tag.counter32:
    case Tag.integer:
    case Tag.gauge32:
    case Tag.timeTicks: {
      const value = readInteger(reader, type, end);
      if (value !== undefined) return { oid, type, value };
      break;
    }
    case Tag.octetString:
      return { oid, type, value: reader.octetsTo(end) };
    case Tag.ipAddress:
      if (end - start === 4) return { oid, type, value: reader.octetsTo(end) };
      break;
    case Tag.objectId:
      try {
        return { oid, type, value: reader.oidTo(end) };
      } catch {
        break;
      }
    case Tag.null:
    case Tag.noSuchObject:
    case Tag.noSuchInstance:
    case Tag.endOfMibView:
      reader.at = end;
      return { oid, type, value: null };
  }
  reader.at = start;
  return { oid, type: Tag.opaque, value: reader.octetsTo(end) };
}

function readBindings(reader: BerReader): Binding[] {
  const bindings: Binding[] = [];
  reader.enter(SEQUENCE);
  while (reader.at < reader.end) bindings.push(readBinding(reader));
  return bindings;
}

export function readPdu(reader: BerReader): Pdu {
  const type = reader.byte() as PduType;
  if (type < PduType.get || type > PduType.report) throw new ParseError('the PDU is of no known type');
  reader.end = reader.extent();
  if (type !== PduType.trapV1) {
    const requestId = reader.integer();
    const errorStatus = reader.integer();
    const errorIndex = reader.integer();
    return { type, requestId, errorStatus, errorIndex, bindings: readBindings(reader) };
  }
  const bindings = fromTrapV1({
    enterprise: reader.oidTo(reader.expect(Tag.objectId)),
    agentAddress: reader.octets(Tag.ipAddress),
    genericTrap: reader.integer(),
    specificTrap: reader.integer() >>> 0,
    timeStamp: reader.integer(Tag.timeTicks) >>> 0,
    bindings: readBindings(reader),
  });
  return { type, requestId: 0, errorStatus: 0, errorIndex: 0, bindings };
}

function writeBinding(writer: BerWriter, { oid, type, value }: Binding): void {
  const { mark } = writer;
  if (value === null) writer.wrap(type, mark);
  else if (type === Tag.objectId) writer.oid(value as Oid);
  else if (typeof value === 'string') writer.octets(value as Octets, type);
  else writer.integer(value, type);
  writer.oid(oid);
  writer.wrap(SEQUENCE, mark);
}

function writeBindings(writer: BerWriter, bindings: readonly Binding[]): void {
  const { mark } = writer;
  for (let at = bindings.length - 1; at >= 0; at--) writeBinding(writer, bindings[at] as Binding);
  writer.wrap(SEQUENCE, mark);
}

export function writePdu(writer: BerWriter, pdu: Pdu): void {
  const { mark } = writer;
  if (pdu.type === PduType.trapV1) {
    const trap = toTrapV1(pdu.bindings);
    writeBindings(writer, trap.bindings);
    writer.integer(trap.timeStamp, Tag.timeTicks);
    writer.integer(trap.specificTrap);
    writer.integer(trap.genericTrap);
    writer.octets(trap.agentAddress, Tag.ipAddress);
    writer.oid(trap.enterprise);
  } else {
    writeBindings(writer, pdu.bindings);
    writer.integer(pdu.errorIndex);
    writer.integer(pdu.errorStatus);
    writer.integer(pdu.requestId);
  }
  writer.wrap(pdu.type, mark);
}

const gauge = new BerWriter();

/** Its length on the wire. */
export function bindingSize(binding: Binding): number {
  writeBinding(gauge.reset(), binding);
  return gauge.mark;
}
