import { expect, test } from 'vitest';
import { oid } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';
import { ParseError } from '../../src/snmp/wire/ber.js';
import { encodeMessage, readMessage } from '../../src/snmp/wire/message.js';

const encode = (bindings) =>
  encodeMessage({
    version: '2c',
    community: 'c',
    pdu: { type: 0xa2, requestId: 1, errorStatus: 0, errorIndex: 0, bindings },
  });

test('a reply keeps its bindings while others, whole or broken, are read', () => {
  const mine = [{ oid: oid('1.3.6.70000'), type: Tag.octetString, value: 'up' }];
  const others = Array(500).fill({ oid: oid('1.3.7'), type: Tag.integer, value: 1 });
  const [first, second, third] = [mine, others, mine].map((bindings) => readMessage(encode(bindings)).pdu);
  const broken = encode(others);
  broken[broken.length - 2] = 9;
  expect(() => readMessage(broken)).toThrow(ParseError);
  expect([third.bindings, second.bindings, first.bindings]).toEqual([mine, others, mine]);
});
