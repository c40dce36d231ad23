// What keeps alarms quiet goes on doing so in a store that an export was imported into.
import { expect, test } from 'vitest';
import { parseArchive, restoreArchive, toArchive } from '../../src/store/archive.js';
import { CREATE_AND_GO, MemoryStore, owned, Rig, sized, TRUE } from '../support/rig.js';

const port = (at, status) => ({ [`ifDescr.${at}`]: `p${at}`, [`ifOperStatus.${at}`]: status });

/** The file is saved as a Windows editor does it. */
async function move(rig) {
  const file = `\ufeff${JSON.stringify(await toArchive((space) => rig.store.read(space)), undefined, 1)}`;
  rig.store = new MemoryStore();
  await restoreArchive(rig.store, parseArchive(file.replaceAll('\n', '\r\n')), false);
  await rig.start();
}

async function started(lines) {
  const rig = await Rig.with([{ ...port(1, 1), ...port(2, 1) }], lines);
  await rig.store.commit([{ space: 'meta', key: 'format', value: '3' }]);
  return rig;
}

test('a silence keeps its label and its start, and an alarm its acknowledgement', async () => {
  const rig = await started(['alarm down', 'on lab', 'every 1', 'when ifOperStatus != up']);
  await rig.set(sized('s'), {
    dismandSilenceTag: 'lab',
    dismandSilenceLabel: 'p1',
    dismandSilenceFrom: Math.floor(rig.clock.wall() / 1000) + 10,
    dismandSilenceDuration: 20,
    dismandSilenceStatus: CREATE_AND_GO,
  });
  await rig.play('ifOperStatus.2', [2, 2]);
  const request = { dismandAckRequestTag: 'lab', dismandAckRequestBy: 'ann', dismandAckRequestStatus: CREATE_AND_GO };
  await rig.set(sized('r'), request);
  await move(rig);
  expect(Object.values(await rig.walk('dismandAlarmAckBy'))).toEqual(['ann']);
  await rig.seconds(10);
  await rig.play('ifOperStatus.2', [1, 2]);
  rig.device.put(port(1, 2));
  await rig.seconds(13);
  expect(rig.told).toEqual(['raised down dev1 p2', 'recovered down dev1 p2', 'raised down dev1 p2']);
  await rig.seconds(6);
  expect(rig.told.slice(3)).toEqual(['raised down dev1 p1']);
});

test('a ping and a lookup keep their hold-downs', async () => {
  const rig = await started([]);
  rig.jobs.lookup = async () => ({ rc: -2, answers: [], milliseconds: 1 });
  await rig.set(owned('ping'), {
    pingCtlTargetAddressType: 16,
    pingCtlTargetAddress: 'gone.test',
    pingCtlAdminStatus: 1,
    dismandPingAlarm: TRUE,
    dismandPingHoldDown: 10,
    pingCtlRowStatus: CREATE_AND_GO,
  });
  await rig.set(owned('lookup'), {
    lookupCtlTargetAddressType: 16,
    lookupCtlTargetAddress: 'gone.test',
    dismandLookupStorageType: 3,
    dismandLookupAlarm: TRUE,
    dismandLookupHoldDown: 20,
    lookupCtlRowStatus: CREATE_AND_GO,
  });
  await move(rig);
  for (const told of [[], ['raised ping gone.test'], ['raised lookup gone.test']]) {
    await rig.seconds(8);
    expect(rig.told).toEqual(told);
    rig.news.length = 0;
  }
});

test('a file whose rows are null is no export', () => {
  expect(() => parseArchive('{"dismand": 3, "spaces": {"rows": null}}')).toThrow('not a whole export');
});
