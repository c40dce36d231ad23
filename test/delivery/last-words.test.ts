import { expect, test } from 'vitest';
import { MAX_AGE_MS, MAX_OUTBOX_SIZE } from '../../src/delivery/outbox.js';
import { Rig } from '../support/rig.js';

const RULE = ['alarm down', 'on lab', 'every 1s', 'when ifOperStatus != up'];
const heard = (rig) =>
  rig.of('dismandAlarm').map(({ name, dismandHotLabel }) => `${name.slice(12)} ${dismandHotLabel}`);

/** While the receiver is away, a ends, b is raised, and c comes and goes. */
async function outage() {
  const ports = [...'abc'].map((name, at) => ({ [`ifDescr.${at + 1}`]: name, [`ifOperStatus.${at + 1}`]: at ? 1 : 2 }));
  const rig = await Rig.with([Object.assign({}, ...ports)], RULE);
  await rig.seconds(2);
  expect(heard(rig)).toEqual(['Raised a']);
  Object.assign(rig, { receiverAway: true, received: [] });
  await rig.play('ifOperStatus.1', [1]);
  await rig.play('ifOperStatus.2', [2]);
  await rig.play('ifOperStatus.3', [2, 1]);
  return rig;
}

test('after a weekend and a restart, a receiver of informs hears what stands and what has ended', async () => {
  const rig = await outage();
  await rig.start();
  await rig.clock.jump(3 * MAX_AGE_MS);
  rig.receiverAway = false;
  await rig.seconds(20);
  expect(heard(rig).sort()).toEqual(['Ended a', 'Raised b']);
  expect(await rig.get('dismandOutboxSize.0')).toBe(0);
});

test('reminders push neither an end nor a standing alarm out of a full outbox', async () => {
  const rig = await outage();
  const { alarms, outbox } = rig.core.services;
  const [{ id }] = alarms.standing.values();
  // As if other receivers had nearly filled it.
  outbox.size += MAX_OUTBOX_SIZE - 5;
  for (let count = 0; count < 50; count++) alarms.remind(id, {});
  await rig.seconds(1);
  rig.receiverAway = false;
  await rig.seconds(20);
  expect([...new Set(heard(rig))].sort()).toEqual(['Ended a', 'Raised b']);
});
