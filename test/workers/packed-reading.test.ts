import fc from 'fast-check';
import { expect, test } from 'vitest';
import { child, fromArcs, oid } from '../../src/snmp/oid.js';
import { narrow, Tag } from '../../src/snmp/value.js';
import { packReading, unpackReading } from '../../workers/redis/packed-reading.js';

const ROOT = oid('1.3.6.1.4.1.4294967295');
const arcs = fc.array(fc.nat(0xffffffff), { maxLength: 5 });
const typed = (type, value) => fc.record({ type: fc.constant(type), value });
const value = fc.oneof(
  typed(Tag.integer, fc.integer()),
  typed(Tag.counter64, fc.bigInt(0n, 2n ** 64n - 1n).map(narrow)),
  typed(
    Tag.octetString,
    fc.uint8Array().map((bytes) => String.fromCharCode(...bytes)),
  ),
  typed(Tag.objectId, arcs.map(fromArcs)),
  typed(Tag.null, fc.constant(null)),
);

test('a reading crosses Redis unchanged', () => {
  const property = fc.property(fc.array(fc.tuple(arcs, value)), fc.boolean(), (cells, complete) => {
    const bindings = cells.map(([instance, one]) => ({ oid: child(ROOT, ...instance), ...one }));
    const reading = complete ? { bindings, complete } : { bindings, complete, failure: { reason: 'genErr' } };
    expect(unpackReading(JSON.parse(JSON.stringify(packReading(reading, ROOT))), ROOT)).toEqual(reading);
  });
  fc.assert(property, { seed: 6 });
});
