// DISMAN-NSLOOKUP-MIB (RFC 4560).

import type { Deadline } from '../../../workers/contract.js';
import { severitySyntax } from '../../alarms/alarm-table.js';
import { DISMAND_LOOKUP_CTL_ENTRY } from '../../smi/dismand-oids.js';
import { child, oid } from '../../snmp/oid.js';
import { adminString, integer32, octetString, storageType, truthValue, unsigned32 } from '../../tables/syntax.js';
import { stringIndex } from '../../tables/table-index.js';
import { column, defineScalars, defineTable, type RowOf } from '../../tables/table-spec.js';
import { inetAddress, inetAddressType } from '../probing/inet-address.js';

export const LOOKUP_OBJECTS = oid('1.3.6.1.2.1.82.1');

export const LOOKUP_DEADLINE: Deadline = { startWithinMs: 10_000, finishWithinMs: 120_000 };

export const MAX_EXPECT_LENGTH = 1024;

export const lookupSettings = defineScalars('lookupObjects', LOOKUP_OBJECTS, {
  lookupMaxConcurrentRequests: column(1, unsigned32(), 1000),
  lookupPurgeTime: column(2, unsigned32(0, 86_400), 900),
});

export const lookupCtlTable = defineTable({
  name: 'lookupCtlTable',
  entry: child(LOOKUP_OBJECTS, 3, 1),
  index: [stringIndex(0, 32), stringIndex(0, 32)],
  columns: {
    lookupCtlTargetAddressType: column(3, inetAddressType, 'unknown'),
    lookupCtlTargetAddress: column(4, inetAddress),
    dismandLookupFrequency: column(child(DISMAND_LOOKUP_CTL_ENTRY, 1), unsigned32(), 0),
    dismandLookupStart: column(child(DISMAND_LOOKUP_CTL_ENTRY, 2), integer32(1, 2), 2, { control: true }),
    dismandLookupStorageType: column(child(DISMAND_LOOKUP_CTL_ENTRY, 3), storageType, 'volatile'),
    dismandLookupAlarm: column(child(DISMAND_LOOKUP_CTL_ENTRY, 4), truthValue, false),
    dismandLookupSeverity: column(child(DISMAND_LOOKUP_CTL_ENTRY, 5), severitySyntax, 'major'),
    dismandLookupExpect: column(child(DISMAND_LOOKUP_CTL_ENTRY, 6), octetString(0, MAX_EXPECT_LENGTH), ''),
    dismandLookupAlarmTarget: column(child(DISMAND_LOOKUP_CTL_ENTRY, 7), adminString(), ''),
    dismandLookupHoldDown: column(child(DISMAND_LOOKUP_CTL_ENTRY, 8), unsigned32(), 0),
  },
  status: { name: 'lookupCtlRowStatus', id: 8 },
  storage: 'dismandLookupStorageType',
});

export type LookupRow = RowOf<typeof lookupCtlTable>;
