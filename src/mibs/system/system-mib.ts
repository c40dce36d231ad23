import type { Engine } from '../../agent/engine.js';
import { SNMP_COUNTERS } from '../../agent/statistics.js';
import { OrderedMap } from '../../base/ordered-map.js';
import type { Notifier } from '../../delivery/snmp/notifier.js';
import { VERSION } from '../../package.js';
import { Throttle } from '../../scheduler/throttle.js';
import { DISMAND_MIB } from '../../smi/dismand-oids.js';
import { arc, child, dotted, type Oid, oid } from '../../snmp/oid.js';
import { readOnlyScalars, readOnlyTable, shown } from '../../tables/objects.js';
import { addSpinLock } from '../../tables/spin-lock.js';
import { counter32, displayString, integer32, objectId, timeTicks } from '../../tables/syntax.js';
import type { TableOf } from '../../tables/table.js';
import { SNMP, SYSTEM, snmpEnableAuthenTraps, sysContact, sysLocation, sysName } from './tables.js';

const SNMP_MIB_OBJECTS = oid('1.3.6.1.6.3.1.1');
const COLD_START = child(SNMP_MIB_OBJECTS, 5, 1);
const AUTHENTICATION_FAILURE = child(SNMP_MIB_OBJECTS, 5, 5);

/** End-to-end and applications. */
const SERVICES = 72;
/** Strangers cause these notifications, so they must not be able to fill the outbox. */
const AUTHENTICATION_TRAP_GAP_MS = 1000;

const MODULES = {
  'SNMPv2-MIB': '1.3.6.1.6.3.1',
  'SNMP-TARGET-MIB': '1.3.6.1.6.3.12',
  'SNMP-NOTIFICATION-MIB': '1.3.6.1.6.3.13',
  'SNMP-COMMUNITY-MIB': '1.3.6.1.6.3.18',
  'SNMP-FRAMEWORK-MIB': '1.3.6.1.6.3.10',
  'SNMP-MPD-MIB': '1.3.6.1.6.3.11',
  'SNMP-VIEW-BASED-ACM-MIB': '1.3.6.1.6.3.16',
  'NOTIFICATION-LOG-MIB': '1.3.6.1.2.1.92',
  'DISMAN-EVENT-MIB': '1.3.6.1.2.1.88',
  'DISMAN-EXPRESSION-MIB': '1.3.6.1.2.1.90',
  'DISMAN-SCHEDULE-MIB': '1.3.6.1.2.1.63',
  'DISMAN-PING-MIB': '1.3.6.1.2.1.80',
  'DISMAN-TRACEROUTE-MIB': '1.3.6.1.2.1.81',
  'DISMAN-NSLOOKUP-MIB': '1.3.6.1.2.1.82',
  'DISMAND-MIB': dotted(DISMAND_MIB),
};

/** SNMPv2-MIB (RFC 3418). */
export class SystemMib {
  readonly #authenTraps: TableOf<typeof snmpEnableAuthenTraps>;
  readonly #throttle: Throttle;

  constructor(
    engine: Engine,
    private readonly notifier: Notifier,
  ) {
    const { database, statistics } = engine;
    this.#throttle = new Throttle(engine.clock, 1, AUTHENTICATION_TRAP_GAP_MS);
    database.table(sysContact);
    database.table(sysName);
    database.table(sysLocation);
    this.#authenTraps = database.table(snmpEnableAuthenTraps);
    addSpinLock(database, 'snmpSetSerialNo', child(SNMP_MIB_OBJECTS, 6), 1);
    const counters = Object.entries(SNMP_COUNTERS).map(([name, id]) => [
      name,
      shown(id, counter32, () => statistics[name as keyof typeof SNMP_COUNTERS]),
    ]);
    const modules = new OrderedMap<Oid, [string, string]>(Object.entries(MODULES).map((one, at) => [arc(at + 1), one]));
    database.registry.add([
      ...readOnlyScalars(SYSTEM, {
        sysDescr: shown(1, displayString, () => `dismand ${VERSION}`),
        sysObjectID: shown(2, objectId, () => DISMAND_MIB),
        sysUpTime: shown(3, timeTicks, () => engine.sysUpTime()),
        sysServices: shown(7, integer32(0, 127), () => SERVICES),
        sysORLastChange: shown(8, timeTicks, () => 0),
      }),
      ...readOnlyTable(child(SYSTEM, 9, 1), modules, {
        sysORID: shown(2, objectId, ([, identity]) => oid(identity)),
        sysORDescr: shown(3, displayString, ([name]) => name),
        sysORUpTime: shown(4, timeTicks, () => 0),
      }),
      ...readOnlyScalars(SNMP, Object.fromEntries(counters)),
    ]);
  }

  coldStart(): void {
    this.notifier.notify({ trapOid: COLD_START, bindings: [], isAboutAgent: true });
  }

  authenticationFailure(): void {
    if (this.#authenTraps.scalars.snmpEnableAuthenTraps === 'disabled' || !this.#throttle.allows()) return;
    this.notifier.notify({ trapOid: AUTHENTICATION_FAILURE, bindings: [], isAboutAgent: true });
  }
}
