import { expect, test } from 'vitest';
import { oid } from '../../src/snmp/oid.js';
import { Admission } from '../../src/snmp/sampling/admission.js';
import { Tag } from '../../src/snmp/value.js';
import { roundHandler } from '../../workers/handlers/round.js';
import { Rig } from '../support/rig.js';

test('a fallback rides with the other objects for as long as the device needs it', async () => {
  const rig = await Rig.with(
    [{ 'ifInOctets.1': 5 }],
    ['alarm a', 'on lab', 'when first(ifHCInOctets, ifInOctets) > 1'],
  );
  const { sampler } = rig.core.services;
  const { plan } = sampler.rounds.planner.plan(sampler.seats()[0].members);
  const round = roundHandler({ read: (_peer, _context, queries) => rig.device.sample({ queries }) }, new Admission());
  const terms = { continuesUntil: [0], sizes: [0], room: { trigger: 9, expression: 9 } };
  let memory = [];
  const reads = async () => {
    rig.device.tasks.length = 0;
    const judgement = await round({ peer: { name: 'dev1' }, contextName: '', plan, memory, terms, finishBy: 0 }, 0);
    expect(judgement.verdicts[0].range).toEqual([5, 5]);
    memory = judgement.memory;
    const counters = ({ queries }) => queries.filter((query) => rig.nameOf(query.oid).endsWith('Octets')).length;
    return rig.device.tasks.map(counters).filter(Boolean);
  };
  expect([await reads(), await reads()]).toEqual([[1, 1], [2]]);
  rig.device.values.set(oid('1.3.6.1.2.1.31.1.1.1.6.1'), { type: Tag.counter64, value: 5 });
  expect([await reads(), await reads()]).toEqual([[2], [1]]);
});
