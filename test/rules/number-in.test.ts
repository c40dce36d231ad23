import { expect, test } from 'vitest';
import { isClearNumber, numberIn } from '../../src/round/rule/number-in.js';

test.each([
  ['0,5', 0.5, true],
  ['-0,125', -0.125, true],
  [',5', 0.5, true],
  ['1234,567', 1234.567, true],
  ['1,5E+03', 1500, true],
  ['23.5 C', 23.5, true],
  ['23,5 °C', 23.5, true],
  ['\u22127 dBm', -7, true],
  ['1.000', 1, true],
  ['1,234.5', 1234.5, true],
  ['1.234,5', 1234.5, true],
  ['1,000,000', 1e6, true],
  ['1.000.000', 1e6, true],
  ['1\u00a0234,5', 1234.5, true],
  ["1'234.5", 1234.5, true],
  ['10 000', 1e4, true],
  ['#2 fan', 2, true],
  ['100 200', 100, false],
  ['0.15,0.20,0.30', 0.15, false],
  ['1,2,3', 1, false],
  ['15.2.4', 15.2, false],
  ['10.100.200.100', 10.1, false],
  ['1,000', undefined, false],
  ['#DIV/0!', undefined, false],
  ['#¡DIV/0!', undefined, false],
  ['#ДЕЛ/0!', undefined, false],
  ['#N/A', undefined, false],
  ['Err:502', undefined, false],
  ['1e999', undefined, false],
  ['', undefined, false],
])('the number in %j is %s', (text, number, isClear) => {
  expect([numberIn(text), isClearNumber(text)]).toEqual([number, isClear]);
});
