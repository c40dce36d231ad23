// NOTIFICATION-LOG-MIB (RFC 3014).

import { child, oid } from '../../snmp/oid.js';
import { adminString, labels, storageType, unsigned32 } from '../../tables/syntax.js';
import { stringIndex } from '../../tables/table-index.js';
import { column, defineScalars, defineTable } from '../../tables/table-spec.js';

export const NLM_OBJECTS = oid('1.3.6.1.2.1.92.1');

export const nlmConfig = defineScalars('nlmConfig', child(NLM_OBJECTS, 1), {
  nlmConfigGlobalEntryLimit: column(1, unsigned32(), 10_000),
  nlmConfigGlobalAgeOut: column(2, unsigned32(), 1440),
});

export const nlmConfigLogTable = defineTable({
  name: 'nlmConfigLogTable',
  entry: child(NLM_OBJECTS, 1, 3, 1),
  index: [stringIndex(0, 32)],
  columns: {
    nlmConfigLogFilterName: column(2, adminString(0, 32), ''),
    nlmConfigLogEntryLimit: column(3, unsigned32(), 0),
    nlmConfigLogAdminStatus: column(4, labels('enabled', 'disabled'), 'enabled'),
    nlmConfigLogStorageType: column(6, storageType, 'nonVolatile'),
  },
  status: { name: 'nlmConfigLogEntryStatus', id: 7 },
  storage: 'nlmConfigLogStorageType',
});
