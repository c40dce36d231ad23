import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Admission } from '../../src/snmp/sampling/admission.js';

test('samples wait in order while replies pile up, but never all of them', async () => {
  const admission = new Admission();
  const begun = [];
  for (let sample = 0; sample < 120; sample++) void Promise.resolve(admission.enter()).then(() => begun.push(sample));
  for (let turn = 0; turn < 3; turn++) {
    for (let reply = 0; reply < 32; reply++) admission.received();
    await nextTurn();
  }
  expect(begun.length).toBe(53);
  for (let turn = 0; turn < 3; turn++) await nextTurn();
  expect([begun, admission.enter()]).toEqual([Array.from({ length: 120 }, (_, at) => at), undefined]);
});
