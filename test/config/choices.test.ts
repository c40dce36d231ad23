import { expect, test } from 'vitest';
import { toOctets } from '../../src/snmp/value.js';
import { Device, Rig } from '../support/rig.js';

const fleet = (site = 'Lyon') => [
  `target a core -c x --site ${site} --label Team=net 127.0.0.1:9`,
  'target b edge,env=prod -c x --site "New York" --label team=net 127.0.0.1:9',
  'target c edge -c x --site Zürich --label "room=Hall, east" 127.0.0.1:9',
];
const rule = (choice) => ['alarm down', `  on ${choice}`, '  every 1s', '  when ifOperStatus == down'];

async function start(lines) {
  const rig = new Rig();
  const configFrom = rig.configFrom.bind({ devices: {} });
  rig.configFrom = configFrom;
  for (const name of 'abc') {
    rig.devices[name] = new Device(rig);
    rig.devices[name].put({ 'ifOperStatus.1': 2 });
  }
  await rig.start(lines);
  await rig.seconds(3);
  return rig;
}
const standing = (rig) =>
  [...rig.core.services.alarms.standing.values()]
    .map(({ target }) => target)
    .sort()
    .join('');

test.each([
  ['SITE=Lyon', 'a'],
  ['site="New York"', 'b'],
  ['"site=New York"', 'b'],
  ['core,site=New York # no quotes', 'ab'],
  ['site=zürich', 'c'],
  ['core,team=net,site="New York"', 'ab'],
  ['room="Hall, east",core', 'ac'],
  ['env=prod', 'b'],
  ['Lyon', ''],
])('a rule on %s watches "%s"', async (choice, names) => {
  const rig = await start([...fleet(), ...rule(choice)]);
  expect(standing(rig)).toBe(names);
});

test('a reload that changes a label moves the target, both ways', async () => {
  const rig = await start([...fleet(), ...rule('site=Lyon')]);
  for (const [site, names] of [
    ['Oslo', ''],
    ['Lyon', 'a'],
  ]) {
    await rig.core.reload(await rig.configFrom([...fleet(site), ...rule('site=Lyon')]));
    await rig.seconds(3);
    expect(standing(rig)).toBe(names);
  }
});

test('a tag that holds a comma goes before the list that it looks like', async () => {
  const rig = await start([...fleet(), ...rule('core,edge')]);
  expect(standing(rig)).toBe('abc');
  await rig.set('122', {
    snmpTargetAddrTDomain: '1.3.6.1.6.1.1',
    snmpTargetAddrTAddress: '\x7f\0\0\x01\0\x09',
    snmpTargetAddrTagList: 'core,edge',
    snmpTargetAddrParams: 'none',
    snmpTargetAddrRowStatus: 4,
  });
  await rig.seconds(1);
  expect([...rig.core.services.targets.tagged('core,edge')]).toEqual(['z']);
  expect(standing(rig)).not.toMatch(/[abc]/);
});

test('a choice takes the host of a ping by name, and a label by its spelling for SET', async () => {
  const { targets } = (await start(fleet())).core.services;
  expect(targets.chooses('core,192.0.2.1', '192.0.2.1')).toBe(true);
  expect(targets.chooses('site=New%20York', 'b')).toBe(true);
  expect(targets.chooses(toOctets('site=Zürich'), 'b')).toBe(false);
});

test.each([
  [['use -T Lyon cpu'], /did you mean site=Lyon\?/],
  [['use -T core,site=Lion cpu'], /no target has the label \W+site=Lion\W+ did you mean site=Lyon\?/],
  [['use -T core cpu', 'use -T team=net cpu'], /gets the set cpu from/],
])('%s gets a warning', async (lines, text) => {
  const config = await new Rig().configFrom([...fleet(), ...lines]);
  expect(JSON.stringify(config.warnings)).toMatch(text);
});
