// In whose name a ping or a lookup may raise its alarm.
import { expect, test } from 'vitest';
import { dotted } from '../../src/snmp/oid.js';
import { CREATE_AND_GO, owned, Rig, TRUE } from '../support/rig.js';

const DNS = 16;
const ROWS = {
  Ping: (host) => ({
    pingCtlTargetAddressType: DNS,
    pingCtlTargetAddress: host,
    pingCtlFrequency: 1,
    pingCtlAdminStatus: 1,
    pingCtlRowStatus: CREATE_AND_GO,
  }),
  Lookup: (host) => ({
    lookupCtlTargetAddressType: DNS,
    lookupCtlTargetAddress: host,
    dismandLookupFrequency: 1,
    lookupCtlRowStatus: CREATE_AND_GO,
  }),
};
const OPEN = ['view v included .1', 'rwcommunity tenant default -V v'];

async function tenant(kind) {
  const rig = await Rig.with([{}], OPEN);
  rig.jobs.lookup = async () => ({ rc: -2, answers: [], milliseconds: 1 });
  rig.community = 'tenant';
  const column = `dismand${kind}AlarmTarget`;
  return {
    rig,
    make: (host, more) => rig.set(owned('p'), { ...ROWS[kind](host), [`dismand${kind}Alarm`]: TRUE, ...more }),
    named: { [column]: 'dev1' },
    close: async () => rig.core.reload(await rig.configFrom([...OPEN, `view v excluded .${dotted(rig.oid(column))}`])),
  };
}

test.each(['Ping', 'Lookup'])('a %s names a target only while its writer may write that column', async (kind) => {
  const { rig, make, named, close } = await tenant(kind);
  await make('gone.test', named);
  await rig.seconds(3);
  await close();
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised p dev1', 'withdrawn p dev1', 'raised p gone.test']);
});

test.each(['Ping', 'Lookup'])('without that right, a %s of a target’s name is its owner’s alarm', async (kind) => {
  const { rig, make, close } = await tenant(kind);
  await close();
  await make('dev1');
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised p ops/dev1']);
});
