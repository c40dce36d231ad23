import { expect, test } from 'vitest';
import { exactDuration, textBeside, unrepeated } from '../../src/alarms/words.js';
import { withNames } from '../../src/smi/failure-text.js';
import { Names } from '../../src/smi/names.js';

test.each([
  ['1', 'poe: 1 is 31.08', 'is 31.08'],
  ['', 'poe: 31.08', '31.08'],
  ['', 'acc1 (192.0.2.1) does not answer', '(192.0.2.1) does not answer'],
  ['Fan', 'Fan tray 2 has stopped', 'Fan tray 2 has stopped'],
])('beside the label "%s", "%s" repeats nothing and loses nothing', (label, text, said) => {
  expect(textBeside({ rule: 'poe', target: 'acc1', label, text })).toBe(said);
});

test.each([
  ['1', 'poe: 1 is 31.08', { target: 'acc1', label: '', text: '1 is 31.08' }],
  ['Gi1', 'poe: ifInErrors of Gi1 changed by 7', { label: '', text: 'ifInErrors of Gi1 changed by 7' }],
  ['', 'acc1 does not answer', { target: '', text: 'acc1 does not answer' }],
  ['1', 'the load is 1 W', { target: 'acc1', label: '1', text: 'the load is 1 W' }],
])('a sentence about "%s" with "%s" names each thing once', (label, text, said) => {
  expect(unrepeated({ rule: 'poe', target: 'acc1', label, text })).toMatchObject(said);
});

test('a chosen length is not rounded', () => {
  expect([62 * 3600, 5400, 172_800].map(exactDuration)).toEqual(['62 h', '90 min', '2 d']);
});

test('a failure names its objects, and leaves an address alone', () => {
  const failure = { reason: 'noResponse', detail: '1.3.0.4 has no 1.3.6.1.2.1.2.2.1.8 after 1.3.6.1.2.1.2.2.1.8.3' };
  expect(withNames(failure, new Names()).detail).toBe('1.3.0.4 has no ifOperStatus after ifOperStatus.3');
});
