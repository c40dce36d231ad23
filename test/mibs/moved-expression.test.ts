import { expect, test } from 'vitest';
import { Rig } from '../support/rig.js';

const lines = (type) => [`expression -T lab -r 1 -t ${type} size "ifMtu + 1"`, 'monitor small size < 10'];

test('a monitor’s alarm stands on through restarts that move its expression to another column, and then recovers', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 3, 'ifMtu.2': 1500 }], lines('counter64'));
  await rig.seconds(4);
  for (const type of ['integer32', 'integer32', 'unsigned32']) {
    await rig.start(lines(type));
    await rig.seconds(4);
  }
  expect(rig.told).toEqual(['raised small dev1 1']);
  const [{ object }] = rig.core.services.alarms.standing.valuesArray();
  expect(rig.nameOf(object)).toMatch(/^expValueUnsigned32Val\..*\.0\.0\.1$/);
  await rig.play('ifMtu.1', [1500, 1500, 1500]);
  expect(rig.told).toEqual(['raised small dev1 1', 'recovered small dev1 1']);
  expect(rig.fired).toEqual(['Fired 4']);
});
