// A small device of one maker, under `use all`.
import { Names } from '../../src/smi/names.js';
import { oid } from '../../src/snmp/oid.js';
import { Tag, toOctets } from '../../src/snmp/value.js';
import { Rig } from './rig.js';

function typed(definition, value) {
  const { type, labels = {} } = definition?.syntax ?? {};
  if (typeof value === 'object') return value;
  if (typeof value === 'number' || Object.hasOwn(labels, value))
    return { type: Tag.integer, value: labels[value] ?? value };
  return type === 'objectId'
    ? { type: Tag.objectId, value: oid(value) }
    : { type: Tag.octetString, value: toOctets(value) };
}

/** `values` is such as { 'sysObjectID.0': '1.3.6.1.4.1.2636.1', 'jnxOperatingState.2.1.0.0': 'down' }; null removes one. */
export async function makerDevice(maker, values, lines = []) {
  const names = new Names().forMaker(maker);
  const rig = await Rig.with([{}], ['use -T lab -r 1 all', ...lines]);
  /** Gives the alarms that stand once the hold-downs are over, as `RULE: LABEL: TEXT`. */
  const put = async (more) => {
    for (const [name, value] of Object.entries(more)) {
      const { oid: instance, definition } = names.resolve(name);
      if (value === null) rig.device.values.delete(instance);
      else rig.device.values.set(instance, typed(definition, value));
    }
    await rig.seconds(10);
    const alarms = rig.core.services.alarms.standing.valuesArray();
    return alarms.map(({ rule, label, text }) => `${rule}: ${label}: ${text}`).sort();
  };
  return { rig, put, alarms: await put(values) };
}
