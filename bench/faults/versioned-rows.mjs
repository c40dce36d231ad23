// One SET makes, edits or destroys a trigger and an event together, and three of their columns hold a version.
import { mteEventTable, mteTriggerTable } from '../../dist/src/mibs/event/tables.js';
import { rowRequest } from '../../dist/src/tables/row-request.js';
import { rowStatus } from '../../dist/src/tables/row-status.js';

/** Version 0 is no row. */
export function setOf(slot, from, to) {
  const keys = ['', `s${slot}`];
  const requests = [
    rowRequest(mteTriggerTable, keys, to ? { mteTriggerBooleanValue: to, dismandTriggerRemindInterval: to } : {}),
    rowRequest(mteEventTable, keys, to ? { mteEventSetValue: to, ...(from ? {} : { mteEventActions: ['set'] }) } : {}),
  ];
  return requests.flatMap(({ bindings }) =>
    !to ? [{ ...bindings[0], value: rowStatus.encode('destroy') }] : from ? bindings.slice(0, -1) : bindings,
  );
}

/** `slots` has, for each, the versions that may be there. Gives the one that is. */
export async function verify(stage, slots) {
  const found = await stage.walk('mteTriggerBooleanValue.0', 'dismandTriggerRemindInterval.0', 'mteEventSetValue.0');
  const columns = slots.map(() => []);
  for (const { oid, value } of found) columns[Number(oid.slice(oid.lastIndexOf('s') + 1))].push(value);
  const half = columns.find((values) => values.length % 3 !== 0 || new Set(values).size > 1);
  if (half) throw new Error(`half a row: ${half}`);
  const versions = columns.map(([version = 0]) => version);
  const lost = [...slots.keys()].filter((slot) => !slots[slot].includes(versions[slot]));
  if (lost.length > 0)
    throw new Error(
      `${lost.length} SETs were lost: s${lost[0]} has version ${versions[lost[0]]}, not ${slots[lost[0]]}`,
    );
  return versions;
}
