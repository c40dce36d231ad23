// SNMP-NOTIFICATION-MIB (RFC 3413).
import { labels, storageType } from '../../agent/syntax.js';
import { impliedIndex } from '../../agent/table-index.js';
import { column, defineTable } from '../../agent/table-spec.js';
import { child, oid } from '../../snmp/oid.js';
import { snmpTagValue } from '../target/tables.js';

const SNMP_NOTIFY_OBJECTS = oid('1.3.6.1.6.3.13.1');

export const snmpNotifyTable = defineTable({
  name: 'snmpNotifyTable',
  entry: child(SNMP_NOTIFY_OBJECTS, 1, 1),
  index: [impliedIndex(1, 32)],
  columns: {
    snmpNotifyTag: column(2, snmpTagValue, ''),
    snmpNotifyType: column(3, labels('trap', 'inform'), 'trap'),
    snmpNotifyStorageType: column(4, storageType, 'nonVolatile'),
  },
  status: { name: 'snmpNotifyRowStatus', id: 5 },
  storage: 'snmpNotifyStorageType',
});
