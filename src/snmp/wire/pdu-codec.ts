import type { Oid } from '../oid.js';
import { type Binding, type Octets, Tag } from '../value.js';
import { type BerReader, BerWriter, ParseError, SEQUENCE } from './ber.js';
import { type Pdu, PduType } from './pdu.js';
import { ReceivedPdu } from './received-pdu.js';
import { fromTrapV1, toTrapV1 } from './trap-v1.js';

/** Anything but a Trap-PDU comes as a ReceivedPdu. */
export function readPdu(reader: BerReader): Pdu {
  const type = reader.byte() as PduType;
  if (type < PduType.get || type > PduType.report) throw new ParseError('the PDU is of no known type');
  reader.end = reader.extent();
  if (type !== PduType.trapV1) {
    const requestId = reader.integer();
    const errorStatus = reader.integer();
    const errorIndex = reader.integer();
    return new ReceivedPdu(type, requestId, errorStatus, errorIndex, reader);
  }
  const bindings = fromTrapV1({
    enterprise: reader.oidTo(reader.expect(Tag.objectId)),
    agentAddress: reader.octets(Tag.ipAddress),
    genericTrap: reader.integer(),
    specificTrap: reader.integer() >>> 0,
    timeStamp: reader.integer(Tag.timeTicks) >>> 0,
    bindings: new ReceivedPdu(type, 0, 0, 0, reader).bindings,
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
