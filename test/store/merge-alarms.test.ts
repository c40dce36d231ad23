import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeAlarms, mergeHistory } from '../../src/store/merge-alarms.js';
import { Rig } from '../support/rig.js';

const LINES = [
  'notificationEvent down linkDown',
  'notificationEvent up linkUp',
  'monitor -T lab -r 1 -e down --clear up links ifOperStatus == 2',
];
const turns = fc.array(fc.constantFrom(1, 2), { maxLength: 3 });
const sideOf = async ({ store }) => ({ alarms: await store.read('alarms'), history: await store.read('history') });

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
      const spaces = { alarms: winner.alarms, history: mergeHistory(winner, loser) };
      for (const key of rig.store.data.keys()) if (/^(alarms|history) /.test(key)) rig.store.data.delete(key);
      for (const [space, records] of Object.entries(spaces))
        await rig.store.commit([...records].map(([key, value]) => ({ space, key, value })));
      await rig.store.commit(mergeAlarms(winner, loser).writes);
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
