import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const SWITCH = { 'sysObjectID.0': '1.3.6.1.4.1.25506.11.1.999' };

test('a supply that two tables show is one alarm, and 65535 is no temperature', async () => {
  const { alarms } = await makerDevice('comware', {
    ...SWITCH,
    'entPhysicalClass.5': 'powerSupply',
    'entPhysicalName.5': 'PSU 2',
    'hh3cEntityExtErrorStatus.5': 'psuError',
    'hh3cEntityExtTemperature.5': 65535,
    'hh3cDevMPowerStatus.2': 'deactive',
    'hh3cDevMFanStatus.1': 'not-install',
  });
  expect(alarms).toEqual(['part failed: PSU 2: PSU 2 has a fault: psuError']);
});

test('an optic with several lanes is judged by the weakest', async () => {
  const { alarms } = await makerDevice('comware', {
    ...SWITCH,
    'ifName.70': 'FGE1/0/53',
    'hh3cTransceiverCurRXPower.70': 2147483647,
    'hh3cTransceiverRcvPwrLoAlarm.70': 1000,
    'hh3cTransceiverChannelCurRXPower.70.1': -200,
    'hh3cTransceiverChannelCurRXPower.70.2': -1200,
  });
  expect(alarms).toEqual(['light low: FGE1/0/53: FGE1/0/53 receives -12 dBm, and needs -10']);
});

test('an IPv6 peer that stays idle may have been stopped', async () => {
  const state = 'hh3cBgp4v2PeerState.32.1.13.184.0.0.0.0.0.0.0.0.0.0.0.1';
  const { alarms, put } = await makerDevice('comware', { ...SWITCH, [state]: 'idle' });
  expect(alarms).toEqual([]);
  expect(await put({ [state]: 'active' })).toEqual([expect.stringContaining('session with 2001:db8::1 ')]);
});
