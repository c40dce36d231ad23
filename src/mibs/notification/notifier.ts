import { type Oid, SNMP_TRAP_OID_INSTANCE, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { type Binding, Tag } from '../../snmp/value.js';
import type { Engine } from '../engine.js';
import type { Targets } from '../target/targets.js';
import type { Outbox } from './outbox.js';

export interface Notification {
  readonly trapOid: Oid;
  readonly bindings: readonly Binding[];
  /** What it is about. A receiver gets those with one subject in order, so a recovery never overtakes its alarm. */
  readonly subject?: string;
}

/** RFC 3413's notification originator. */
export class Notifier {
  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly outbox: Outbox,
  ) {}

  /** It is stored in one commit with whatever else the caller writes to the journal before yielding. */
  notify({ trapOid, bindings, subject }: Notification): void {
    const whole: Binding[] = [
      { oid: SYS_UP_TIME_INSTANCE, type: Tag.timeTicks, value: this.engine.sysUpTime() >>> 0 },
      { oid: SNMP_TRAP_OID_INSTANCE, type: Tag.objectId, value: trapOid },
      ...bindings,
    ];
    for (const receiver of this.targets.receivers()) this.outbox.add(receiver, whole, subject);
  }
}
