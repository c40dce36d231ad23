import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dotted, toArcs } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import { CREATE_AND_GO, mte, Rig } from '../support/rig.js';

function compareArcs(left, right) {
  const at = left.findIndex((arc, i) => arc !== right[i]);
  return at < 0 ? left.length - right.length : left[at] - (right[at] ?? -1);
}

test('GETNEXT gives the least name above any OID', async () => {
  const arc = fc.oneof(fc.nat(3), fc.constantFrom(127, 128, 255, 256, 32_767, 32_768, 2 ** 31, 2 ** 32 - 1));
  const index = fc.tuple(
    fc.array(fc.nat(3), { maxLength: 2 }),
    fc.array(fc.constantFrom(0, 1, 255), { minLength: 1, maxLength: 2 }),
    arc.filter(Boolean),
  );
  const indexes = fc.uniqueArray(
    index.map(([owner, name, n]) => [owner.length, ...owner, name.length, ...name, n]),
    { maxLength: 12, selector: String },
  );
  const property = fc.asyncProperty(
    indexes,
    fc.array(fc.array(arc, { maxLength: 6 }), { maxLength: 12 }),
    async (rows, probes) => {
      const rig = await Rig.with();
      for (const row of rows) await rig.set(row.join('.'), { mteObjectsEntryStatus: CREATE_AND_GO });
      const column = toArcs(rig.oid('mteObjectsID'));
      const sorted = rows.toSorted(compareArcs);
      for (const probe of [...probes, ...rows, ...rows.map((row) => row.slice(0, -1))]) {
        const {
          bindings: [next],
        } = await rig.read(PduType.getNext, [[...column, ...probe].join('.')]);
        const expected = sorted.find((row) => compareArcs(row, probe) > 0);
        if (expected) expect(toArcs(next.oid)).toEqual([...column, ...expected]);
        else expect(compareArcs(toArcs(next.oid).slice(0, column.length), column)).toBeGreaterThan(0);
      }
    },
  );
  await fc.assert(property, { seed: 2981, numRuns: 40 });
});

test('GET tells a missing object from a missing instance, and v1 calls both noSuchName', async () => {
  const rig = await Rig.with();
  expect([await rig.get('sysName.1'), await rig.get('1.3.9')]).toEqual(['noSuchInstance', 'noSuchObject']);
  expect(await rig.read(PduType.get, ['sysName.0', 'sysName.1'], { version: '1' })).toMatchObject({
    error: 'noSuchName',
    errorIndex: 2,
  });
  expect((await rig.read(PduType.getNext, ['2.0'])).bindings[0].type).toBe(Tag.endOfMibView);
  expect((await rig.read(PduType.getNext, ['2.0'], { version: '1' })).error).toBe('noSuchName');
});

test('GETBULK interleaves its repeaters after the non-repeaters, and ends with the view', async () => {
  const rig = await Rig.with();
  const { bindings } = await rig.read(PduType.getBulk, ['sysUpTime', 'sysDescr', '2.0'], {
    errorStatus: 1,
    errorIndex: 2,
  });
  expect(bindings.map(({ oid }) => rig.nameOf(oid))).toEqual([
    'sysUpTime.0',
    'sysDescr.0',
    '2.0',
    'sysObjectID.0',
    '2.0',
  ]);
  const atEnd = await rig.read(PduType.getBulk, ['2.0'], { errorStatus: -3, errorIndex: 2 ** 31 - 1 });
  expect(atEnd.bindings.map(({ oid, type }) => [dotted(oid), type])).toEqual([['2.0', Tag.endOfMibView]]);
});

test('a reply too large for a datagram is cut under GETBULK, and tooBig under GET', async () => {
  const rig = await Rig.with();
  await rig.set(mte('t'), { mteTriggerComment: 'x'.repeat(255), mteTriggerEntryStatus: CREATE_AND_GO });
  const bulk = await rig.read(PduType.getBulk, Array(400).fill('mteTriggerComment'), { errorIndex: 5 });
  expect(bulk.error).toBe('noError');
  expect(bulk.size).toBeGreaterThan(65_000);
  expect(bulk.size).toBeLessThanOrEqual(65_507);
  expect(await rig.read(PduType.get, Array(400).fill(`mteTriggerComment.${mte('t')}`))).toMatchObject({
    error: 'tooBig',
    errorIndex: 0,
    bindings: [],
  });
});

test('what is malformed, of another version or from a stranger is counted and dropped', async () => {
  const rig = await Rig.with([], ['rocommunity far 127.0.1.0/24']);
  const replies = [];
  const sender = { address: '127.0.0.1', port: 1, reply: (bytes) => replies.push(bytes) };
  rig.core.dispatcher.receive(Buffer.from('3003020101', 'hex'), sender);
  rig.core.dispatcher.receive(Buffer.from('3005020107 0400'.replace(' ', ''), 'hex'), sender);
  void rig.get('sysName.0', { community: 'far' }).then((value) => replies.push(value));
  expect((await rig.trySet('0', { sysName: 'x' }, { community: 'public' })).error).toBe('noAccess');
  for (const counter of ['ASNParseErrs', 'BadVersions', 'BadCommunityNames', 'BadCommunityUses']) {
    expect([counter, await rig.get(`snmpIn${counter}.0`)]).toEqual([counter, 1]);
  }
  expect(replies).toEqual([]);
});
