import { expect, test, vi } from 'vitest';
import { CREATE_AND_GO, DESTROY, NOT_IN_SERVICE, owned, Rig, TRUE } from '../support/rig.js';

const [A, B, E] = [owned('a'), owned('b'), owned('e')];
const CELLS = { expObjectID: 'schedValue', expObjectIDWildcard: TRUE };
const DELTA = { expObjectSampleType: 2 };
const valueName = (name) => `expValueInteger32Val.${owned(name)}.0.0`;

async function define(rig, name, expExpression, objects, columns) {
  await rig.set(owned(name), {
    expExpression,
    expExpressionValueType: 4,
    expExpressionEntryStatus: CREATE_AND_GO,
    ...columns,
  });
  for (const [at, object] of objects.entries()) {
    await rig.set(`${owned(name)}.${at + 1}`, {
      ...(typeof object === 'string' ? { expObjectID: object } : object),
      expObjectEntryStatus: CREATE_AND_GO,
    });
  }
  return valueName(name);
}

async function withCells(a, b) {
  const rig = await Rig.with();
  await rig.set(A, { schedValue: a, schedRowStatus: CREATE_AND_GO });
  await rig.set(B, { schedValue: b, schedInterval: 1, schedRowStatus: CREATE_AND_GO });
  return rig;
}

test('wildcards join on their instance, less what a conditional leaves out', async () => {
  const rig = await withCells(3, 4);
  const conditional = { ...CELLS, expObjectConditional: 'schedInterval', expObjectConditionalWildcard: TRUE };
  expect(await rig.walk(await define(rig, 'e', '$1 + $2', [CELLS, conditional]))).toEqual({ [B]: 8 });
  expect(await rig.walk(await define(rig, 'f', '$1 * exists($2)', [CELLS, conditional]))).toEqual({ [A]: 0, [B]: 4 });
  expect(await rig.get(`expExpressionPrefix.${E}`)).toBe('schedValue');
  await rig.set(`${E}.2`, { expObjectEntryStatus: NOT_IN_SERVICE });
  expect(await rig.walk(valueName('e'))).toEqual({});
  await rig.set(E, { expExpressionEntryStatus: DESTROY });
  expect(await rig.walk(`expObjectID.${E}`)).toEqual({});
});

test('a walk reads each object a few times, even through another expression’s sum', async () => {
  const rig = await Rig.with();
  for (let at = 0; at < 200; at++) await rig.set(owned(`c${at}`), { schedValue: 1, schedRowStatus: CREATE_AND_GO });
  const share = await define(rig, 'share', '$1 * 1000 / $2', [
    CELLS,
    `${await define(rig, 'total', 'sum($1)', [CELLS])}.0`,
  ]);
  const reads = vi.spyOn(rig.core.engine.database.registry, 'get');
  expect(Object.values(await rig.walk(share))).toEqual(Array(200).fill(5));
  expect(reads.mock.calls.length).toBeLessThan(1000);
});

test('on read, each read is a sample for deltas and accumulations', async () => {
  const rig = await withCells(0, 0);
  const cell = `schedValue.${A}`;
  const texts = { average: 'average($1)', range: 'maximum($1) - minimum($1)', delta: '$2', changed: '$3' };
  for (const [name, text] of Object.entries(texts))
    await define(rig, name, text, [
      cell,
      { expObjectID: cell, ...DELTA },
      { expObjectID: cell, expObjectSampleType: 3 },
    ]);
  const seen = [];
  for (const schedValue of [10, 4, 4]) {
    await rig.set(A, { schedValue });
    seen.push(await Promise.all(Object.keys(texts).map((name) => rig.get(`${valueName(name)}.0`))));
  }
  expect(seen).toEqual([
    [10, 0, 'noSuchInstance', 'noSuchInstance'],
    [7, 6, -6, 1],
    [6, 6, 0, 0],
  ]);
});

test.each([
  ['$1 + $7', [`schedValue.${A}`], 2, 6],
  ['$1', ['sysDescr.0'], 5, 0],
  ['$1', [`${valueName('e')}.0`], 8, 0],
  ['$1', [`${valueName('other')}.0`], 8, 0],
  ['sum($1)', [{ expObjectID: '1.3.6.1.2.1.90', expObjectIDWildcard: TRUE }], 8, 0],
])('%s on %j is genErr, and recorded', async (text, objects, code, position) => {
  const rig = await withCells(1, 1);
  await define(rig, 'other', '$1', [`${valueName('e')}.0`]);
  expect(await rig.get(`${await define(rig, 'e', text, objects)}.0`)).toBe('genErr');
  expect(Object.values(await rig.walk('1.3.6.1.2.1.90.1.2.2')).slice(1)).toEqual([position, code, '0.0.0']);
});

test('a chain that doubles at each step is evaluated once a step, up to its limit', async () => {
  const rig = await withCells(1, 1);
  let below = `schedValue.${A}`;
  for (let depth = 1; depth <= 65; depth++) below = `${await define(rig, `e${depth}`, '$1 | $2', [below, below])}.0`;
  expect([await rig.get(`${valueName('e64')}.0`), await rig.get(below)]).toEqual([1, 'resourceUnavailable']);
});

test('the resource limits hold', async () => {
  const rig = await withCells(1, 1);
  await rig.set('0', { expResourceDeltaWildcardInstanceMaximum: 1, expResourceDeltaMinimum: 2 });
  await expect(define(rig, 'fast', '1', [], { expExpressionDeltaInterval: 1 })).rejects.toThrow('inconsistentValue');
  const value = await define(rig, 'e', '$1', [{ ...CELLS, ...DELTA }], { expExpressionDeltaInterval: 2 });
  await rig.seconds(3);
  expect([await rig.walk(value), await rig.get(`expErrorCode.${E}`)]).toEqual([{ [A]: 0 }, 7]);
  await rig.set(E, { expExpressionEntryStatus: DESTROY });
  expect(Object.values(await rig.walk('1.3.6.1.2.1.90.1.1'))).toEqual([2, 1, 0, 1, 2]);
});

test('across a fleet, neither silence, a reboot, a restart nor a bad port repeats or hides an alarm', async () => {
  const rig = await Rig.with([{ 'ifSpeed.1': 0, 'ifSpeed.2': 1, 'ifInOctets.1': 0 }]);
  const objects = [
    { expObjectID: 'ifInOctets', expObjectIDWildcard: TRUE, ...DELTA },
    { expObjectID: 'ifSpeed', expObjectIDWildcard: TRUE },
  ];
  const value = await define(rig, 'e', '$1 / $2', objects, {
    dismandExpTargetTag: 'lab',
    expExpressionDeltaInterval: 1,
  });
  await rig.booleanAlarm(value, 80, {
    mteTriggerTargetTag: '',
    mteTriggerContextNameWildcard: TRUE,
    mteTriggerValueIDWildcard: TRUE,
  });
  let octets = 0;
  const busy = () =>
    rig
      .play(
        'ifInOctets.2',
        [1, 2, 3].map((step) => octets + step * 90),
      )
      .then(() => {
        octets += 270;
      });
  await busy();
  expect(await rig.walk(value, { community: 'public@dev1' })).toEqual({ 2: 90 });
  rig.device.silent = true;
  await busy();
  expect(await rig.walk(value, { community: 'public@dev1' })).toEqual({});
  rig.device.silent = false;
  await busy();
  rig.device.setUpTime(0);
  await busy();
  await rig.start();
  await busy();
  expect([rig.fired, await rig.get(`expErrorCode.${E}`), await rig.get(`expErrorInstance.${E}`)]).toEqual([
    ['Fired 90'],
    11,
    '0.0.1',
  ]);
  rig.device.delayMs = 5000;
  await rig.seconds(3);
  expect(await rig.get(`expErrorCode.${E}`)).toBe(9);
});
