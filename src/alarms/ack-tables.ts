// DISMAND-MIB's acknowledgements.
import { DISMAND_OBJECTS } from '../smi/dismand-oids.js';
import { child } from '../snmp/oid.js';
import { wallTime } from '../tables/date-and-time.js';
import { adminString, labels } from '../tables/syntax.js';
import { stringIndex } from '../tables/table-index.js';
import { column, defineTable } from '../tables/table-spec.js';

export const MAX_COMMENT_OCTETS = 255;
export const MAX_WHO_OCTETS = 64;
export const MAX_ID_OCTETS = 64;

/** One level below the other tables, so that the masks that confine an owner reach no row here. */
const DISMAND_ACKS = child(DISMAND_OBJECTS, 20);

/** Its index is the alarm's id, which no later alarm has and which outlasts restarts and renumbered ports. */
export const dismandAckTable = defineTable({
  name: 'dismandAckTable',
  entry: child(DISMAND_ACKS, 1, 1),
  index: [stringIndex(1, MAX_ID_OCTETS)],
  columns: {
    dismandAckBy: column(2, adminString(0, MAX_WHO_OCTETS), ''),
    dismandAckComment: column(3, adminString(0, MAX_COMMENT_OCTETS), ''),
    at: column(0, wallTime, 0, { internal: true }),
  },
  status: { name: 'dismandAckStatus', id: 4 },
});

/** A row acts on all the alarms that it chooses, in the SET that makes it, and is gone. */
export const dismandAckRequestTable = defineTable({
  name: 'dismandAckRequestTable',
  entry: child(DISMAND_ACKS, 2, 1),
  index: [stringIndex(1, 32)],
  columns: {
    dismandAckRequestTag: column(2, adminString(1, 255)),
    dismandAckRequestRule: column(3, adminString(0, 32), ''),
    dismandAckRequestLabel: column(4, adminString(), ''),
    dismandAckRequestAlarmId: column(5, adminString(0, MAX_ID_OCTETS), ''),
    dismandAckRequestBy: column(6, adminString(0, MAX_WHO_OCTETS), ''),
    dismandAckRequestComment: column(7, adminString(0, MAX_COMMENT_OCTETS), ''),
    dismandAckRequestAction: column(8, labels('acknowledge', 'end'), 'acknowledge'),
  },
  status: { name: 'dismandAckRequestStatus', id: 9 },
});
