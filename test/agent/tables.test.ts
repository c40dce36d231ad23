import { expect, test } from 'vitest';
import { Tag } from '../../src/snmp/value.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import {
  ACTIVE,
  bitsOf,
  CREATE_AND_GO,
  CREATE_AND_WAIT,
  DESTROY,
  FALSE,
  implied,
  mte,
  NOT_IN_SERVICE,
  NOT_READY,
  Rig,
  TRUE,
} from '../support/rig.js';

const T = mte('t');
const C = implied('c');
const NEEDED = { snmpCommunityName: 'hush', snmpCommunitySecurityName: 's' };
const STATES = {
  absent: undefined,
  notReady: { snmpCommunityStatus: CREATE_AND_WAIT },
  notInService: { ...NEEDED, snmpCommunityStatus: CREATE_AND_WAIT },
  active: { ...NEEDED, snmpCommunityStatus: CREATE_AND_GO },
};
const NO = 'inconsistentValue';
const GONE = 'noSuchInstance';

test.each([
  // active, notInService, notReady, createAndGo, createAndWait, destroy
  ['absent', {}, [NO, NO, 'wrongValue', NO, NOT_READY, GONE]],
  ['absent', NEEDED, [NO, NO, 'wrongValue', ACTIVE, NOT_IN_SERVICE, GONE]],
  ['notReady', {}, [NO, NO, 'wrongValue', NO, NO, GONE]],
  ['notReady', NEEDED, [ACTIVE, NOT_IN_SERVICE, 'wrongValue', NO, NO, GONE]],
  ['notInService', {}, [ACTIVE, NOT_IN_SERVICE, 'wrongValue', NO, NO, GONE]],
  ['active', {}, [ACTIVE, NOT_IN_SERVICE, 'wrongValue', NO, NO, GONE]],
])('RowStatus from %s with %j', async (from, columns, expected) => {
  const rig = await Rig.with();
  const outcomes = [];
  for (let action = 1; action <= 6; action++) {
    await rig.set(C, { snmpCommunityStatus: DESTROY });
    if (STATES[from]) await rig.set(C, STATES[from]);
    const { error } = await rig.trySet(C, { ...columns, snmpCommunityStatus: action });
    outcomes.push(error === 'noError' ? await rig.get(`snmpCommunityStatus.${C}`) : error);
  }
  expect(outcomes).toEqual(expected);
});

test('a row becomes notInService with its last needed column, and a secret reads as empty', async () => {
  const rig = await Rig.with();
  expect((await rig.trySet(C, NEEDED)).error).toBe('inconsistentName');
  await rig.set(C, STATES.notReady);
  expect(await rig.get(`snmpCommunitySecurityName.${C}`)).toBe(GONE);
  await rig.set(C, NEEDED);
  expect(await rig.get(`snmpCommunityStatus.${C}`)).toBe(NOT_IN_SERVICE);
  expect(await rig.get(`snmpCommunityName.${C}`)).toBe('');
});

test.each([
  [T, { mteTriggerFrequency: { type: Tag.integer, value: 5 } }, 'wrongType', 'badValue'],
  [T, { mteTriggerFrequency: 0 }, 'wrongValue', 'badValue'],
  [T, { mteTriggerTargetTag: 'two tags' }, 'wrongValue', 'badValue'],
  [T, { mteTriggerObjects: 'x'.repeat(33) }, 'wrongLength', 'badValue'],
  [T, { mteTriggerThresholdRising: 1 }, 'inconsistentName', 'noSuchName'],
  [`${T}.256`, { mteTriggerComment: '' }, 'noCreation', 'noSuchName'],
  ['9.1', { mteTriggerComment: '' }, 'noCreation', 'noSuchName'],
  ['1', { sysContact: '' }, 'noCreation', 'noSuchName'],
  ['0', { sysUpTime: 1 }, 'notWritable', 'noSuchName'],
])('a bad binding (%s %j) is named, and undoes the good ones', async (index, columns, v2, v1) => {
  const rig = await Rig.with();
  const bindings = [...rig.bindings(T, { mteTriggerEntryStatus: CREATE_AND_WAIT }), ...rig.bindings(index, columns)];
  expect(await rig.request(PduType.set, bindings)).toMatchObject({ error: v2, errorIndex: 2, bindings });
  expect(await rig.request(PduType.set, bindings, { version: '1' })).toMatchObject({ error: v1, errorIndex: 2 });
  expect(await rig.get(`mteTriggerEntryStatus.${T}`)).toBe(GONE);
});

test('one SET fills a dependent row before it creates the parent, and the dependent forgets when it goes', async () => {
  const rig = await Rig.with();
  await rig.set(T, { mteTriggerThresholdRising: 7, mteTriggerTest: bitsOf(2), mteTriggerEntryStatus: CREATE_AND_WAIT });
  expect(await rig.walk('mteTriggerThresholdRising')).toEqual({ [T]: 7 });
  await rig.set(T, { mteTriggerTest: '' });
  expect(await rig.walk('mteTriggerThresholdRising')).toEqual({});
  await rig.set(T, { mteTriggerTest: bitsOf(2) });
  expect(await rig.get(`mteTriggerThresholdRising.${T}`)).toBe(0);
});

test('an active trigger takes only its switch and its dependent rows, or an edit that stops it', async () => {
  const rig = await Rig.with();
  await rig.set(T, { mteTriggerEntryStatus: CREATE_AND_GO });
  expect(await rig.trySet(T, { mteTriggerEnabled: FALSE, mteTriggerComment: 'x' })).toMatchObject({
    error: NO,
    errorIndex: 2,
  });
  await rig.set(T, { mteTriggerEnabled: TRUE, mteTriggerBooleanValue: 3 });
  await rig.set(T, { mteTriggerComment: 'x', mteTriggerEntryStatus: NOT_IN_SERVICE });
  expect(await rig.get(`mteTriggerComment.${T}`)).toBe('x');
});

test('a restart keeps nonVolatile rows in any state, and scalars, but no volatile row', async () => {
  const rig = await Rig.with();
  await rig.set(implied('kept'), STATES.notReady);
  await rig.set(implied('demoted'), STATES.active);
  await rig.set(implied('demoted'), { snmpCommunityStorageType: 2 });
  await rig.set(T, {
    mteTriggerValueID: '1.3.4294967295.40000',
    mteTriggerComment: '\xff\x00',
    mteTriggerEntryStatus: CREATE_AND_GO,
  });
  await rig.set('0', { sysLocation: 'rack 4' });
  expect((await rig.trySet(C, { ...STATES.active, snmpCommunityStorageType: 4 })).error).toBe('wrongValue');
  await rig.start();
  expect(await rig.get(`snmpCommunityStatus.${implied('kept')}`)).toBe(NOT_READY);
  expect(await rig.get(`snmpCommunityStatus.${implied('demoted')}`)).toBe(GONE);
  expect(await rig.get(`mteTriggerValueID.${T}`)).toBe('1.3.4294967295.40000');
  expect(await rig.get(`mteTriggerComment.${T}`)).toBe('\xff\x00');
  expect(await rig.get('sysLocation.0')).toBe('rack 4');
});

test('what the config file fixes cannot be written, and hides a stored value without losing it', async () => {
  const rig = await Rig.with([{}]);
  await rig.set('0', { sysName: 'by-set' });
  await rig.start(['sysName by-file']);
  expect(await rig.get('sysName.0')).toBe('by-file');
  expect((await rig.trySet('0', { sysName: 'x' })).error).toBe('notWritable');
  expect((await rig.trySet(implied('dev1'), { snmpTargetAddrRowStatus: DESTROY })).error).toBe('notWritable');
  await rig.start([]);
  expect(await rig.get('sysName.0')).toBe('by-set');
});

test('a SET that cannot be stored is refused and changes nothing', async () => {
  const rig = await Rig.with();
  rig.store.failing = true;
  expect((await rig.trySet(T, { mteTriggerEntryStatus: CREATE_AND_GO })).error).toBe('commitFailed');
  expect(await rig.get(`mteTriggerEntryStatus.${T}`)).toBe(GONE);
});

test('a spin lock takes its own value once', async () => {
  const rig = await Rig.with();
  const held = await rig.get('snmpTargetSpinLock.0');
  await rig.set('0', { snmpTargetSpinLock: held });
  expect((await rig.trySet('0', { snmpTargetSpinLock: held })).error).toBe(NO);
});
