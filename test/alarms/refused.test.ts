// A device that answers, and cannot be watched.
import { expect, test } from 'vitest';
import { failedSample } from '../../src/snmp/sampling/sample.js';
import { Rig } from '../support/rig.js';

const RULES = ['a', 'b'].flatMap((name) => [`alarm ${name}`, 'on lab', 'every 1', 'when ifMtu > 5']);

function refuse(rig, report = 'usmStatsWrongDigests') {
  const failure = { reason: 'authorizationError', detail: `the peer reports ${report}` };
  rig.jobs.sample = ({ queries }) => failedSample(queries, failure);
}

test('it takes the place of unreachable, outlasts a restart, and alone recovers', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }], RULES);
  rig.device.silent = true;
  await rig.seconds(3);
  refuse(rig);
  await rig.seconds(3);
  await rig.start();
  await rig.seconds(3);
  expect(Object.values(await rig.walk('dismandRuleProblem'))).toEqual(['', '']);
  rig.jobs = {};
  rig.device.silent = false;
  await rig.seconds(3);
  expect(rig.told).toEqual([
    'raised unreachable dev1',
    'withdrawn unreachable dev1',
    'raised refused dev1',
    'recovered refused dev1',
  ]);
});

test('unreachableAlarms no withdraws it', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }], RULES);
  refuse(rig);
  await rig.seconds(3);
  await rig.core.reload(await rig.configFrom([...RULES, 'unreachableAlarms no']));
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised refused dev1', 'withdrawn refused dev1']);
});

test.each(['usmStatsNotInTimeWindows', 'usmStatsUnknownEngineIDs'])('%s counts only if it lasts', async (report) => {
  const rig = await Rig.with([{ 'ifMtu.1': 1 }], RULES);
  refuse(rig, report);
  await rig.seconds(4);
  expect(rig.told).toEqual([]);
  await rig.seconds(4);
  expect(rig.told).toEqual(['raised refused dev1']);
});
