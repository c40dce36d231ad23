import { expect, test } from 'vitest';
import { ACTIVE, CREATE_AND_GO, NOT_IN_SERVICE, Rig, sized } from '../support/rig.js';

test.each([
  ['the same duration counts from then', [{ dismandSilenceDuration: 10 }], 10],
  ['a shorter duration counts from then', [{ dismandSilenceDuration: 5 }], 5],
  ['switching it off and on starts it again', [NOT_IN_SERVICE, ACTIVE].map((to) => ({ dismandSilenceStatus: to })), 10],
  ['a new comment leaves its end', [{ dismandSilenceComment: 'still at it' }], 4],
])('six seconds into a silence of ten, %s', async (_, edits, secondsLeft) => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }], ['alarm big', 'on lab', 'every 1', 'when ifMtu > 5']);
  const silence = { dismandSilenceTag: 'lab', dismandSilenceDuration: 10, dismandSilenceStatus: CREATE_AND_GO };
  await rig.set(sized('s'), silence);
  await rig.seconds(6);
  for (const edit of edits) await rig.set(sized('s'), edit);
  rig.device.put({ 'ifMtu.1': 9 });
  await rig.seconds(secondsLeft - 1);
  expect(rig.told).toEqual([]);
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised big dev1 1']);
});
