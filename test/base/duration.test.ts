import { expect, test } from 'vitest';
import { millisecondsIn, seconds } from '../../src/base/duration.js';
import { wholeNumber } from '../../src/base/whole-number.js';
import { SESSION_OPTIONS } from '../../src/config/targets/snmpcmd.js';
import { holdDownOf } from '../../src/rules/language/settings.js';

test.each([
  ['30', 30],
  ['010', 10],
  ['5M', 300],
  ['1h30m', 5400],
  ['1.1h', 3960],
  ['1 hour 30 mins', 5400],
  ['1w1d', 691_200],
  ['2000ms', 2],
  ['4294967295', 2 ** 32 - 1],
])('%s is %d seconds', (text, value) => expect(seconds(text, '-r')).toBe(value));

test.each(['', 'm', '0', '-5', '1.5', '500ms', '1h30', '1 30s', '1.2.3s', '5m!', '1e3', '1y', '4294967296'])(
  '%j is refused as an interval',
  (text) => expect(() => seconds(text, '-r')).toThrow('-r must be from 1 to 4294967295 whole seconds'),
);

test('a place has its own range', () => {
  const wait = (text) => seconds(text, '--wait', { min: 0, max: 60 });
  expect(['0', '0s', '1m'].map(wait)).toEqual([0, 0, 60]);
  for (const text of ['', '1m1s']) expect(() => wait(text)).toThrow('from 0 to 60');
});

test('a place says what a number alone means', () => {
  expect(['.5', '20', '20MS', '1s'].map((text) => millisecondsIn(text, 'ms'))).toEqual([0.5, 20, 20, 1000]);
  const timeout = (text) => SESSION_OPTIONS['-t'](text).timeoutMs;
  expect(['0.01', '.5s', '2.', '250ms', '10m'].map(timeout)).toEqual([10, 500, 2000, 250, 600_000]);
  for (const text of ['9ms', '601', 'soon']) expect(() => timeout(text)).toThrow('0.01 to 600');
  const samples = (text) => holdDownOf('for', text, 60_000).samples;
  expect(['3', '+3', '3.0', '30 samples'].map(samples)).toEqual([3, 3, 3, 30]);
  expect(holdDownOf('for', '3m', 60_000)).toEqual({ samples: 1, ms: 162_000 });
  for (const text of ['0', '2.5', '3.0.0']) expect(() => samples(text)).toThrow('samples');
});

test('a whole number is decimal digits within a range', () => {
  const day = (text) => wholeNumber(text, 'the day', -31, 31);
  expect(['-31', '+7', '010', '31'].map(day)).toEqual([-31, 7, 10, 31]);
  for (const text of ['', '32', '-32', '1.0', '1e1', '0x1', ' 1'])
    expect(() => day(text)).toThrow('the day must be a whole number from -31 to 31');
});
