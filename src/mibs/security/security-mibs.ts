// SNMP-FRAMEWORK-MIB, SNMP-MPD-MIB, the usmStats, and VACM's tables. The config file alone changes them.

import type { Engine } from '../../agent/engine.js';
import type { Policy } from '../../agent/vacm/policy.js';
import { OrderedMap } from '../../base/ordered-map.js';
import type { Targets } from '../../fleet/targets/targets.js';
import { arc, child, concat, type Oid, oid, toArcs } from '../../snmp/oid.js';
import { REPORTS, type Report } from '../../snmp/usm/message.js';
import { MAX_MESSAGE_SIZE } from '../../snmp/wire/message.js';
import { type RowSource, readOnlyScalars, readOnlyTable, shown } from '../../tables/objects.js';
import { rowStatus } from '../../tables/row-status.js';
import { addSpinLock } from '../../tables/spin-lock.js';
import { adminString, counter32, integer32, labels, octetString, storageType } from '../../tables/syntax.js';
import { sized } from '../../tables/table-index.js';

const SNMP_ENGINE = oid('1.3.6.1.6.3.10.2.1');
const VACM_OBJECTS = oid('1.3.6.1.6.3.16.1');

/** Rows that are worked out again whenever what they come from is another. */
function derived<S, R>(source: () => S, rowsOf: (source: S) => [Oid, R][]): RowSource<R> {
  let known: { source: S; rows: OrderedMap<Oid, R> } | undefined;
  const rows = (): OrderedMap<Oid, R> => {
    if (known?.source !== source()) known = { source: source(), rows: new OrderedMap(rowsOf(source())) };
    return known.rows;
  };
  return { get: (index) => rows().get(index), nextHigherPair: (index) => rows().nextHigherPair(index) };
}

export function addSecurityMibs({ database, statistics, access, snmpEngine }: Engine, targets: Targets): void {
  const policy = (): Policy => access.policy;
  let targetChanges = 0;
  targets.onChange(() => targetChanges++);
  const contexts = derived(
    () => targetChanges,
    () => ['', ...targets.contexts('')].map((name) => [sized(name), name]),
  );
  const groups = derived(policy, ({ memberships }) =>
    memberships.map((one) => [concat(arc(one.securityModel), sized(one.securityName)), one]),
  );
  const grants = derived(policy, (all) =>
    all.grants.map((one) => [
      child(concat(sized(one.group), sized(one.contextPrefix)), one.securityModel, one.securityLevel),
      one,
    ]),
  );
  const families = derived(policy, ({ views }) =>
    [...views].flatMap(([name, list]) =>
      list.map((one): [Oid, typeof one] => [concat(child(sized(name), toArcs(one.subtree).length), one.subtree), one]),
    ),
  );
  const counters = Object.entries(REPORTS).map(([name, id]) => [
    name,
    shown(id, counter32, () => statistics[name as Report]),
  ]);
  addSpinLock(database, 'vacmViewSpinLock', child(VACM_OBJECTS, 5), 1);
  database.registry.add([
    ...readOnlyScalars(SNMP_ENGINE, {
      snmpEngineID: shown(1, octetString(), () => snmpEngine().id),
      snmpEngineBoots: shown(2, integer32(), () => snmpEngine().boots),
      snmpEngineTime: shown(3, integer32(), () => snmpEngine().time),
      snmpEngineMaxMessageSize: shown(4, integer32(), () => MAX_MESSAGE_SIZE),
      ...Object.fromEntries(counters),
    }),
    ...readOnlyTable(child(VACM_OBJECTS, 1, 1), contexts, { vacmContextName: shown(1, adminString(), (name) => name) }),
    ...readOnlyTable(child(VACM_OBJECTS, 2, 1), groups, {
      vacmGroupName: shown(3, adminString(), ({ group }) => group),
      vacmSecurityToGroupStorageType: shown(4, storageType, () => 'readOnly' as const),
      vacmSecurityToGroupStatus: shown(5, rowStatus, () => 'active' as const),
    }),
    ...readOnlyTable(child(VACM_OBJECTS, 4, 1), grants, {
      vacmAccessContextMatch: shown(4, labels('exact', 'prefix'), ({ contextMatch }) => contextMatch),
      vacmAccessReadViewName: shown(5, adminString(), ({ views }) => views.read),
      vacmAccessWriteViewName: shown(6, adminString(), ({ views }) => views.write),
      vacmAccessNotifyViewName: shown(7, adminString(), ({ views }) => views.notify),
      vacmAccessStorageType: shown(8, storageType, () => 'readOnly' as const),
      vacmAccessStatus: shown(9, rowStatus, () => 'active' as const),
    }),
    ...readOnlyTable(child(VACM_OBJECTS, 5, 2, 1), families, {
      vacmViewTreeFamilyMask: shown(3, octetString(), ({ mask }) => mask),
      vacmViewTreeFamilyType: shown(4, labels('included', 'excluded'), ({ included }) =>
        included ? 'included' : 'excluded',
      ),
      vacmViewTreeFamilyStorageType: shown(5, storageType, () => 'readOnly' as const),
      vacmViewTreeFamilyStatus: shown(6, rowStatus, () => 'active' as const),
    }),
  ]);
}
