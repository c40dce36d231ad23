import { expect, test } from 'vitest';
import { lineOf } from '../../src/delivery/batched/summary.js';
import { CREATE_AND_GO, DESTROY, Rig, sized } from '../support/rig.js';

const DOWN = ['alarm down', 'on lab', 'every 1', 'remind 3', 'when ifOperStatus != up'];
const RECEIVERS = ['webhook http://127.0.0.1:9/json', 'webhook --format slack http://127.0.0.1:10/chat'];
const port = (at, status, name = `p${at}`) => ({ [`ifDescr.${at}`]: name, [`ifOperStatus.${at}`]: status });
const request = (rig, Tag, more = {}, options = {}) => {
  const columns = Object.entries({ Tag, ...more, Status: CREATE_AND_GO });
  return rig.set(sized('r'), Object.fromEntries(columns.map(([name, v]) => [`dismandAckRequest${name}`, v])), options);
};
const values = async (rig, name) => Object.values(await rig.walk(name));
const acknowledged = ({ core: { services } }) =>
  services.alarms.standing
    .valuesArray()
    .flatMap(({ id, target, label }) => (services.acks.of(id) ? [`${target} ${label}`] : []))
    .sort();

async function alarmed(lines = DOWN, devices = [{ ...port(1, 2), ...port(2, 2) }]) {
  const rig = await Rig.with(devices, lines);
  await rig.seconds(2);
  return rig;
}

test('it stops one alarm’s reminders over a kill, ends with it, and is not inherited', async () => {
  const rig = await alarmed();
  await request(rig, 'dev1', { Label: 'p1', By: 'ann', Comment: 'mine' });
  await rig.start();
  rig.news.length = 0;
  await rig.seconds(8);
  expect(new Set(rig.told)).toEqual(new Set(['reminder down dev1 p2']));
  await rig.play('ifOperStatus.1', [1, 2, 2, 2, 2, 2]);
  expect(rig.told.filter((one) => one.endsWith('p1')).map((one) => one.split(' ')[0])).toEqual([
    'recovered',
    'raised',
    'reminder',
  ]);
  expect([await values(rig, 'dismandAckStatus'), await values(rig, 'dismandHistoryAckComment')]).toEqual([
    [],
    ['mine'],
  ]);
  expect(rig.logged.filter(({ msg }) => msg.includes('acknowledged'))).toMatchObject([{ by: 'ann', comment: 'mine' }]);
});

test('a trigger’s reminders run no event until it is taken back', async () => {
  const rig = await alarmed(
    ['notificationEvent down linkDown', 'monitor -T lab -r 1 --remind 2 -e down links ifOperStatus == 2'],
    [port(1, 2)],
  );
  const index = sized((await values(rig, 'dismandAlarmId'))[0]);
  await rig.set(index, { dismandAckStatus: CREATE_AND_GO });
  rig.received.length = 0;
  await rig.seconds(6);
  expect(rig.of('link')).toEqual([]);
  await rig.set(index, { dismandAckStatus: DESTROY });
  await rig.seconds(3);
  expect(rig.of('link')).not.toEqual([]);
});

test('it follows a renumbered port', async () => {
  const rig = await alarmed(DOWN, [{ ...port(1, 2, 'wan'), ...port(2, 1, 'lan') }]);
  await request(rig, 'lab');
  rig.device.put({ ...port(1, 1, 'lan'), ...port(2, 2, 'wan') });
  await rig.seconds(5);
  expect(acknowledged(rig)).toEqual(['dev1 wan']);
});

test('a request takes lists, and fails where nothing stands or without the right', async () => {
  const rig = await alarmed(DOWN, [port(1, 2), port(1, 2), port(1, 2)]);
  for (const more of [{ Rule: 'other' }, { Label: 'p9' }, { AlarmId: 'x' }, { Action: 2 }])
    await expect(request(rig, 'lab', more)).rejects.toThrow();
  await expect(request(rig, 'lab', {}, { community: 'public' })).rejects.toThrow();
  await expect(rig.set(sized('x'), { dismandAckStatus: CREATE_AND_GO })).rejects.toThrow();
  await request(rig, 'dev1,dev3');
  expect([acknowledged(rig), await values(rig, 'dismandAckRequestStatus')]).toEqual([['dev1 p1', 'dev3 p1'], []]);
  await request(rig, 'dev1', { Action: 2 });
  expect(acknowledged(rig)).toEqual(['dev3 p1']);
});

test('chat hears of it once, but not of an alarm that it never got, and a JSON webhook not at all', async () => {
  const rig = await Rig.with(
    [port(1, 1), port(1, 1)],
    [...RECEIVERS, ...DOWN.filter((line) => line !== 'remind 3'), 'silence dev2 2h * * * * *'],
  );
  const [chat, json] = [[], []];
  rig.tell = async (channel, alarms) => {
    (channel.gapMs > 0 ? chat : json).push(...alarms);
    return { kind: 'done' };
  };
  for (const device of Object.values(rig.devices)) device.put(port(1, 2));
  await rig.seconds(5);
  for (const _ of [1, 2]) await request(rig, 'lab', { By: 'ann', Comment: 'on\nit' });
  await rig.seconds(5);
  await request(rig, 'lab', { Action: 2 });
  await rig.seconds(5);
  expect(chat.slice(1).map((one) => lineOf(one))).toEqual([
    'ACKNOWLEDGED down on dev1 p1, by ann: on it',
    'NO LONGER ACKNOWLEDGED down on dev1 p1',
  ]);
  expect(json.map(({ state }) => state)).toEqual(['raised']);
});
