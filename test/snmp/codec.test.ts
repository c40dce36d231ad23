import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromArcs, oid } from '../../src/snmp/oid.js';
import { narrow, Tag } from '../../src/snmp/value.js';
import { ParseError } from '../../src/snmp/wire/ber.js';
import { decodeMessage, encodeMessage } from '../../src/snmp/wire/message.js';

const unsigned = fc.oneof(fc.nat(300), fc.integer({ min: 0, max: 2 ** 32 - 1 }));
const oids = fc
  .tuple(
    fc.oneof(fc.tuple(fc.nat(1), fc.nat(39)), fc.tuple(fc.constant(2), unsigned)),
    fc.array(unsigned, { maxLength: 126 }),
  )
  .map(([head, tail]) => fromArcs([...head, ...tail]));
const octets = (limits = { maxLength: 400, size: 'medium' }) =>
  fc.uint8Array(limits).map((bytes) => Buffer.from(bytes).toString('latin1'));
const typed = (types, value) =>
  fc.record({ oid: oids, type: fc.constantFrom(...types), value }, { noNullPrototype: true });
const bindings = fc.oneof(
  typed([Tag.integer], fc.integer()),
  typed([Tag.counter32, Tag.gauge32, Tag.timeTicks], unsigned),
  typed([Tag.counter64], fc.oneof(unsigned, fc.maxSafeNat(), fc.bigInt(0n, 2n ** 64n - 1n).map(narrow))),
  typed([Tag.octetString, Tag.opaque], octets()),
  typed([Tag.ipAddress], octets({ minLength: 4, maxLength: 4 })),
  typed([Tag.objectId], oids),
  typed([Tag.null, Tag.noSuchObject, Tag.noSuchInstance, Tag.endOfMibView], fc.constant(null)),
);
const messages = fc.record({
  version: fc.constant('2c'),
  community: octets(),
  pdu: fc.record({
    type: fc.constantFrom(0xa0, 0xa2, 0xa3, 0xa5, 0xa7),
    requestId: fc.integer(),
    errorStatus: fc.nat(18),
    errorIndex: fc.nat(),
    bindings: fc.array(bindings),
  }),
});

test('a message survives the round trip', () => {
  fc.assert(
    fc.property(messages, (message) => void expect(decodeMessage(encodeMessage(message))).toEqual(message)),
    { seed: 3416, numRuns: 400 },
  );
});

test('damaged input gives a ParseError, or a message that can be encoded again', () => {
  let refused = 0;
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.property(messages, damage, fc.option(fc.nat()), fc.boolean(), (message, edits, cut, shorten) => {
    const bytes = encodeMessage(message);
    for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
    let decoded = message;
    try {
      decoded = decodeMessage(shorten && cut !== null ? bytes.subarray(0, cut % bytes.length) : bytes);
    } catch (error) {
      expect(error).toBeInstanceOf(ParseError);
      refused++;
      return;
    }
    expect(decodeMessage(encodeMessage(decoded))).toEqual(decoded);
  });
  fc.assert(property, { seed: 3417, numRuns: 1500 });
  expect(refused).toBeGreaterThan(300);
});

test.each([
  [Tag.gauge32, '80e8', Tag.gauge32, 33_000],
  [Tag.counter32, 'ffffffff', Tag.counter32, 2 ** 32 - 1],
  [Tag.counter64, '00ffffffffffffffff', Tag.counter64, 2n ** 64n - 1n],
  [Tag.counter64, '000000000000000007', Tag.counter64, 7],
  [Tag.integer, 'ffffffffffffffff', Tag.integer, -1],
  [Tag.counter32, '0100000000', Tag.opaque, '\x01\0\0\0\0'],
  [Tag.ipAddress, '', Tag.opaque, ''],
  [0x47, '05', Tag.opaque, '\x05'],
])('a device’s odd value of type %i, %s', (type, hex, readType, value) => {
  const odd = { oid: oid('1.3'), type, value: Buffer.from(hex, 'hex').toString('latin1') };
  const pdu = { type: 0xa2, requestId: 1, errorStatus: 0, errorIndex: 0, bindings: [odd] };
  expect(decodeMessage(encodeMessage({ version: '2c', community: '', pdu })).pdu.bindings).toEqual([
    { ...odd, type: readType, value },
  ]);
});
