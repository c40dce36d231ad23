import { expect, test } from 'vitest';
import { failureText } from '../../src/smi/failure-text.js';
import { Names } from '../../src/smi/names.js';
import { valueText } from '../../src/smi/values.js';
import { dotted, oid } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';

const names = new Names();

test.each([
  ['ifDescr.3', '1.3.6.1.2.1.2.2.1.2.3'],
  ['sysUpTime.0', '1.3.6.1.2.1.1.3.0'],
  ['pingResultsAverageRtt."a"."gw"', '1.3.6.1.2.1.80.1.3.1.6.1.97.2.103.119'],
  ['mteTriggerEnabled."a"."gw"', '1.3.6.1.2.1.88.1.2.2.1.14.1.97.103.119'],
  ['expValueCounter64Val."a"."b".0.0.7', '1.3.6.1.2.1.90.1.3.1.1.9.1.97.1.98.0.0.7'],
  ['bgpPeerState.192.0.2.1', '1.3.6.1.2.1.15.3.1.2.192.0.2.1'],
  ['ipAddressIfIndex.ipv4."192.0.2.1"', '1.3.6.1.2.1.4.34.1.3.1.4.192.0.2.1'],
  ['ipAddressIfIndex.ipv6."fe80::1"', `1.3.6.1.2.1.4.34.1.3.2.16.254.128.${'0.'.repeat(13)}1`],
  ['pingResultsAverageRtt.9.97', '1.3.6.1.2.1.80.1.3.1.6.9.97'],
])('%s is %s, both ways', (words, numbers) => {
  expect([dotted(names.resolve(words).oid), names.nameOf(oid(numbers))]).toEqual([numbers, words]);
});

test.each([
  ['ifType.1', Tag.integer, 6, 'ethernetCsmacd'],
  ['ifType.1', Tag.integer, 9999, '9999'],
  ['ifPhysAddress.1', Tag.octetString, 'ABCDE\x01', '41:42:43:44:45:01'],
  ['ifDescr.1', Tag.octetString, 'K\xfcche\0', 'Küche'],
  ['ifDescr.1', Tag.octetString, 'K\xc3\xbcche', 'Küche'],
  ['ifDescr.1', Tag.octetString, '\x01\x02', '01:02'],
  ['hrStorageType.1', Tag.objectId, oid('1.3.6.1.2.1.25.2.1.4'), 'hrStorageFixedDisk'],
  ['hrSystemDate.0', Tag.octetString, '\x07\xea\x01\x02\x03\x04\x05\0', '2026-01-02 03:04:05'],
  ['mteTriggerTest."a"."b"', Tag.octetString, '\xa0', 'existence,threshold'],
  ['pingCtlTargetAddress."a"."b"', Tag.octetString, '\xc0\0\x02\x01', '192.0.2.1'],
  ['pingCtlTargetAddress."a"."b"', Tag.octetString, 'host', 'host'],
  ['laLoadFloat.1', Tag.opaque, '\x9f\x78\x04\x3d\xcc\xcc\xcd', '0.1'],
])('%s reads as people would (%#)', (name, type, value, text) => {
  expect(names.textOf({ oid: names.resolve(name).oid, type, value })).toBe(text);
});

test.each([
  ['d-2', -5, '-0.05'],
  ['x', 255, 'ff'],
  ['1d.1d.1d.1d/2d', '\x0a\0\0\x01\0\xa1', '10.0.0.1/161'],
  ['*1x:/1x:', '\x02\xaa\xbb\xcc\xdd', 'aa:bb/cc:dd'],
  ['0x', '\x01\x02', '01:02'],
])('the DISPLAY-HINT %s', (hint, value, text) => {
  const type = typeof value === 'string' ? Tag.octetString : Tag.integer;
  expect(valueText({ type, value }, { hint }, dotted)).toBe(text);
});

test('text with a stray control character stays readable, and binary stays hex', () => {
  const own = new Names();
  const textOf = (value) => own.textOf({ oid: own.resolve('ifAlias.1').oid, type: Tag.octetString, value });
  expect([textOf('B\xfcro\x1b[2J'), textOf('\x01\x02a')]).toEqual(['Büro\ufffd[2J', '01:02:61']);
});

test('a failure is told with the names of its objects', () => {
  const detail = 'it answers, but not 1.3.6.1.2.1.2.2.1.4 after 1.3.6.1.2.1.2.2.1.4.7';
  expect(failureText({ reason: 'noResponse', detail }, names)).toBe(
    'noResponse: it answers, but not ifMtu after ifMtu.7',
  );
});
