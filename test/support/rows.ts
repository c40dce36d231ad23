import { Names } from '../../src/smi/names.js';
import { dotted } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';

const names = new Names();
const TAGS = { ...Tag, integer32: Tag.integer, unsigned32: Tag.gauge32, bits: Tag.octetString };

/** One row of a table, as `Device.put` takes it. Each value gets its object's type, and may be a label, or null. */
export function row(index, cells) {
  return Object.fromEntries(
    Object.entries(cells).map(([name, given]) => {
      const { oid } = names.resolve(name);
      const { type, labels } = names.holding(oid).syntax;
      const value = type === 'objectId' ? names.resolve(given).oid : (labels?.[given] ?? given);
      return [`${dotted(oid)}.${index}`, given === null ? null : { type: TAGS[type], value }];
    }),
  );
}

/** The text of each raise, and the state of all other news. */
export const said = (rig) => rig.news.map(({ state, alarm }) => (state === 'raised' ? alarm.text : state));
