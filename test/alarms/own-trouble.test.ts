import { expect, test } from 'vitest';
import { Rig } from '../support/rig.js';

const RULE = ['alarm r', 'on lab', 'every 1', 'when ifMtu > 5'];
const own = (rig) => rig.told.filter((line) => line.includes(' dismand ')).map((line) => line.replace(' dismand ', ''));

test('a store that fails is told although that cannot be stored, and ends without another write', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }], RULE);
  rig.store.failing = true;
  await expect(rig.event('e', 'linkDown')).rejects.toThrow('commitFailed');
  expect(rig.core.services.trouble.canSampleAndStore()).toBe(false);
  await rig.seconds(5);
  expect(rig.of('dismandAlarmRaised')).toMatchObject([{ dismandHotRule: 'dismand', dismandHotLabel: 'store' }]);
  rig.store.failing = false;
  await rig.seconds(6);
  expect(own(rig)).toEqual(['raised store', 'recovered store']);
  expect(rig.core.services.trouble.faults()).toEqual([]);
});

test('one failed write is no alarm', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }], RULE);
  rig.store.failing = true;
  await expect(rig.event('e', 'linkDown')).rejects.toThrow('commitFailed');
  rig.store.failing = false;
  await rig.seconds(20);
  expect(own(rig)).toEqual([]);
});

test('no route is an alarm only if it holds for every device, and outlasts a restart', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }, { 'ifMtu.1': 1 }], RULE);
  const cut = new Set(['dev1']);
  const failure = { reason: 'destinationUnreachable', detail: 'ENETUNREACH' };
  rig.jobs.sample = (task) =>
    cut.has(task.peer.name) ? { dropped: failure } : rig.devices[task.peer.name].sample(task);
  await rig.seconds(10);
  expect(own(rig)).toEqual([]);
  cut.add('dev2');
  await rig.seconds(10);
  await rig.start();
  await rig.seconds(10);
  expect(own(rig)).toEqual(['raised network']);
  cut.delete('dev1');
  await rig.seconds(6);
  expect(own(rig)).toEqual(['raised network', 'recovered network']);
});

test('a receiver that has failed for 30 s with alarms waiting is a major alarm until it takes them', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 9 }], ['webhook http://127.0.0.1:9/hush', ...RULE]);
  rig.tell = async () => ({ kind: 'retry', reason: 'HTTP 503' });
  await rig.seconds(29);
  expect(own(rig)).toEqual([]);
  await rig.seconds(8);
  expect(rig.news.at(-1).alarm).toMatchObject({ severity: 'major', text: expect.stringContaining('HTTP 503') });
  expect(JSON.stringify(rig.news)).not.toContain('hush');
  expect(rig.core.services.trouble.canSampleAndStore()).toBe(true);
  await rig.start();
  await rig.seconds(40);
  expect(own(rig)).toEqual(['raised webhook receiver 127.0.0.1:9']);
  rig.tell = async () => ({ kind: 'done' });
  await rig.seconds(120);
  expect(own(rig).slice(1)).toEqual(['recovered webhook receiver 127.0.0.1:9']);
});
