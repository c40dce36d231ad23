import { once } from 'node:events';
import { expect, test } from 'vitest';
import { oid } from '../../src/snmp/oid.js';
import { decodeMessage, encodeMessage } from '../../src/snmp/wire/message.js';
import { bindingSize } from '../../src/snmp/wire/pdu-codec.js';
import { Lab } from '../support/lab.js';

test('the bytes are those of Net-SNMP', async () => {
  const lab = new Lab();
  const { socket, port } = await lab.device();
  const arrived = once(socket, 'message');
  const values = [
    'i',
    '-129',
    'u',
    '4294967295',
    's',
    'x'.repeat(200),
    'o',
    '2.999.4294967295',
    'a',
    '10.0.0.1',
    'C',
    '18446744073709551615',
  ];
  const args = values.flatMap((word, at) => (at % 2 ? [word] : [`1.3.6.1.4.1.${at * 20_000}`, word]));
  await lab.run('snmptrap', '-v2c', '-cpublic', `127.0.0.1:${port}`, '5', '1.3.6.1.6.3.1.1.5.1', ...args);
  const [bytes] = await arrived;
  const message = decodeMessage(bytes);
  expect(message.pdu.bindings.slice(2).map(({ value }) => value)).toEqual([
    -129,
    2 ** 32 - 1,
    'x'.repeat(200),
    oid('2.999.4294967295'),
    '\n\0\0\x01',
    2n ** 64n - 1n,
  ]);
  expect(encodeMessage(message)).toEqual(bytes);
  expect(bindingSize(message.pdu.bindings[0])).toBe(15);
});
