import { afterEach, expect, test, vi } from 'vitest';
import { startTime } from '../../src/cli/start-time.js';
import { ACTIVE, CREATE_AND_GO, NOT_IN_SERVICE, Rig, sized } from '../support/rig.js';

const DOWN = ['alarm down', 'on lab', 'every 1', 'when ifOperStatus != up'];
const port = (at, name, status) => ({ [`ifDescr.${at}`]: name, [`ifOperStatus.${at}`]: status });
const silence = (rig, dismandSilenceTag, more) =>
  rig.set(sized('s'), { dismandSilenceTag, dismandSilenceDuration: 20, ...more, dismandSilenceStatus: CREATE_AND_GO });
afterEach(() => vi.unstubAllEnvs());

test.each([
  ['rule', DOWN],
  ['trigger', ['monitor -T lab -r 1 down ifOperStatus == 2']],
])('a label silences one port of a %s, under any number, until the end', async (_, lines) => {
  const rig = await Rig.with([{ ...port(1, 'Gi0/1', 1), ...port(2, 'Gi0/10', 1) }], lines);
  await silence(rig, 'nothing,dev1', { dismandSilenceLabel: 'Gi0/1' });
  await rig.seconds(2);
  rig.device.put({ ...port(1, 'Gi0/10', 1), ...port(2, 'Gi0/1', 1), 'sysUpTime.0': 1 });
  await rig.seconds(4);
  rig.device.put({ 'ifOperStatus.1': 2, 'ifOperStatus.2': 2 });
  await rig.seconds(4);
  expect(rig.told).toEqual(['raised down dev1 Gi0/10']);
  await rig.seconds(13);
  expect(rig.told.slice(1)).toEqual(['raised down dev1 Gi0/1']);
});

test('a label silences the events that go with no alarm, for that port only', async () => {
  const ports = { ...port(1, 'Gi0/1', 1), ...port(2, 'Gi0/10', 1) };
  const rig = await Rig.with([ports], ['monitor -T lab -r 1 -S moved != ifOperStatus']);
  await silence(rig, 'dev1', { dismandSilenceLabel: 'Gi0/1' });
  await rig.seconds(2);
  rig.device.put({ 'ifOperStatus.1': 2, 'ifOperStatus.2': 3 });
  await rig.seconds(2);
  expect(rig.fired).toEqual(['Fired 3']);
});

test('a later start outlasts a restart, and the duration counts from it', async () => {
  const rig = await Rig.with([{ ...port(1, 'a', 1), ...port(2, 'b', 1) }], DOWN);
  await silence(rig, 'lab', { dismandSilenceFrom: Math.floor(rig.clock.wall() / 1000) + 10 });
  await rig.start();
  await rig.play('ifOperStatus.1', [2, 2]);
  await rig.seconds(10);
  rig.device.put({ 'ifOperStatus.2': 2 });
  await rig.seconds(14);
  expect(rig.told).toEqual(['raised down dev1 a']);
  await rig.seconds(7);
  expect([rig.told.slice(1), await rig.walk('dismandSilenceTag')]).toEqual([['raised down dev1 b'], {}]);
});

test.each([
  ['the same duration counts from then', [{ dismandSilenceDuration: 10 }], 10],
  ['a shorter duration counts from then', [{ dismandSilenceDuration: 5 }], 5],
  ['switching it off and on starts it again', [NOT_IN_SERVICE, ACTIVE].map((to) => ({ dismandSilenceStatus: to })), 10],
  ['a new comment leaves its end', [{ dismandSilenceComment: 'still at it' }], 4],
])('six seconds into a silence of ten, %s', async (_, edits, secondsLeft) => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }], ['alarm big', 'on lab', 'every 1', 'when ifMtu > 5']);
  await silence(rig, 'lab', { dismandSilenceDuration: 10 });
  await rig.seconds(6);
  for (const edit of edits) await rig.set(sized('s'), edit);
  rig.device.put({ 'ifMtu.1': 9 });
  await rig.seconds(secondsLeft - 1);
  expect(rig.told).toEqual([]);
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised big dev1 1']);
});

test.each([
  ['22:00', '2027-01-10T12:00Z', '2027-01-10T21:00Z'],
  ['8:05', '2027-01-10T12:00Z', '2027-01-11T07:05Z'],
  ['08:00', '2027-03-27T12:00Z', '2027-03-28T06:00Z'],
  ['02:30', '2027-03-27T12:00Z', '2027-03-28T01:00Z'],
  ['02:30', '2027-10-31T00:45Z', '2027-10-31T01:30Z'],
  ['2027-07-01 22:00', '2027-01-10T12:00Z', '2027-07-01T20:00Z'],
  ['2027-07-01T22:00:00.000Z', '2027-01-10T12:00Z', '2027-07-01T22:00Z'],
  ['2027-07-01T22:00-03:30', '2027-01-10T12:00Z', '2027-07-02T01:30Z'],
])('in Paris, --from %s at %s is %s', (text, now, expected) => {
  vi.stubEnv('TZ', 'Europe/Paris');
  expect(startTime(text, Date.parse(now)) * 1000).toBe(Date.parse(expected));
});

test.each(['24:00', '2027-02-30T10:00', '2027-02-01', 'tonight', ''])('--from refuses "%s"', (text) => {
  expect(() => startTime(text, 0)).toThrow(/--from takes/);
});
