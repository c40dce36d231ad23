// DISMAN-PING-MIB (RFC 4560).

import { severitySyntax } from '../../alarms/alarm-table.js';
import { DISMAND_PING_CTL_ENTRY } from '../../smi/dismand-oids.js';
import { child, oid } from '../../snmp/oid.js';
import {
  adminString,
  bits,
  integer32,
  labels,
  octetString,
  oidChoice,
  storageType,
  truthValue,
  unsigned32,
} from '../../tables/syntax.js';
import { stringIndex } from '../../tables/table-index.js';
import { column, defineScalars, defineTable, type RowOf } from '../../tables/table-spec.js';
import { inetAddress, inetAddressType } from '../probing/inet-address.js';

export const PING_MIB = oid('1.3.6.1.2.1.80');
export const PING_OBJECTS = child(PING_MIB, 1);

const pingType = oidChoice({
  icmp: child(PING_MIB, 3, 1),
  udp: child(PING_MIB, 3, 2),
  snmp: child(PING_MIB, 3, 3),
  tcp: child(PING_MIB, 3, 4),
});

export const pingLimits = defineScalars('pingObjects', PING_OBJECTS, {
  pingMaxConcurrentRequests: column(1, unsigned32(), 10_000),
});

export const pingCtlTable = defineTable({
  name: 'pingCtlTable',
  entry: child(PING_OBJECTS, 2, 1),
  index: [stringIndex(0, 32), stringIndex(0, 32)],
  columns: {
    pingCtlTargetAddressType: column(3, inetAddressType, 'unknown'),
    pingCtlTargetAddress: column(4, inetAddress, ''),
    pingCtlDataSize: column(5, unsigned32(0, 65_507), 0),
    pingCtlTimeOut: column(6, unsigned32(1, 60), 3),
    pingCtlProbeCount: column(7, unsigned32(1, 15), 1),
    pingCtlAdminStatus: column(8, labels('enabled', 'disabled'), 'disabled', { control: true }),
    pingCtlDataFill: column(9, octetString(0, 1024), '\0'),
    pingCtlFrequency: column(10, unsigned32(), 0),
    pingCtlMaxRows: column(11, unsigned32(), 50),
    pingCtlStorageType: column(12, storageType, 'nonVolatile'),
    pingCtlTrapGeneration: column(13, bits('probeFailure', 'testFailure', 'testCompletion'), []),
    pingCtlTrapProbeFailureFilter: column(14, unsigned32(0, 15), 1),
    pingCtlTrapTestFailureFilter: column(15, unsigned32(0, 15), 1),
    pingCtlType: column(16, pingType, 'icmp'),
    pingCtlDescr: column(17, adminString(), ''),
    pingCtlSourceAddressType: column(18, inetAddressType, 'unknown'),
    pingCtlSourceAddress: column(19, inetAddress, ''),
    pingCtlIfIndex: column(20, integer32(0), 0),
    pingCtlByPassRouteTable: column(21, truthValue, false),
    pingCtlDSField: column(22, unsigned32(0, 255), 0),
    dismandPingPort: column(child(DISMAND_PING_CTL_ENTRY, 1), unsigned32(0, 65_535), 0),
    dismandPingAlarm: column(child(DISMAND_PING_CTL_ENTRY, 2), truthValue, false),
    dismandPingSeverity: column(child(DISMAND_PING_CTL_ENTRY, 3), severitySyntax, 'major'),
    dismandPingMaxLoss: column(child(DISMAND_PING_CTL_ENTRY, 4), unsigned32(0, 100), 100),
    dismandPingRttLimit: column(child(DISMAND_PING_CTL_ENTRY, 5), unsigned32(), 0),
    dismandPingAlarmRule: column(child(DISMAND_PING_CTL_ENTRY, 6), adminString(0, 32), ''),
    dismandPingAlarmTarget: column(child(DISMAND_PING_CTL_ENTRY, 7), adminString(), ''),
    dismandPingHoldDown: column(child(DISMAND_PING_CTL_ENTRY, 8), unsigned32(), 0),
  },
  status: { name: 'pingCtlRowStatus', id: 23 },
  storage: 'pingCtlStorageType',
});

export type PingRow = RowOf<typeof pingCtlTable>;
