// What the demo shows: a switch whose processor load swings, and the rows that watch it.

import { MTE_TRIGGER_FALLING, MTE_TRIGGER_RISING } from '../../mibs/event/notifications.js';
import { mteEventTable, mteObjectsTable, mteTriggerTable } from '../../mibs/event/tables.js';
import { child, type Oid, oid } from '../../snmp/oid.js';
import { Tag } from '../../snmp/value.js';
import { type RowRequest, rowRequest } from '../../tables/row-request.js';
import type { SimulatedDevice } from './device.js';

export const HR_PROCESSOR_LOAD = oid('1.3.6.1.2.1.25.3.3.1.2');
export const HR_DEVICE_DESCR = oid('1.3.6.1.2.1.25.3.2.1.3');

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
