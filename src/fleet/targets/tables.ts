// SNMP-TARGET-MIB (RFC 3413) and SNMP-COMMUNITY-MIB (RFC 3584).

import { child, oid } from '../../snmp/oid.js';
import { adminString, integer32, labels, objectId, octetString, restricted, storageType } from '../../tables/syntax.js';
import { impliedIndex } from '../../tables/table-index.js';
import { column, columnGroup, defineTable } from '../../tables/table-spec.js';
import { isSupportedDomain } from './address.js';
import { isChoice } from './choice.js';

export const SNMP_TARGET_OBJECTS = oid('1.3.6.1.6.3.12.1');
const SNMP_COMMUNITY_OBJECTS = oid('1.3.6.1.6.3.18.1');

export const TAG_DELIMITER = /[ \t\r\n]/;

export const snmpTagValue = restricted(octetString(0, 255), (tag) => !TAG_DELIMITER.test(tag), 'must be a single tag');

/** For dismand's own columns, where a label may hold blanks. */
export const choiceValue = restricted(
  octetString(0, 255),
  isChoice,
  'must be tags or KEY=VALUE, with commas between them',
);

const snmpTagList = restricted(
  octetString(0, 255),
  (list) => list === '' || !list.split(TAG_DELIMITER).includes(''),
  'must be tags with one blank between them',
);

const locked = { locked: true };

export const snmpTargetAddrTable = defineTable({
  name: 'snmpTargetAddrTable',
  entry: child(SNMP_TARGET_OBJECTS, 2, 1),
  index: [impliedIndex(1, 32)],
  columns: {
    snmpTargetAddrTDomain: column(
      2,
      restricted(objectId, isSupportedDomain, 'is not a supported domain'),
      undefined,
      locked,
    ),
    snmpTargetAddrTAddress: column(3, octetString(1, 255), undefined, locked),
    snmpTargetAddrTimeout: column(4, integer32(0), 1500),
    snmpTargetAddrRetryCount: column(5, integer32(0, 255), 3),
    snmpTargetAddrTagList: column(6, snmpTagList, ''),
    snmpTargetAddrParams: column(7, adminString(1, 32)),
    snmpTargetAddrStorageType: column(8, storageType, 'nonVolatile'),
  },
  status: { name: 'snmpTargetAddrRowStatus', id: 9 },
  storage: 'snmpTargetAddrStorageType',
});

export const snmpTargetParamsTable = defineTable({
  name: 'snmpTargetParamsTable',
  entry: child(SNMP_TARGET_OBJECTS, 3, 1),
  index: [impliedIndex(1, 32)],
  columns: {
    ...columnGroup(locked, {
      snmpTargetParamsMPModel: column(2, integer32(0)),
      snmpTargetParamsSecurityModel: column(3, integer32(1)),
      snmpTargetParamsSecurityName: column(4, adminString()),
      snmpTargetParamsSecurityLevel: column(5, labels('noAuthNoPriv', 'authNoPriv', 'authPriv')),
    }),
    snmpTargetParamsStorageType: column(6, storageType, 'nonVolatile'),
  },
  status: { name: 'snmpTargetParamsRowStatus', id: 7 },
  storage: 'snmpTargetParamsStorageType',
});

export const snmpCommunityTable = defineTable({
  name: 'snmpCommunityTable',
  entry: child(SNMP_COMMUNITY_OBJECTS, 1, 1),
  index: [impliedIndex(1, 32)],
  columns: {
    snmpCommunityName: column(2, octetString(0, 255), undefined, { secret: true }),
    snmpCommunitySecurityName: column(3, adminString(1, 32)),
    snmpCommunityContextEngineID: column(4, octetString(5, 32), ''),
    snmpCommunityContextName: column(5, adminString(0, 32), ''),
    snmpCommunityTransportTag: column(6, snmpTagValue, ''),
    snmpCommunityStorageType: column(7, storageType, 'nonVolatile'),
  },
  status: { name: 'snmpCommunityStatus', id: 8 },
  storage: 'snmpCommunityStorageType',
});

export const SNMP_NOTIFY_OBJECTS = oid('1.3.6.1.6.3.13.1');

/** It makes a target a receiver. */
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
