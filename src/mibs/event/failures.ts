import type { Logger } from 'pino';
import type { Place } from '../../fleet/places.js';
import { withNames } from '../../smi/failure-text.js';
import type { Names } from '../../smi/names.js';
import type { Failure } from '../../snmp/errors.js';
import type { Oid } from '../../snmp/oid.js';
import { type Octets, toText } from '../../snmp/value.js';
import type { Row } from '../../tables/table-spec.js';
import type { Services } from '../services.js';
import { failureObjects, MTE_EVENT_SET_FAILURE, MTE_TRIGGER_FAILURE } from './notifications.js';

export interface EventSettings {
  readonly strictDisman: boolean;
  readonly failureNotifications: boolean;
}

const KINDS = {
  sample: { began: 'a trigger cannot be checked', ended: 'a trigger is checked again', trapOid: MTE_TRIGGER_FAILURE },
  rule: { began: 'a rule cannot be checked', ended: 'a rule is checked again', trapOid: MTE_TRIGGER_FAILURE },
  set: { began: 'a SET action fails', ended: 'a SET action works again', trapOid: MTE_EVENT_SET_FAILURE },
} as const;

const describe = ({ keys }: Pick<Row, 'keys'>, { target }: Place): object => ({
  owner: toText(keys[0] as Octets),
  trigger: toText(keys[1] as Octets),
  ...(target === '' ? {} : { target: toText(target) }),
});

/** Counts every failure, and tells where each run of them begins and ends. */
export class Failures {
  mteTriggerFailures = 0;
  mteEventFailures = 0;
  readonly byReason = new Map<Failure['reason'], number>();
  /** Where a run of failures has begun without a word in the log. */
  readonly #untold = new WeakSet<Place>();

  constructor(
    private readonly log: Logger,
    private readonly names: () => Names,
    private readonly services: Pick<Services, 'notifier' | 'unreachable' | 'alarms' | 'targets'>,
    private readonly settings: () => EventSettings,
  ) {}

  countSamples({ reason }: Failure, count: number): void {
    this.mteTriggerFailures += count;
    this.byReason.set(reason, (this.byReason.get(reason) ?? 0) + count);
  }

  began(
    kind: keyof typeof KINDS,
    trigger: Pick<Row, 'keys'>,
    place: Place,
    oid: Oid,
    failure: Failure,
    names = this.names(),
  ): void {
    const { reason, detail } = withNames(failure, names);
    const { notifier, unreachable, alarms } = this.services;
    const { began, trapOid } = KINDS[kind];
    // The target's own alarm says it once for all its rules.
    const level = kind !== 'set' && unreachable.stands(place.target) ? 'debug' : 'warn';
    if (level === 'debug') this.#untold.add(place);
    else this.#untold.delete(place);
    this.log[level]({ ...describe(trigger, this.#titled(place)), oid: names.nameOf(oid), reason, detail }, began);
    const about = { rule: trigger.keys[1] as Octets, target: this.#titled(place).target };
    if (!this.settings().failureNotifications || alarms.quiet.mutes(about)) return;
    notifier.notify({ trapOid, bindings: failureObjects(trigger, this.#titled(place), oid, reason) });
  }

  ended(kind: keyof typeof KINDS, trigger: Pick<Row, 'keys'>, place: Place): void {
    if (!this.#untold.delete(place)) this.log.info(describe(trigger, this.#titled(place)), KINDS[kind].ended);
  }

  eventMissing(trigger: Pick<Row, 'keys'>, place: Place, event: Octets, count: number): void {
    this.mteEventFailures += count;
    this.log.warn(
      { ...describe(trigger, this.#titled(place)), event: toText(event) },
      'a trigger fired, but its event is not an active row',
    );
  }

  #titled(place: Place): Place {
    return { ...place, target: this.services.targets.titleOf(place.target) };
  }
}
