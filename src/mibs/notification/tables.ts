// SNMP-NOTIFICATION-MIB (RFC 3413).
import { adminString, labels, octetString, storageType } from '../../agent/syntax.js';
import { IMPLIED_OID_INDEX, impliedIndex, stringIndex } from '../../agent/table-index.js';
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

export const snmpNotifyFilterProfileTable = defineTable({
  name: 'snmpNotifyFilterProfileTable',
  entry: child(SNMP_NOTIFY_OBJECTS, 2, 1),
  index: [impliedIndex(1, 32)],
  columns: {
    snmpNotifyFilterProfileName: column(1, adminString(1, 32)),
    snmpNotifyFilterProfileStorType: column(2, storageType, 'nonVolatile'),
  },
  status: { name: 'snmpNotifyFilterProfileRowStatus', id: 3 },
  storage: 'snmpNotifyFilterProfileStorType',
});

export const snmpNotifyFilterTable = defineTable({
  name: 'snmpNotifyFilterTable',
  entry: child(SNMP_NOTIFY_OBJECTS, 3, 1),
  index: [stringIndex(1, 32), IMPLIED_OID_INDEX],
  columns: {
    snmpNotifyFilterMask: column(2, octetString(0, 16), ''),
    snmpNotifyFilterType: column(3, labels('included', 'excluded'), 'included'),
    snmpNotifyFilterStorageType: column(4, storageType, 'nonVolatile'),
  },
  status: { name: 'snmpNotifyFilterRowStatus', id: 5 },
  storage: 'snmpNotifyFilterStorageType',
});
