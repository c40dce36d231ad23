import { expect, test } from 'vitest';
import { AgentxReader, AgentxType, AgentxWriter } from '../../src/agent/agentx/codec.js';
import { MasterRequests } from '../../src/agent/agentx/requests.js';
import { Tag } from '../../src/snmp/value.js';
import { CREATE_AND_GO, mte, Rig } from '../support/rig.js';

async function master(bigEndian) {
  const rig = await Rig.with();
  const requests = new MasterRequests(rig.core.engine.database, () => []);
  const ask = async (type, write = (writer) => writer) => {
    const bytes = await requests.respond(
      new AgentxReader(
        write(new AgentxWriter({ type, bigEndian, sessionId: 1, transactionId: 2, packetId: 3 })).finish(),
      ),
    );
    if (!bytes) return undefined;
    const reader = new AgentxReader(bytes);
    expect([reader.header.bigEndian, reader.uint(4)]).toEqual([bigEndian, 0]);
    return { error: reader.uint(2), index: reader.uint(2), bindings: reader.bindings() };
  };
  return { rig, ask };
}

test('a little-endian PDU is read, with its prefix', () => {
  const reader = new AgentxReader(
    Buffer.from(
      '01080000 01000000 02000000 03000000 14000000 4600 0000 01020000 01000000 0100000000000080'.replaceAll(' ', ''),
      'hex',
    ),
  );
  expect([reader.header.packetId, reader.bindings()]).toEqual([
    3,
    [{ oid: '\x01\x03\x06\x01\x02\x01', type: Tag.counter64, value: 2n ** 63n + 1n }],
  ]);
});

test.each([true, false])('GetBulk keeps to its ranges (big-endian: %s)', async (bigEndian) => {
  const { rig, ask } = await master(bigEndian);
  const [first, third] = ['mteResourceSampleMinimum.0', 'mteResourceSampleInstances.0'].map((name) => rig.oid(name));
  const { bindings } = await ask(AgentxType.getBulk, (writer) =>
    writer.uint(2, 1).uint(2, 9).oid(first).oid('').oid(first, true).oid(third),
  );
  expect(bindings.map(({ oid, type }) => [oid.charCodeAt(9), type])).toEqual([
    [2, Tag.gauge32],
    [1, Tag.integer],
    [2, Tag.gauge32],
    [2, Tag.endOfMibView],
  ]);
  expect((await ask(AgentxType.getNext, (writer) => writer.bytes(9, 0, 0, 0))).error).toBe(266);
});

test.each([
  [['commitSet', 'cleanupSet'], 1],
  [['commitSet', 'undoSet'], 'noSuchInstance'],
  [['cleanupSet'], 'noSuchInstance'],
])('after TestSet, %j leaves memory and store agreed', async (phases, expected) => {
  const { rig, ask } = await master(false);
  await ask(AgentxType.testSet, (writer) =>
    writer.bindings(rig.bindings(mte('t'), { mteTriggerEntryStatus: CREATE_AND_GO })),
  );
  for (const phase of phases) await ask(AgentxType[phase]);
  const before = await rig.get(`mteTriggerEntryStatus.${mte('t')}`);
  await rig.start();
  expect([before, await rig.get(`mteTriggerEntryStatus.${mte('t')}`)]).toEqual([expected, expected]);
});
