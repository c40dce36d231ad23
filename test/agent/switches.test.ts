import { expect, test } from 'vitest';
import { rulesOf } from '../../src/web/rules.js';
import { FALSE, implied, Rig, sized, TRUE } from '../support/rig.js';

const LINES = [
  'setEvent shut -T lab ifAdminStatus = 2',
  'monitor -T lab -r 1 -e shut big ifMtu > 10',
  'repeat -T dev1 1 ifAdminStatus.1 = 1',
  'ping -r 1 far 127.0.0.1',
];
const SWITCHES = ['mteEventEnabled', 'mteTriggerEnabled', 'schedAdminStatus', 'pingCtlAdminStatus'];
const SHUT = `${sized('snmpd.conf')}.${implied('shut')}`;

async function started() {
  const rig = await Rig.with([{ 'ifMtu.1': 0, 'ifAdminStatus.1': 1 }]);
  rig.pings = 0;
  rig.jobs.probe = () => new Promise(() => rig.pings++);
  return rig.start(LINES);
}
const reload = async (rig, lines) => rig.core.reload(await rig.configFrom(lines));
const fileRows = async (rig, column) =>
  Object.entries(await rig.walk(column)).filter(([index]) => index.startsWith(sized('snmpd.conf')));
const states = (rig) => Promise.all(SWITCHES.map(async (column) => (await fileRows(rig, column))[0][1]));
async function switchAll(rig, value) {
  for (const column of SWITCHES) await rig.set((await fileRows(rig, column))[0][0], { [column]: value });
}

test('lines that are switched off stay off through restarts and edits, until they are switched on', async () => {
  const rig = await started();
  await switchAll(rig, FALSE);
  rig.device.put({ 'ifMtu.1': 50 });
  rig.pings = 0;
  await rig.start();
  await rig.seconds(3);
  const edited = LINES.map((line) => line.replace('-r 1', '-r 2').replace('= 2', '= 3'));
  await reload(rig, edited);
  await rig.seconds(3);
  await rig.start(edited);
  expect(await states(rig)).toEqual([FALSE, FALSE, FALSE, FALSE]);
  expect([rig.device.written, rig.pings]).toEqual([[], 0]);
  const page = rulesOf(rig.core, { of: () => [] }, String).map(({ kind, next }) => `${kind} ${next}`);
  expect(page.sort()).toEqual(['event off', 'ping off', 'schedule off', 'trigger off']);
  await switchAll(rig, TRUE);
  await rig.start();
  await rig.seconds(3);
  expect(await states(rig)).toEqual([TRUE, TRUE, TRUE, TRUE]);
  expect(rig.device.written).toContainEqual(['ifAdminStatus.1', 3]);
  expect(rig.pings).toBeGreaterThan(0);
});

test.each([
  ['reload', reload],
  ['restart', (rig, lines) => rig.start(lines)],
])('a switch is forgotten when a %s removes its line', async (_, change) => {
  const rig = await started();
  await switchAll(rig, FALSE);
  await change(rig, []);
  await rig.start(LINES);
  expect(await states(rig)).toEqual([TRUE, TRUE, TRUE, TRUE]);
});

test('a switch that cannot be stored is refused', async () => {
  const rig = await started();
  rig.store.failing = true;
  expect((await rig.trySet(SHUT, { mteEventEnabled: FALSE })).error).toBe('commitFailed');
  expect(await rig.get(`mteEventEnabled.${SHUT}`)).toBe(TRUE);
});
