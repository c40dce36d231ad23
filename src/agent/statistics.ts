import { errorStatus } from '../snmp/errors.js';
import { REPORTS, type Report } from '../snmp/usm/message.js';
import { type Pdu, PduType } from '../snmp/wire/pdu.js';

/** The counters of SNMPv2-MIB's snmp group, each with its arc. */
export const SNMP_COUNTERS = {
  snmpInPkts: 1,
  snmpOutPkts: 2,
  snmpInBadVersions: 3,
  snmpInBadCommunityNames: 4,
  snmpInBadCommunityUses: 5,
  snmpInASNParseErrs: 6,
  snmpInTooBigs: 8,
  snmpInNoSuchNames: 9,
  snmpInBadValues: 10,
  snmpInReadOnlys: 11,
  snmpInGenErrs: 12,
  snmpInTotalReqVars: 13,
  snmpInTotalSetVars: 14,
  snmpInGetRequests: 15,
  snmpInGetNexts: 16,
  snmpInSetRequests: 17,
  snmpInGetResponses: 18,
  snmpInTraps: 19,
  snmpOutTooBigs: 20,
  snmpOutNoSuchNames: 21,
  snmpOutBadValues: 22,
  snmpOutGenErrs: 24,
  snmpOutGetRequests: 25,
  snmpOutGetNexts: 26,
  snmpOutSetRequests: 27,
  snmpOutGetResponses: 28,
  snmpOutTraps: 29,
  snmpSilentDrops: 31,
  snmpProxyDrops: 32,
} as const;

type Counter = keyof typeof SNMP_COUNTERS | Report;

/** Traffic on the agent's own addresses, and the notifications sent. Workers' requests to devices are not in it. */
export type Statistics = Record<Counter, number>;

export function newStatistics(): Statistics {
  const names = [...Object.keys(SNMP_COUNTERS), ...Object.keys(REPORTS)];
  return Object.fromEntries(names.map((name) => [name, 0])) as Statistics;
}

const IN_BY_TYPE: Partial<Record<PduType, Counter>> = {
  [PduType.get]: 'snmpInGetRequests',
  [PduType.getNext]: 'snmpInGetNexts',
  [PduType.set]: 'snmpInSetRequests',
  [PduType.response]: 'snmpInGetResponses',
  [PduType.trap]: 'snmpInTraps',
  [PduType.trapV1]: 'snmpInTraps',
};

const BY_ERROR: Partial<Record<string, { in: Counter; out?: Counter }>> = {
  tooBig: { in: 'snmpInTooBigs', out: 'snmpOutTooBigs' },
  noSuchName: { in: 'snmpInNoSuchNames', out: 'snmpOutNoSuchNames' },
  badValue: { in: 'snmpInBadValues', out: 'snmpOutBadValues' },
  readOnly: { in: 'snmpInReadOnlys' },
  genErr: { in: 'snmpInGenErrs', out: 'snmpOutGenErrs' },
};

export function countReceived(statistics: Statistics, pdu: Pdu): void {
  const byType = IN_BY_TYPE[pdu.type];
  if (byType) statistics[byType]++;
  const byError = pdu.type === PduType.response && BY_ERROR[errorStatus(pdu.errorStatus)]?.in;
  if (byError) statistics[byError]++;
}

export function countAnswered(statistics: Statistics, request: Pdu, response: Pdu): void {
  statistics.snmpOutGetResponses++;
  if (response.errorStatus === 0) {
    statistics[request.type === PduType.set ? 'snmpInTotalSetVars' : 'snmpInTotalReqVars'] += response.bindings.length;
    return;
  }
  const byError = BY_ERROR[errorStatus(response.errorStatus)]?.out;
  if (byError) statistics[byError]++;
}
