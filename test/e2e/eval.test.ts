import { expect, test } from 'vitest';
import { Lab } from '../support/lab.js';

test('dismand eval prints the typed result, or a caret under the error', async () => {
  const lab = new Lab();
  expect(await lab.dismand('eval', '-$1 * $2 + sum($1)', '-7', 'counter64:5')).toEqual({
    code: 0,
    out: 'counter64 28\n',
  });
  expect(await lab.dismand('eval', '4 / $1', '0')).toEqual({
    code: 1,
    out: '4 / $1\n  ^\ndivideByZero: the divisor is zero\n',
  });
});

test('eval --rule says how to give an object of an index', async () => {
  const { out } = await new Lab().dismand('eval', '--rule', 'ipNetToPhysicalState', 'ipNetToPhysicalIfIndex=1');
  expect(out).toMatch(/as COLUMN\.INDEX=VALUE/);
});
