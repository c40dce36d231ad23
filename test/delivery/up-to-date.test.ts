// Whatever a receiver answers and whatever is dropped, it ends up knowing exactly the alarms that stand.
import { expect, test } from 'vitest';
import { MAX_AGE_MS, MAX_OUTBOX_SIZE } from '../../src/delivery/outbox.js';
import { Rig } from '../support/rig.js';

const PORTS = [1, 2, 3, 4, 5];
const LINES = ['webhook http://127.0.0.1:9/hook', 'alarm big', 'on lab', 'every 2', 'when ifMtu > 0', 'remind 4'];

/** Each with whether the receiver has taken the batch. Undefined is an answer that never comes. */
const ANSWERS = [
  [true, { kind: 'done' }],
  [true, { kind: 'retry', reason: 'no answer', isTimeout: true, mayBeOfAlarm: true }],
  [true, undefined],
  [false, { kind: 'retry', reason: 'HTTP 503' }],
  [false, { kind: 'retry', reason: 'HTTP 500', mayBeOfAlarm: true }],
  [false, { kind: 'refused', reason: 'HTTP 401' }],
  [false, { kind: 'dropped', reason: 'HTTP 404' }],
];

test.each(Array.from({ length: 15 }, (_, at) => at + 1))('seed %i', async (seed) => {
  let state = seed * 7919;
  const below = (limit) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
  const rig = await Rig.with([Object.fromEntries(PORTS.map((port) => [`ifMtu.${port}`, 0]))], LINES);
  const known = new Set();
  const poison = seed % 3 === 0 ? '1' : undefined;
  let [mood, hangs, isFull] = [0, false, false];
  rig.tell = async (_channel, alarms) => {
    if (alarms.some(({ label }) => label === poison)) return { kind: 'dropped', reason: 'HTTP 400' };
    const [takes, receipt] = ANSWERS[mood];
    for (const { id, state } of takes ? alarms : [])
      known[['raised', 'reminder'].includes(state) ? 'add' : 'delete'](id);
    hangs = !receipt;
    return receipt ?? new Promise(() => undefined);
  };
  const restart = async () => {
    [hangs, isFull] = [false, false];
    await rig.start();
  };
  const flip = () => rig.play(`ifMtu.${PORTS[below(PORTS.length)]}`, [below(2)]);
  const fill = () => {
    isFull = !isFull;
    rig.core.services.outbox.size += isFull ? MAX_OUTBOX_SIZE : -MAX_OUTBOX_SIZE;
  };
  const steps = [flip, flip, flip, flip, flip, fill, restart, () => rig.clock.jump(MAX_AGE_MS + 1)];
  for (let step = 0; step < 40; step++) {
    if (below(4) === 0) mood = below(ANSWERS.length);
    await steps[below(steps.length)]();
    await rig.seconds(below(4));
  }
  mood = 0;
  // No reminder may make up for what was lost.
  if (hangs) await restart();
  rig.core.services.alarms.remind = () => false;
  await rig.seconds(100);
  // The alarm about this receiver is for the others.
  const standing = [...rig.core.services.alarms.standing.values()].filter(
    ({ label, cause }) => label !== poison && cause !== 'dismand',
  );
  expect([...known].sort()).toEqual(standing.map(({ id }) => id).sort());
  const records = [...(await rig.store.read('outbox')).keys()].filter((key) => key.startsWith('audience '));
  if (!poison) expect(records).toHaveLength(standing.length);
});
