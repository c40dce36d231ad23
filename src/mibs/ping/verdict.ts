// When a ping is an alarm, and what that says.
import type { ResponseStatus } from '../../../workers/probe-contract.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import { child, concat } from '../../snmp/oid.js';
import { type Octets, toText } from '../../snmp/value.js';
import { alarmTargetOf, type Rights } from '../probing/alarm-target.js';
import { hostOf, type Probed, type Verdict } from '../probing/probe-alarms.js';
import type { RoundTrips } from '../probing/round-trips.js';
import { PING_OBJECTS, type PingRow, pingCtlTable } from './tables.js';

const AVERAGE_RTT = child(PING_OBJECTS, 3, 1, 6);
const PROBE_RESPONSES = child(PING_OBJECTS, 3, 1, 7);

const REASONS: Partial<Record<ResponseStatus, string>> = {
  unknown: 'the probe is refused',
  noRouteToTarget: 'there is no route to it',
  interfaceInactiveToTarget: 'the interface towards it is down',
  arpFailure: 'the host is unreachable',
  unableToResolveDnsName: 'its name does not resolve',
  invalidHostAddress: 'its address is not that of one host',
};

export function subjectOf(row: PingRow, rights: Rights): Probed | undefined {
  const { index, keys, values, status } = row;
  if (!values.dismandPingAlarm || status !== 'active' || values.pingCtlAdminStatus !== 'enabled') return undefined;
  const [owner, name] = keys as readonly [Octets, Octets];
  const address = hostOf(values.pingCtlTargetAddressType, values.pingCtlTargetAddress);
  const column = tagColumn(pingCtlTable, 'dismandPingAlarmTarget', index);
  return {
    owner,
    rule: values.dismandPingAlarmRule || name,
    target: alarmTargetOf(rights, row, column, values.dismandPingAlarmTarget, address),
    address,
    severity: values.dismandPingSeverity,
    holdDownMs: values.dismandPingHoldDown * 1000,
  };
}

/** `count` probes were due, and `failure` befell the last one that failed. */
export function verdictOf(
  { index, values }: PingRow,
  { target, address }: Probed,
  { responses, average }: RoundTrips,
  count: number,
  failure: ResponseStatus | undefined,
): Verdict {
  const { dismandPingMaxLoss: maxLoss, dismandPingRttLimit: rttLimit } = values;
  const host = target.includes(address) ? toText(target) : `${toText(target)} (${address})`;
  const lost = count - responses;
  const loss = { value: `${Math.round((lost * 100) / count)}% loss`, object: concat(PROBE_RESPONSES, index) };
  const time = { value: `${average / 1000} ms`, object: concat(AVERAGE_RTT, index) };
  if (responses === 0) {
    const why = failure && REASONS[failure];
    return { ...loss, isWell: false, text: `${host} does not answer pings${why ? `: ${why}` : ''}` };
  }
  if (lost * 100 > maxLoss * count)
    return { ...loss, isWell: false, text: `${host} lost ${lost} of ${count} pings, more than ${maxLoss}%` };
  const isSlow = rttLimit > 0 && average > rttLimit;
  const excess = isSlow ? `, more than ${rttLimit / 1000} ms` : '';
  return { ...time, isWell: !isSlow, text: `${host} answers pings in ${time.value}${excess}` };
}
