import { child, oid } from '../snmp/oid.js';

/** An unregistered arc below Net-SNMP's experimental one. */
export const DISMAND_MIB = oid('1.3.6.1.4.1.8072.9999.9999.2981');
export const DISMAND_OBJECTS = child(DISMAND_MIB, 1);
export const DISMAND_OUTBOX = child(DISMAND_OBJECTS, 5);
export const DISMAND_EXP_ENTRY = child(DISMAND_OBJECTS, 1, 1);
export const DISMAND_LOOKUP_CTL_ENTRY = child(DISMAND_OBJECTS, 2, 1);
export const DISMAND_PING_CTL_ENTRY = child(DISMAND_OBJECTS, 3, 1);
export const DISMAND_PING_RESULTS_ENTRY = child(DISMAND_OBJECTS, 6, 1);
export const DISMAND_PING_HISTORY_ENTRY = child(DISMAND_OBJECTS, 7, 1);
export const DISMAND_TRIGGER_ENTRY = child(DISMAND_OBJECTS, 4, 1);
export const DISMAND_ALARM_ENTRY = child(DISMAND_OBJECTS, 8, 1);
export const DISMAND_HEALTH_ENTRY = child(DISMAND_OBJECTS, 9, 1);
export const DISMAND_RECEIVER_ENTRY = child(DISMAND_OBJECTS, 13, 1);
