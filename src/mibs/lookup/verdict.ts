// When a lookup is an alarm, and what that says.
import type { LookupResult } from '../../../workers/probe-contract.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import { ipToOctets, octetsToIp } from '../../snmp/address.js';
import { child, concat } from '../../snmp/oid.js';
import { type Octets, toText } from '../../snmp/value.js';
import { alarmTargetOf, type Rights } from '../probing/alarm-target.js';
import { hostOf, type Probed, type Verdict } from '../probing/probe-alarms.js';
import { LOOKUP_OBJECTS, type LookupRow, lookupCtlTable } from './tables.js';

const RC = child(LOOKUP_OBJECTS, 3, 1, 7);
const RESULTS_ADDRESS = child(LOOKUP_OBJECTS, 4, 1, 3);

/** One spelling for each address and each name. */
function canonical(answer: string): string {
  const ip = ipToOctets(answer);
  return ip ? octetsToIp(ip) : answer.toLowerCase().replace(/\.$/, '');
}

const setOf = (answers: readonly string[]): string => [...new Set(answers.map(canonical))].sort().join(', ');

export function subjectOf(row: LookupRow, rights: Rights): Probed | undefined {
  const { index, keys, values, status } = row;
  if (!values.dismandLookupAlarm || status !== 'active') return undefined;
  const [owner, rule] = keys as readonly [Octets, Octets];
  const address = hostOf(values.lookupCtlTargetAddressType, values.lookupCtlTargetAddress);
  const column = tagColumn(lookupCtlTable, 'dismandLookupAlarmTarget', index);
  return {
    owner,
    rule,
    target: alarmTargetOf(rights, row, column, values.dismandLookupAlarmTarget, address),
    address,
    severity: values.dismandLookupSeverity,
    holdDownMs: values.dismandLookupHoldDown * 1000,
  };
}

export function verdictOf({ index, values }: LookupRow, { target }: Probed, { rc, answers }: LookupResult): Verdict {
  const host = toText(target);
  const object = concat(RC, index);
  if (rc !== 0 || answers.length === 0)
    return { isWell: false, object, reveals: [], value: 'no answer', text: `${host} does not resolve` };
  const value = setOf(answers);
  const expected = setOf(
    toText(values.dismandLookupExpect)
      .split(/[\s,]+/)
      .filter(Boolean),
  );
  const isWell = expected === '' || expected === value;
  const text = `${host} resolves to ${value}${isWell ? '' : ` instead of ${expected}`}`;
  return { isWell, object, reveals: [child(concat(RESULTS_ADDRESS, index), 1)], value, text };
}
