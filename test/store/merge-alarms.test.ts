import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RECORDS } from '../../src/daemon/records.js';
import { copyOf, writesOf } from '../../src/store/state.js';
import { Rig } from '../support/rig.js';

const LINES = [
  'notificationEvent down linkDown',
  'notificationEvent up linkUp',
  'monitor -T lab -r 1 -e down --clear up links ifOperStatus == 2',
];
const turns = fc.array(fc.constantFrom(1, 2), { maxLength: 3 });
const sideOf = async ({ store }) =>
  copyOf({ alarms: await store.read('alarms'), history: await store.read('history') });

test('after two agents went on from one state, receivers that heard both end up with the truth', async () => {
  const property = fc.asyncProperty(
    turns,
    turns,
    turns,
    turns,
    fc.boolean(),
    async (before, a, b, after, firstWins) => {
      const rig = await Rig.with([{ 'ifOperStatus.1': 1 }], LINES);
      await rig.play('ifOperStatus.1', [1, ...before]);
      const snapshot = new Map(rig.store.data);
      await rig.play('ifOperStatus.1', a);
      rig.core.halt();
      const first = await sideOf(rig);
      rig.store.data = snapshot;
      await rig.start();
      await rig.play('ifOperStatus.1', b);
      rig.core.halt();
      const sides = [first, await sideOf(rig)];
      const [winner, loser] = firstWins ? sides : sides.reverse();
      const merged = copyOf(winner);
      RECORDS.merge(merged, { winner, loser, elder: winner, partedAt: 0 });
      for (const key of rig.store.data.keys()) if (/^(alarms|history) /.test(key)) rig.store.data.delete(key);
      await rig.store.commit([...writesOf(merged)]);
      await rig.start();
      await rig.play('ifOperStatus.1', [...after, after.at(-1) ?? 1]);
      const isDown = after.at(-1) === 2;
      const open = new Set();
      for (const { state, alarm } of rig.news) open[state === 'raised' ? 'add' : 'delete'](alarm.id);
      expect([...open]).toEqual(rig.core.services.alarms.standing.valuesArray().map(({ id }) => id));
      expect([open.size, rig.of('link').at(-1)?.name ?? 'linkUp']).toEqual(isDown ? [1, 'linkDown'] : [0, 'linkUp']);
    },
  );
  await fc.assert(property, { seed: 19, numRuns: 80 });
});
