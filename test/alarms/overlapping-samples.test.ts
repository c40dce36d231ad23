// Samples end in any order, and the later news of a device counts.
import { expect, test } from 'vitest';
import { Parents } from '../../src/alarms/parents.js';
import { Rig } from '../support/rig.js';

const RULE = ['alarm r', 'on lab', 'every 1', 'when ifMtu > 5'];

test('a silence that began before the last answer raises nothing, and a later one does', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }], RULE);
  const { health } = rig.core.services;
  const beganAt = rig.clock.now();
  await rig.seconds(3);
  health.record('dev1', { reason: 'noResponse' }, beganAt);
  expect(health.get('dev1').status).toBe('up');
  await rig.seconds(2);
  expect(rig.told).toEqual([]);
  rig.device.silent = true;
  await rig.seconds(2);
  expect(rig.told).toEqual(['raised unreachable dev1']);
});

test('an answer from before an outage does not end it, and a later one in the same sample does', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }], RULE);
  const { health } = rig.core.services;
  const beganAt = rig.clock.now();
  rig.device.silent = true;
  await rig.seconds(3);
  health.record('dev1', 'up', beganAt, beganAt + 100);
  await rig.seconds(2);
  expect(rig.told).toEqual(['raised unreachable dev1']);
  health.record('dev1', 'up', beganAt, rig.clock.now());
  expect(health.get('dev1').status).toBe('up');
});

test('a child is not blamed by an answer that its parent gave before the child failed', () => {
  const parents = new Parents({
    clock: { now: () => 5000 },
    gateway: { get: () => new Promise(() => undefined) },
    parentsOf: () => ['core'],
    isSilent: () => false,
    sampleSoon: () => undefined,
    isSampled: () => true,
    onVerdict: () => undefined,
  });
  parents.failed('edge', 'id', 1000);
  parents.answered('core', 900, false);
  expect(parents.excuse('edge', 'id')).toBe(true);
  parents.answered('core', 5000, false);
  expect(parents.excuse('edge', 'id')).toBe(false);
});
