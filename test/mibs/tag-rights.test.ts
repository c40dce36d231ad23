import { expect, test } from 'vitest';
import { EVERYTHING } from '../../src/tables/access.js';
import { CREATE_AND_GO, FALSE, mte, owned, Rig, TRUE } from '../support/rig.js';

const PORT = { 'ifMtu.1': 0, 'ifAdminStatus.1': 1, 'ifDescr.1': 'uplink' };
const SHUT = { mteEventSetObject: 'ifAdminStatus.1', mteEventSetValue: 2, mteEventSetTargetTag: 'lab' };
const allBut = (column) => ['view v included .1', `view v excluded .${column}`, 'rwcommunity tenant default -V v'];
const refusals = (rig) => rig.logged.filter(({ reason }) => reason === 'noAccess').map(({ detail }) => detail);

test.each([
  ['1.3.6.1.2.1.88.1.4.4.1.4', []],
  ['1.3.6.1.2.1.1', [['ifAdminStatus.1', 2]]],
])('a trigger whose writer may not write %s makes another’s event write %j', async (column, written) => {
  const rig = await Rig.with([PORT], allBut(column));
  await rig.setEvent('shut', SHUT);
  rig.community = 'tenant';
  await rig.trigger('t', { mteTriggerValueID: 'ifMtu.1', mteTriggerBooleanEvent: 'shut' });
  await rig.play('ifMtu.1', [0, 5]);
  expect(rig.device.written).toEqual(written);
  expect(refusals(rig)).toEqual(written.length ? [] : [expect.stringContaining('write its mteEventSetTargetTag')]);
});

test('an objects row adds no payload by a tag that its writer may not write', async () => {
  const rig = await Rig.with([PORT], allBut('1.3.6.1.2.1.88.1.2.2.1.8'));
  await rig.payload('g', 1, 'ifAdminStatus.1', FALSE);
  await rig.booleanAlarm('ifMtu.1', 1, { mteTriggerObjects: 'g' });
  rig.community = 'tenant';
  await rig.payload('g', 2, 'ifDescr.1', FALSE);
  await rig.play('ifMtu.1', [0, 5]);
  expect(rig.of('mteTriggerFired')[0].names.slice(5)).toEqual(['ifAdminStatus.1']);
});

test('a trigger and an expression stop sampling when their writer is removed, and go on when he is back', async () => {
  const lines = ['rwcommunity leaver'];
  const rig = await Rig.with([PORT], lines);
  rig.community = 'leaver';
  await rig.booleanAlarm('ifMtu.1', 1);
  await rig.set(owned('e'), {
    expExpression: '$1',
    expExpressionDeltaInterval: 1,
    dismandExpTargetTag: 'lab',
    expExpressionEntryStatus: CREATE_AND_GO,
  });
  await rig.set(`${owned('e')}.1`, { expObjectID: 'ifAdminStatus.1', expObjectEntryStatus: CREATE_AND_GO });
  await rig.start([]);
  rig.community = 'private';
  rig.device.tasks.length = 0;
  await rig.play('ifMtu.1', [5, 5]);
  expect([rig.device.tasks, rig.fired]).toEqual([[], []]);
  expect(
    refusals(rig)
      .map((detail) => detail.split(' ').at(-1))
      .sort(),
  ).toEqual(['dismandExpTargetTag', 'mteTriggerTargetTag']);
  expect(await rig.get(`dismandTriggerProblem.${mte('test')}`)).toContain('noAccess');
  await rig.start(lines);
  await rig.seconds(2);
  expect(rig.fired).toEqual(['Fired 5']);
});

test.each([
  ['rouser inner', 1, 1],
  ['rwuser inner', 1, 1],
  ['createUser inner SHA a-long-secret AES\nrouser inner', 1, 1],
  ['rouser inner auth .1.3.6.1.2.1.1', 1, 1],
  ['group g usm inner\nview all included .1\naccess g "" usm auth exact all none none', 1, 1],
  ['rouser other', 0, 0],
])('with %j for iquerySecName, the file’s lines raise %i alarms and make %i SETs', async (grant, alarms, sets) => {
  const rig = await Rig.with(
    [PORT],
    [
      grant,
      'iquerySecName inner',
      'setEvent shut -T lab ifAdminStatus = 2',
      'monitor -T lab -r 1 -e shut act ifMtu > 1',
      'monitor -T lab -r 1 tell ifMtu > 1',
    ],
  );
  await rig.play('ifMtu.1', [0, 5]);
  expect([rig.fired.length, rig.device.written.length]).toEqual([alarms, sets]);
});

test.each([
  ['rwuser inner', 1],
  ['rouser inner', 0],
])('without a tag, the views of %s decide: a schedule makes %i SETs', async (grant, sets) => {
  const rig = await Rig.with([PORT], [grant, 'agentSecName inner', 'repeat 5 snmpEnableAuthenTraps.0 = 1']);
  await rig.seconds(6);
  expect(await rig.get('snmpEnableAuthenTraps.0')).toBe(sets ? 1 : 2);
});

test.each([
  ['as marked by the file', { namedByFile: true }, [], ['Fired 5']],
  ['through snmpd by an earlier release', {}, ['subagent yes'], ['Fired 5']],
  ['by a user whose createUser line is gone', {}, [], []],
])('a trigger that was written %s has the rights that are due', async (_, mark, more, fired) => {
  const rig = await Rig.with([PORT], ['iquerySecName inner', 'rwuser inner', ...more]);
  const writers = [{ securityModel: 3, securityName: 'inner', securityLevel: 3, ...mark }];
  await rig.booleanAlarm('ifMtu.1', 1);
  const edit = rig.bindings(mte('test'), { mteTriggerEnabled: TRUE });
  await rig.core.engine.database.set(edit, { writers, origin: 'manager' }, EVERYTHING);
  await rig.start();
  await rig.play('ifMtu.1', [0, 5]);
  expect(rig.fired).toEqual(fired);
});
