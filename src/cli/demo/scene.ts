// What the demo shows: a switch whose processor load swings and whose uplink comes and goes, and what watches it.

import { MTE_TRIGGER_FALLING, MTE_TRIGGER_RISING } from '../../mibs/event/notifications.js';
import { mteEventTable, mteObjectsTable, mteTriggerTable } from '../../mibs/event/tables.js';
import { child, type Oid, oid } from '../../snmp/oid.js';
import { Tag } from '../../snmp/value.js';
import { type RowRequest, rowRequest } from '../../tables/row-request.js';
import type { SimulatedDevice } from './device.js';

export const HR_PROCESSOR_LOAD = oid('1.3.6.1.2.1.25.3.3.1.2');
const HR_DEVICE_DESCR = oid('1.3.6.1.2.1.25.3.2.1.3');

const IF_ENTRY = oid('1.3.6.1.2.1.2.2.1');
const IF_X_ENTRY = oid('1.3.6.1.2.1.31.1.1.1');
const [IF_NAME, IF_ALIAS] = [child(IF_X_ENTRY, 1), child(IF_X_ENTRY, 18)];
const IF_OPER_STATUS = child(IF_ENTRY, 8);
const [UP, DOWN] = [1, 2];

const UPLINK_STATES = [UP, UP, DOWN, DOWN, DOWN, UP, UP, UP, UP, UP];
const LOADS = [45, 93, 88, 12, 35, 50, 62, 48, 70, 55];
export const STEP_MS = 1200;

/** Puts the device in the state of one step of an endless loop. */
export function act(device: SimulatedDevice, step: number): void {
  const processors = [
    ['Route processor', LOADS[step % LOADS.length] as number],
    ['Line card', 40],
  ] as const;
  for (const [at, [name, load]] of processors.entries()) {
    device.values.set(child(HR_DEVICE_DESCR, at + 1), { type: Tag.octetString, value: name });
    device.values.set(child(HR_PROCESSOR_LOAD, at + 1), { type: Tag.integer, value: load });
  }
}

/** The same for its ports, of which the second is unused. */
export function actPorts(device: SimulatedDevice, step: number): void {
  const ports = [
    ['uplink core1', UPLINK_STATES[step % UPLINK_STATES.length] as number],
    ['spare', DOWN],
  ] as const;
  for (const [at, [alias, state]] of ports.entries()) {
    device.values.set(child(IF_NAME, at + 1), { type: Tag.octetString, value: `Gi0/${at + 1}` });
    device.values.set(child(IF_ALIAS, at + 1), { type: Tag.octetString, value: alias });
    device.values.set(child(IF_OPER_STATUS, at + 1), { type: Tag.integer, value: state });
  }
}

export const DEMO_RULE: readonly string[] = [
  'alarm "uplink down"',
  '  on     switches',
  '  every  1s',
  '  where  ifAlias =~ "^uplink"',
  '  when   ifOperStatus != up',
  '  say    {ifName} ({ifAlias}) is {ifOperStatus}',
];

const event = (name: string, mteEventNotification: Oid): RowRequest =>
  rowRequest(mteEventTable, ['demo', name], {
    mteEventActions: ['notification'],
    mteEventEnabled: true,
    mteEventNotification,
  });

export const DEMO_ROWS: readonly RowRequest[] = [
  event('busy', MTE_TRIGGER_RISING),
  event('calm', MTE_TRIGGER_FALLING),
  rowRequest(mteObjectsTable, ['demo', 'which', 1], { mteObjectsID: HR_DEVICE_DESCR, mteObjectsIDWildcard: true }),
  rowRequest(mteTriggerTable, ['demo', 'cpu'], {
    mteTriggerTest: ['threshold'],
    mteTriggerValueID: HR_PROCESSOR_LOAD,
    mteTriggerValueIDWildcard: true,
    mteTriggerTargetTag: 'switches',
    mteTriggerFrequency: 1,
    mteTriggerObjectsOwner: 'demo',
    mteTriggerObjects: 'which',
    mteTriggerEnabled: true,
    mteTriggerThresholdRising: 80,
    mteTriggerThresholdFalling: 20,
    mteTriggerThresholdRisingEventOwner: 'demo',
    mteTriggerThresholdRisingEvent: 'busy',
    mteTriggerThresholdFallingEventOwner: 'demo',
    mteTriggerThresholdFallingEvent: 'calm',
  }),
];
