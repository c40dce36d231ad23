// A reboot may give the same indexes to other ports, and then only sysUpTime shows it.
import { expect, test } from 'vitest';
import { Rig } from '../support/rig.js';

const [UP, DOWN] = [1, 2];
const port = (at, name, status) => ({ [`ifName.${at}`]: name, [`ifOperStatus.${at}`]: status });

async function rebooted(before, after) {
  const rig = await Rig.with([before], ['alarm down', 'on lab', 'every 1', 'when ifOperStatus != up']);
  await rig.seconds(2);
  rig.device.setUpTime(0);
  rig.device.put(after);
  await rig.seconds(5);
  return rig;
}

test('two ports that are down and trade their indexes keep their own alarms', async () => {
  const rig = await rebooted(
    { ...port(1, 'wan', DOWN), ...port(2, 'lan', DOWN) },
    { ...port(1, 'lan', DOWN), ...port(2, 'wan', DOWN) },
  );
  await rig.play('ifOperStatus.2', [UP, UP]);
  expect(rig.told).toEqual(['raised down dev1 wan', 'raised down dev1 lan', 'recovered down dev1 wan']);
});

test('a port has not recovered because another, which is up, has its index', async () => {
  const rig = await rebooted(port(1, 'wan', DOWN), port(1, 'lan', UP));
  expect(rig.told).toEqual(['raised down dev1 wan', 'withdrawn down dev1 wan']);
});

test('a port that is down does not hide behind the alarm of the one that had its index', async () => {
  const rig = await rebooted(port(1, 'wan', DOWN), port(1, 'lan', DOWN));
  expect(rig.told.slice(1).sort()).toEqual(['raised down dev1 lan', 'withdrawn down dev1 wan']);
});
