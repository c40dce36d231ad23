import { Continuity } from '../../round/delta.js';
import { FRESH, HIGH, LOW } from '../../round/trigger/tests.js';
import type { Oid } from '../../snmp/oid.js';
import type { Datum, Integer, Tag } from '../../snmp/value.js';
import type { Alarm } from './alarms.js';

/** What a trigger remembers of one instance. */
export class InstanceState {
  boolean = FRESH;
  threshold = FRESH;
  deltaThreshold = FRESH;
  /** The latest sample; no type until there is one. */
  type: Tag | undefined = undefined;
  marker: Datum = null;
  /** What the boolean and threshold tests saw, and the delta thresholds, in the round in which it was last seen. */
  tested: Integer | undefined = undefined;
  change: Integer | undefined = undefined;
  fellFrom: Integer | undefined = undefined;
  /** The round in which the instance was last seen, and whether a delta may start from that sample. */
  round = 0;
  usable = false;
  /** A field that only ever holds numbers is overwritten in place; in a mixed one each large counter would be a new object. */
  #number = Number.NaN;
  #other: Exclude<Datum, number> | undefined = null;

  get value(): Datum {
    return this.#other === undefined ? this.#number : this.#other;
  }

  set value(value: Datum) {
    if (typeof value === 'number') this.#number = value;
    this.#other = typeof value === 'number' ? undefined : value;
  }
}

const FIRED_BITS = {
  boolean: ['boolean', HIGH],
  rising: ['threshold', HIGH],
  falling: ['threshold', LOW],
  deltaRising: ['deltaThreshold', HIGH],
  deltaFalling: ['deltaThreshold', LOW],
} as const;

/** What a trigger remembers of one place. */
export class TriggerState {
  /** By what follows mteTriggerValueID in their names. */
  readonly instances = new Map<Oid, InstanceState>();
  readonly continuity = new Continuity();
  /** Whether there has been a whole sample, after which the existence test's start-up rule is spent. */
  started = false;
  /** The latest round with a whole sample. */
  wholeRound = 0;
  /** These two are by `alarmKey`. The second counts the samples for which a held-down condition has been true. */
  readonly alarms = new Map<string, Alarm>();
  held = new Map<string, number>();

  /** Lets a condition that stands fire again. */
  rearm(cause: keyof typeof FIRED_BITS): void {
    for (const [key, alarm] of this.alarms) if (alarm.cause === cause) this.alarms.delete(key);
    const [test, bit] = FIRED_BITS[cause];
    for (const instance of this.instances.values()) instance[test] &= ~bit;
  }
}
