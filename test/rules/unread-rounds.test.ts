// A round that could not read the rows says nothing of them, also where a rule reads its objects by the row.
import { expect, test } from 'vitest';
import { LATE } from '../../workers/contract.js';
import { Rig } from '../support/rig.js';
import { row } from '../support/rows.js';

const PORT = { ifName: 'a', ifDescr: 'a', ifType: 6, ifSpeed: 1e6, ifAdminStatus: 'up', ifOperStatus: 'up' };
const RULES = [
  'unreachableAlarms no',
  'use -T lab -r 1 interfaces',
  ...['alarm either', 'on lab', 'every 1', 'when if(target.name == "dev1", ifSpeed, ifMtu) > 1'],
];

async function busyPort() {
  const rig = await Rig.with([{}], RULES);
  let second = 0;
  async function run(seconds) {
    for (const end = second + seconds; second < end; second++) {
      const counters = { ifInErrors: 200, ifInUcastPkts: 1000, ifOutUcastPkts: 1000, ifInOctets: 120_000 };
      const counts = Object.entries(counters).map(([name, pace]) => [name, pace * (second + 1)]);
      rig.device.put(row(1, { ...PORT, ...Object.fromEntries(counts) }));
      await rig.seconds(1);
    }
  }
  await run(8);
  return { rig, run };
}

const TROUBLES = [
  ['the device is silent', (rig) => Object.assign(rig.device, { silent: true })],
  ['no worker does the job', (rig) => Object.assign(rig.jobs, { sample: () => LATE })],
  ['the walk of the ports is cut short', (rig) => Object.assign(rig.device, { cutAfter: { ifOperStatus: 0 } })],
];

test.each(TROUBLES.flatMap((trouble) => [false, true].map((restarts) => [trouble[0], restarts, trouble[1]])))(
  'alarms stand while %s (after a restart: %s), and are withdrawn when the port has gone',
  async (_, restarts, begin) => {
    const { rig, run } = await busyPort();
    const each = (state) => ['either', 'port busy', 'port errors'].map((rule) => `${state} ${rule} dev1 a`);
    expect(rig.told.sort()).toEqual(each('raised'));
    begin(rig);
    if (restarts) await rig.start();
    await run(6);
    rig.jobs = {};
    Object.assign(rig.device, { silent: false, cutAfter: {} });
    await run(6);
    expect(rig.told.sort()).toEqual(each('raised'));
    rig.device.values.clear();
    await rig.seconds(6);
    expect(rig.told.sort()).toEqual([...each('raised'), ...each('withdrawn')]);
  },
);
