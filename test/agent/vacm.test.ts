import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { OrderedMap } from '../../src/base/ordered-map.js';
import { FamilyView } from '../../src/snmp/family-view.js';
import { fromArcs, oid, toArcs } from '../../src/snmp/oid.js';
import { keysFor } from '../../src/snmp/usm/keys.js';
import { encodeV3, parseV3, unseal } from '../../src/snmp/usm/message.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import { EVERYTHING } from '../../src/tables/access.js';
import { columnObject, shown } from '../../src/tables/objects.js';
import { Registry } from '../../src/tables/registry.js';
import { integer32 } from '../../src/tables/syntax.js';
import { bitsOf, CREATE_AND_GO, implied, owned, Rig, sized, TRUE } from '../support/rig.js';

function walk(registry, view) {
  const names = [];
  for (
    let found = registry.next(oid('0'), { context: '', view });
    found.value !== null;
    found = registry.next(found.oid, { context: '', view })
  )
    names.push(found.oid);
  return names;
}

test('a walk under any masks gives just what a plain reading of RFC 3415 allows', () => {
  const rows = new OrderedMap(
    [0, 1, 2].flatMap((a) => [[a], ...[0, 1, 2].map((b) => [a, b])]).map((arcs) => [fromArcs(arcs), 1]),
  );
  const registry = new Registry();
  registry.add(
    [0, 1, 2].map((id) =>
      columnObject(
        `c${id}`,
        oid('1'),
        rows,
        shown(id, integer32(), (row) => row),
      ),
    ),
  );
  const family = fc.record({
    arcs: fc.array(fc.nat(2), { maxLength: 3 }).map((tail) => [1, ...tail]),
    mask: fc.nat(15),
    included: fc.boolean(),
  });
  const property = fc.property(
    fc.uniqueArray(family, { maxLength: 5, selector: ({ arcs }) => String(arcs) }),
    (families) => {
      const ranked = families.toSorted((a, b) => b.arcs.length - a.arcs.length || b.arcs.join('') - a.arcs.join(''));
      const allowed = (name) =>
        ranked.find(
          ({ arcs, mask }) =>
            name.length >= arcs.length && arcs.every((arc, at) => !(mask & (8 >> at)) || arc === name[at]),
        )?.included;
      const view = new FamilyView(
        families.map(({ arcs, mask, included }) => ({
          subtree: fromArcs(arcs),
          mask: String.fromCharCode(mask << 4),
          included,
        })),
      );
      expect(walk(registry, view)).toEqual(walk(registry, EVERYTHING).filter((name) => allowed(toArcs(name))));
    },
  );
  fc.assert(property, { seed: 3415, numRuns: 1000 });
});

test('a walk does not visit a hidden subtree', async () => {
  const rig = await Rig.with(
    [],
    ['view v included .1', 'view v excluded .1.3.6.1.2.1.88', 'rocommunity narrow default -V v'],
  );
  await rig.trigger('t', {});
  const visits = vi.spyOn(rig.core.engine.database.registry.find(rig.oid('mteTriggerComment')), 'next');
  const names = Object.keys(await rig.walk('1.3.6.1.2.1', { community: 'narrow' }));
  expect([
    names.some((name) => name.startsWith('88.')),
    names.some((name) => name.startsWith('90.')),
    visits.mock.calls,
  ]).toEqual([false, true, []]);
});

test('an access line is chosen by context, and rows stop when their writer loses it', async () => {
  const lines = (prefix) => [
    'com2sec t default tenant',
    'group g v2c t',
    'view all included .1',
    'access g "" any noauth exact all all none',
    `access g ${prefix} any noauth prefix all none none`,
  ];
  const rig = await Rig.with([{}, {}], lines('dev'));
  rig.community = 'tenant';
  await rig.booleanAlarm('ifMtu.1', 0, { mteTriggerTargetTag: '', mteTriggerContextNameWildcard: TRUE });
  await rig.set(owned('s'), {
    schedInterval: 1,
    schedContextName: 'dev1',
    schedAdminStatus: 1,
    schedRowStatus: CREATE_AND_GO,
  });
  await rig.seconds(1);
  expect(await rig.get(`schedLastFailure.${owned('s')}`)).toBe(6);
  await rig.start(lines('dev2'));
  for (const device of Object.values(rig.devices)) device.put({ 'ifMtu.1': 5 });
  await rig.seconds(2);
  expect(rig.of('mteTriggerFired').map((note) => note.mteHotTargetName)).toEqual(['dev2']);
  expect([
    await rig.get('sysName.0', { community: 'tenant@dev1' }),
    await rig.get('sysName.0', { version: '1' }),
  ]).toEqual(['authorizationError', 'noSuchName']);
});

test('payload and SET need the rights of every row that takes part', async () => {
  const rig = await Rig.with([], ['rwcommunity tenant default .1.3.6.1.2.1.88']);
  await rig.payload('secret', 1, 'sysDescr.0');
  await rig.event('e', 'linkUp', {
    mteEventActions: bitsOf(0, 1),
    mteEventNotificationObjectsOwner: 'ops',
    mteEventNotificationObjects: 'secret',
    mteEventSetObject: 'snmpEnableAuthenTraps.0',
    mteEventSetValue: 1,
  });
  rig.community = 'tenant';
  await rig.trigger('t', {
    mteTriggerTargetTag: '',
    mteTriggerValueID: 'mteResourceSampleMinimum.0',
    mteTriggerBooleanEvent: 'e',
  });
  await rig.seconds(1);
  expect([rig.of('linkUp').map(({ names }) => names), await rig.get('mteEventFailures.0')]).toEqual([[[]], 1]);
});

test('a filter and a notify view each hold notifications back', async () => {
  const rig = await Rig.with(
    [{}],
    [
      'group g v2c rx',
      'view v included .1.3.6.1.2.1.88',
      'view v excluded .1.3.6.1.2.1.88.2.0.3',
      'access g "" any noauth exact none none v',
    ],
  );
  const rx = implied('rx');
  await rig.set(rx, {
    snmpCommunityName: 'c',
    snmpCommunitySecurityName: 'rx',
    snmpCommunityStatus: CREATE_AND_GO,
    snmpNotifyTag: 'rx',
    snmpNotifyRowStatus: CREATE_AND_GO,
    snmpTargetParamsMPModel: 1,
    snmpTargetParamsSecurityModel: 2,
    snmpTargetParamsSecurityName: 'rx',
    snmpTargetParamsSecurityLevel: 1,
    snmpTargetParamsRowStatus: CREATE_AND_GO,
    snmpTargetAddrTDomain: '1.3.6.1.6.1.1',
    snmpTargetAddrTAddress: '\x7f\0\0\x01\0\x09',
    snmpTargetAddrTagList: 'rx',
    snmpTargetAddrParams: 'rx',
    snmpTargetAddrRowStatus: CREATE_AND_GO,
  });
  await rig.thresholdAlarm('ifSpeed.1');
  await rig.play('ifSpeed.1', [90, 10]);
  await rig.set(rx, { snmpNotifyFilterProfileName: 'p', snmpNotifyFilterProfileRowStatus: CREATE_AND_GO });
  await rig.set(`${sized('p')}.1.3.6.1.6`, { snmpNotifyFilterRowStatus: CREATE_AND_GO });
  await rig.play('ifSpeed.1', [91]);
  // The rig's own receiver gets each once.
  expect(rig.fired).toEqual(['Rising 90', 'Rising 90', 'Falling 10', 'Rising 91']);
});

test('the log is bounded, durable, and shows a reader only what it may see', async () => {
  const rig = await Rig.with(
    [{}],
    ['view v included .1', 'view v excluded .1.3.6.1.2.1.2', 'rocommunity narrow default -V v'],
  );
  await rig.set('0', { nlmConfigGlobalEntryLimit: 3 });
  await rig.thresholdAlarm('ifSpeed.1');
  await rig.play('ifSpeed.1', [90, 10]);
  await rig.start();
  expect(await rig.walk('nlmLogNotificationID.0')).toEqual({
    2: 'mteTriggerRising',
    3: 'mteTriggerFalling',
    4: 'coldStart',
  });
  expect(await rig.walk('nlmLogVariableInteger32Val.0')).toEqual({ 2.5: 90, 3.5: 10 });
  expect([
    await rig.walk('nlmLogNotificationID.0', { community: 'narrow' }),
    await rig.walk('nlmLogVariableID', { community: 'narrow' }),
  ]).toEqual([{ 4: 'coldStart' }, {}]);
  await rig.seconds(24 * 3600 + 60);
  expect((await rig.store.read('log')).size).toBe(0);
});

test('a recorded message is refused after the time window, and after a restart', async () => {
  const rig = await Rig.with([], ['createUser u SHA password1', 'rouser u']);
  const engine = rig.core.engine.snmpEngine();
  const keys = keysFor(rig.core.engine.access.policy.users.get('u'), engine.id);
  const pdu = { type: PduType.get, requestId: 1, errorStatus: 0, errorIndex: 0, bindings: [] };
  const recorded = encodeV3(
    { id: 1, level: 2, reportable: true, engine, userName: 'u' },
    { contextEngineId: engine.id, contextName: '', pdu },
    keys,
  );
  const types = [];
  const replay = () =>
    rig.core.dispatcher.receive(Buffer.from(recorded), {
      address: '127.0.0.1',
      port: 1,
      reply: (bytes) => types.push(unseal(parseV3(bytes), keys).pdu.type),
    });
  for (const wait of [() => rig.seconds(150), () => rig.seconds(1), () => rig.start()]) await wait().then(replay);
  expect(types).toEqual([PduType.response, PduType.report, PduType.report]);
  expect(rig.core.engine.snmpEngine()).toEqual({ id: engine.id, boots: 2, time: 0 });
});

test('strangers cannot flood the log, and no walk shows a secret', async () => {
  const rig = await Rig.with(
    [{}],
    ['createUser u SHA user-secret AES', 'target v3 t -u u -A target-secret 127.0.0.1', 'rocommunity other-secret'],
  );
  for (let at = 0; at < 100; at++) void rig.get('sysName.0', { community: 'guessed-secret' });
  expect(rig.logged).toHaveLength(10);
  const all = JSON.stringify([await rig.walk('1.3'), rig.logged]);
  expect([all.includes('secret'), all.includes(implied('secret'))]).toEqual([false, false]);
});
