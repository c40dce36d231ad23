// Fired flags as the store keeps them: one record for each trigger and place.

import { createHash } from 'node:crypto';
import type { Place } from '../../fleet/places.js';
import { type Clock, fromWall, toWall } from '../../scheduler/clock.js';
import { dotted, oid } from '../../snmp/oid.js';
import { narrow } from '../../snmp/value.js';
import { restoreValue, type StoredValue, storeValue } from '../../store/stored-values.js';
import { alarmKey } from './alarms.js';
import type { Cause, Rule } from './rule.js';
import type { TriggerRow } from './tables.js';
import { InstanceState, TriggerState } from './trigger-state.js';

type StoredInstance = readonly [
  instance: string,
  boolean: number,
  threshold: number,
  delta: number,
  last?: StoredValue,
];

interface StoredState {
  readonly started: boolean;
  /** The bits of the existence test that the state belongs to. */
  readonly existence?: string;
  readonly instances: readonly StoredInstance[];
  readonly alarms?: readonly (readonly [Cause, instance: string, value: string, since: number, notifiedAt: number])[];
}

/** It covers what is sampled and how, so a config line that comes back changed starts afresh. */
export function stateKey({ index, values }: TriggerRow, { target, context, byTag }: Place): string {
  const sampled = [dotted(values.mteTriggerValueID), values.mteTriggerValueIDWildcard, values.mteTriggerSampleType];
  const identity = [dotted(index), ...sampled, values.mteTriggerTest, target, context, byTag];
  return createHash('sha256').update(JSON.stringify(identity)).digest('base64url');
}

const existenceOf = ({ existence }: Rule): string | undefined =>
  existence && String([existence.present, existence.absent, existence.changed]);

export function serializeState(rule: Rule, state: TriggerState, clock: Clock): string {
  const instances: StoredInstance[] = [];
  for (const [key, { boolean, threshold, deltaThreshold, type, value }] of state.instances) {
    const flags = [dotted(key), boolean, threshold, deltaThreshold] as const;
    instances.push(rule.existence?.changed && type !== undefined ? [...flags, storeValue({ type, value })] : flags);
  }
  const alarms = [...state.alarms.values()].map(
    ({ cause, instance, value, since, notifiedAt }) =>
      [cause, dotted(instance), String(value), since, toWall(clock, notifiedAt)] as const,
  );
  return JSON.stringify({
    started: state.started,
    existence: existenceOf(rule),
    instances,
    alarms,
  } satisfies StoredState);
}

export function parseState(text: string, rule: Rule, clock: Clock): TriggerState {
  const stored = JSON.parse(text) as StoredState;
  const state = new TriggerState();
  if ((stored.existence ?? existenceOf(rule)) !== existenceOf(rule)) return state;
  state.started = stored.started;
  for (const [key, boolean, threshold, deltaThreshold, last] of stored.instances) {
    const instance = Object.assign(
      new InstanceState(),
      { boolean, threshold, deltaThreshold },
      last && restoreValue(last),
    );
    state.instances.set(oid(key), instance);
  }
  for (const [cause, key, value, since, notifiedAt] of stored.alarms ?? []) {
    state.alarms.set(alarmKey(cause, oid(key)), {
      cause,
      instance: oid(key),
      value: narrow(BigInt(value)),
      since,
      notifiedAt: fromWall(clock, notifiedAt),
    });
  }
  return state;
}
