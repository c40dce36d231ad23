import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

test('an OS10 switch raises a failed supply and a lost peer, but no empty bay', async () => {
  const { alarms, put } = await makerDevice('dell', {
    'sysObjectID.0': '1.3.6.1.4.1.674.11000.5000.100.2.1.1',
    'os10PowerSupplyOperStatus.1': 'notPresent',
    'os10PowerSupplyOperStatus.2': 'up',
    'os10bgp4V2PeerState.1.1.4.192.0.2.9': 'established',
    'os10bgp4V2PeerRemoteAs.1.1.4.192.0.2.9': 64500,
  });
  expect(alarms).toEqual([]);
  expect(
    await put({ 'os10PowerSupplyOperStatus.2': 'failed', 'os10bgp4V2PeerState.1.1.4.192.0.2.9': 'active' }),
  ).toEqual([
    'bgp peer down: 192.0.2.9: the BGP session with 192.0.2.9 (AS 64500) is down, in the state active',
    'part failed: power supply 2: power supply 2 has a fault: failed',
  ]);
});
