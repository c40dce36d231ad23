// SNMP-NOTIFICATION-MIB (RFC 3413).

import { SNMP_NOTIFY_OBJECTS } from '../../fleet/targets/tables.js';
import { child } from '../../snmp/oid.js';
import { adminString, labels, octetString, storageType } from '../../tables/syntax.js';
import { IMPLIED_OID_INDEX, impliedIndex, stringIndex } from '../../tables/table-index.js';
import { column, defineTable } from '../../tables/table-spec.js';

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
