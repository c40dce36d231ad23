// DISMAN-TRACEROUTE-MIB (RFC 4560).

import { child, oid } from '../../snmp/oid.js';
import {
  adminString,
  bits,
  integer32,
  labels,
  oidChoice,
  restricted,
  storageType,
  truthValue,
  unsigned32,
} from '../../tables/syntax.js';
import { stringIndex } from '../../tables/table-index.js';
import { column, defineScalars, defineTable, type RowOf } from '../../tables/table-spec.js';
import { inetAddress, inetAddressType } from '../probing/inet-address.js';

export const TRACE_ROUTE_MIB = oid('1.3.6.1.2.1.81');
export const TRACE_ROUTE_OBJECTS = child(TRACE_ROUTE_MIB, 1);

export const traceRouteLimits = defineScalars('traceRouteObjects', TRACE_ROUTE_OBJECTS, {
  traceRouteMaxConcurrentRequests: column(1, unsigned32(), 1000),
});

export const traceRouteCtlTable = defineTable({
  name: 'traceRouteCtlTable',
  entry: child(TRACE_ROUTE_OBJECTS, 2, 1),
  index: [stringIndex(0, 32), stringIndex(0, 32)],
  columns: {
    traceRouteCtlTargetAddressType: column(3, inetAddressType, 'unknown'),
    traceRouteCtlTargetAddress: column(4, inetAddress),
    traceRouteCtlByPassRouteTable: column(5, truthValue, false),
    traceRouteCtlDataSize: column(6, unsigned32(0, 65_507), 0),
    traceRouteCtlTimeOut: column(7, unsigned32(1, 60), 3),
    traceRouteCtlProbesPerHop: column(8, unsigned32(1, 10), 3),
    traceRouteCtlPort: column(9, unsigned32(1, 65_535), 33_434),
    traceRouteCtlMaxTtl: column(10, unsigned32(1, 255), 30),
    traceRouteCtlDSField: column(11, unsigned32(0, 255), 0),
    traceRouteCtlSourceAddressType: column(12, inetAddressType, 'unknown'),
    traceRouteCtlSourceAddress: column(13, inetAddress, ''),
    traceRouteCtlIfIndex: column(14, integer32(0), 0),
    traceRouteCtlMiscOptions: column(
      15,
      restricted(adminString(), (text) => text === '', 'takes no options'),
      '',
    ),
    traceRouteCtlMaxFailures: column(16, unsigned32(0, 255), 5),
    traceRouteCtlDontFragment: column(17, truthValue, false),
    traceRouteCtlInitialTtl: column(18, unsigned32(1, 255), 1),
    traceRouteCtlFrequency: column(19, unsigned32(), 0),
    traceRouteCtlStorageType: column(20, storageType, 'nonVolatile'),
    traceRouteCtlAdminStatus: column(21, labels('enabled', 'disabled'), 'disabled', { control: true }),
    traceRouteCtlDescr: column(22, adminString(), ''),
    traceRouteCtlMaxRows: column(23, unsigned32(), 50),
    traceRouteCtlTrapGeneration: column(24, bits('pathChange', 'testFailure', 'testCompletion'), []),
    traceRouteCtlCreateHopsEntries: column(25, truthValue, false),
    traceRouteCtlType: column(26, oidChoice({ udp: child(TRACE_ROUTE_MIB, 3, 1) }), 'udp'),
  },
  status: { name: 'traceRouteCtlRowStatus', id: 27 },
  storage: 'traceRouteCtlStorageType',
});

export type TracerouteRow = RowOf<typeof traceRouteCtlTable>;
