import type { Engine } from '../../agent/engine.js';
import type { Targets } from '../../fleet/targets/targets.js';
import { Throttle } from '../../scheduler/throttle.js';
import { Names } from '../../smi/names.js';
import { SNMP_TRAP_OID_INSTANCE, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { SecurityLevel } from '../../snmp/usm/user.js';
import { type Binding, type Octets, Tag } from '../../snmp/value.js';
import { NOTHING } from '../../tables/access.js';
import { describeReceiver } from '../receiver-name.js';
import { type Filters, passes } from './filters.js';
import { isInView, type Notification } from './notification.js';
import { AGENTX_MASTER, type SnmpReceivers } from './snmp-receivers.js';

/** RFC 3413's notification originator. */
export class Notifier {
  /** They hear of every notification, before its commit. */
  readonly listeners = new Set<(notification: Notification) => void>();
  readonly #throttle: Throttle;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly filters: Filters,
    private readonly receivers: SnmpReceivers,
  ) {
    this.#throttle = new Throttle(engine.clock, 1, 60_000);
  }

  /** It is stored in one commit with whatever else the caller writes to the journal before yielding. */
  notify(notification: Notification): void {
    const whole: Binding[] = [
      { oid: SYS_UP_TIME_INSTANCE, type: Tag.timeTicks, value: this.engine.sysUpTime() >>> 0 },
      { oid: SNMP_TRAP_OID_INSTANCE, type: Tag.objectId, value: notification.trapOid },
      ...notification.bindings,
    ];
    const { extras = [] } = notification;
    for (const receiver of this.targets.receivers()) {
      if (!this.#isFor(receiver.name, notification)) continue;
      const allowed = extras.filter((extra) =>
        this.#isFor(receiver.name, { ...notification, bindings: [extra] }, true),
      );
      this.receivers.add(receiver, [...whole, ...allowed], notification);
    }
    if (this.receivers.master && !notification.isAboutAgent)
      this.receivers.add(AGENTX_MASTER, [...whole, ...extras], notification);
    for (const listener of this.listeners) listener(notification);
  }

  /** A receiver whose securityName is in no group has no view to limit it: it can be added by SET alone, and groups cannot. */
  #isFor(receiver: Octets, notification: Notification, isQuiet = false): boolean {
    const { access, log } = this.engine;
    const params = this.targets.paramsOf(receiver);
    if (!params) return true;
    const filter = this.filters.forParams(params.index);
    if (filter && !passes(filter, notification)) return false;
    const principal = {
      securityModel: params.values.snmpTargetParamsSecurityModel,
      securityName: params.values.snmpTargetParamsSecurityName,
      securityLevel: SecurityLevel[params.values.snmpTargetParamsSecurityLevel],
    };
    if (!access.hasGroup(principal) || isInView(access.view(principal, '', 'notify') ?? NOTHING, notification))
      return true;
    if (!isQuiet && this.#throttle.allows()) {
      log.warn(
        { ...describeReceiver(this.targets, receiver), notification: new Names().nameOf(notification.trapOid) },
        'a notification is outside the notify view of a receiver, and is not sent to it',
      );
    }
    return false;
  }
}
