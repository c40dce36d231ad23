// What a device says that it is.
import type { Member } from '../fleet/member.js';
import type { Running } from '../mibs/mibs.js';
import { plainLine } from '../smi/plain-line.js';
import { Tag } from '../snmp/value.js';
import type { Identity } from './views.js';

const OBJECTS = ['sysName.0', 'sysDescr.0', 'sysLocation.0', 'sysObjectID.0', 'sysUpTime.0'];
const MAX_LENGTH = 300;

/** It is read with the rights of a row that samples the device. Undefined if it gives nothing. */
export async function readIdentity(
  { engine, services }: Running,
  { place, job }: Member,
): Promise<Identity | undefined> {
  const names = engine.names();
  const oids = OBJECTS.map((name) => names.resolve(`SNMPv2-MIB::${name}`).oid);
  const [found] = await services.gateway.get(place, [{ names: oids, writers: job.writers }]);
  const bindings = oids.map((oid) => found?.get(oid));
  const [name = '', description = '', location = '', objectId = ''] = bindings.map((binding) =>
    binding?.type === Tag.octetString || binding?.type === Tag.objectId
      ? plainLine(names.textOf(binding, services.targets.charsetOf(place.target))).slice(0, MAX_LENGTH)
      : '',
  );
  const ticks = bindings.at(-1);
  const startedAt = ticks?.type === Tag.timeTicks ? engine.clock.wall() - Number(ticks.value) * 10 : undefined;
  const identity = { name, description, location, objectId, startedAt };
  return Object.values(identity).some(Boolean) ? identity : undefined;
}
