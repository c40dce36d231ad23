import { SEVERITIES } from '../../alarms/alarm.js';
import { millisecondsIn, seconds } from '../../base/duration.js';
import { wholeNumber } from '../../base/whole-number.js';
import { lookupCtlTable, MAX_EXPECT_LENGTH } from '../../mibs/lookup/tables.js';
import { pingCtlTable } from '../../mibs/ping/tables.js';
import { type InetAddressType, typeOfIp } from '../../mibs/probing/inet-address.js';
import { quoted } from '../../smi/spelling.js';
import { ipToOctets, isHostName } from '../../snmp/address.js';
import { type Octets, toText } from '../../snmp/value.js';
import { rowRequest } from '../../tables/row-request.js';
import type { ValuesOf } from '../../tables/table-spec.js';
import { type Directives, type Draft, derivedName } from '../draft.js';
import { ruleName, tagOf } from '../rules/rule-words.js';
import { chosenBy } from '../targets/choices.js';
import { chosen, type Line, limited } from '../text/line.js';
import { readArguments } from '../text/options.js';

const DEFAULT_INTERVAL = 60;
const MAX_ROW_NAME = 32;
const MAX_RTT_MS = 60_000;

type PingValues = Partial<ValuesOf<typeof pingCtlTable>>;

const unbracketed = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

function addressOf(host: string): { type: InetAddressType; address: Octets } {
  const ip = ipToOctets(unbracketed(host));
  if (!ip && !isHostName(host)) throw new Error(`${quoted(host)} is neither an IP address nor a name`);
  return { type: ip ? typeOfIp(ip) : 'dns', address: ip ?? host };
}

function nameAndHost([first, host, ...more]: readonly string[]): { name: Octets; host: string } {
  if (host === undefined || more.length > 0) throw new Error('the line takes a name and a host');
  return { name: ruleName(first), host };
}

function microseconds(word: string): number {
  const value = Math.round(millisecondsIn(word, 'ms') * 1000);
  if (!(value >= 1 && value <= MAX_RTT_MS * 1000))
    throw new Error(`--rtt must be from 0.001 to ${MAX_RTT_MS} milliseconds`);
  return value;
}

/** An answer of the wrong kind would be an alarm for ever. */
function expected(words: readonly string[], isReverse: boolean): Octets {
  const answers = words
    .flatMap((word) => word.split(/[\s,]+/))
    .filter(Boolean)
    .map(unbracketed);
  if (words.length > 0 && answers.length === 0) throw new Error('--expect needs an answer');
  for (const answer of answers) {
    if ((addressOf(answer).type === 'dns') === isReverse) continue;
    const kind = isReverse ? 'an address gives names' : 'a name gives IP addresses';
    throw new Error(`${quoted(answer)} cannot be expected: the lookup of ${kind}`);
  }
  return limited(answers.join(','), 'the list of --expect', MAX_EXPECT_LENGTH);
}

/** It depends on no other target, and is readable where there is room. */
function rowName(rule: Octets, target: Octets): Octets {
  const name = `${rule}/${target}`;
  return name.length <= MAX_ROW_NAME ? name : derivedName('ping', name);
}

function addPing(line: Line, draft: Draft, name: Octets, host: string, values: PingValues): void {
  const { type, address } = addressOf(host);
  const request = rowRequest(pingCtlTable, [draft.owner, name], {
    ...values,
    pingCtlTargetAddressType: type,
    pingCtlTargetAddress: address,
    pingCtlTrapGeneration: ['testFailure'],
    pingCtlTrapTestFailureFilter: values.pingCtlProbeCount,
    pingCtlAdminStatus: 'enabled',
    dismandPingAlarm: true,
  });
  draft.add(line, request, `the ping ${quoted(toText(values.dismandPingAlarmRule ?? name))}`);
}

function addPingsOfTag(line: Line, draft: Draft, rule: Octets, tag: Octets, values: PingValues): void {
  for (const { name, endpoint } of draft.targets.filter(chosenBy([tag], draft))) {
    addPing(line, draft, rowName(rule, name), endpoint.host, {
      ...(values.pingCtlType === 'snmp' && { dismandPingPort: endpoint.port }),
      ...values,
      dismandPingAlarmRule: rule,
      dismandPingAlarmTarget: name,
    });
  }
}

export const probeDirectives: Directives = {
  ping(line, draft) {
    const values: PingValues = { pingCtlFrequency: DEFAULT_INTERVAL, pingCtlProbeCount: 1 };
    const set = (more: PingValues): unknown => Object.assign(values, more);
    const tags: Octets[] = [];
    const words = readArguments(line, {
      '-r': (value) => set({ pingCtlFrequency: seconds(value(), '-r') }),
      '-c': (value) => set({ pingCtlProbeCount: wholeNumber(value(), '-c', 1, 15) }),
      '-T': (value) => tags.push(tagOf(value(), line, draft)),
      '--type': (value) => set({ pingCtlType: chosen(value(), '--type', ['icmp', 'udp', 'tcp', 'snmp']) }),
      '--port': (value) => set({ dismandPingPort: wholeNumber(value(), '--port', 1, 65_535) }),
      '--loss': (value) => set({ dismandPingMaxLoss: wholeNumber(value().replace(/%$/, ''), '--loss', 0, 100) }),
      '--rtt': (value) => set({ dismandPingRttLimit: microseconds(value()) }),
      '--for': (value) => set({ dismandPingHoldDown: seconds(value(), '--for', { min: 0 }) }),
      '--severity': (value) => set({ dismandPingSeverity: chosen(value(), '--severity', SEVERITIES) }),
    });
    if (values.dismandPingMaxLoss !== undefined && values.pingCtlProbeCount === 1)
      draft.warn(line, 'a test of one probe loses all or nothing; give --loss more probes with -c', 'loss');
    const [tag] = tags;
    if (tag === undefined) {
      const { name, host } = nameAndHost(words);
      return addPing(line, draft, name, host, { ...values, dismandPingAlarmTarget: host });
    }
    if (tag === '' || tags.length > 1 || words.length > 1)
      throw new Error('with -T, the line takes one tag, a name and no host');
    const rule = ruleName(words[0]);
    draft.ruleTags.add(tag);
    draft.later(line, () => addPingsOfTag(line, draft, rule, tag, values));
  },
  lookup(line, draft) {
    const values: Partial<ValuesOf<typeof lookupCtlTable>> = {};
    const set = (more: typeof values): unknown => Object.assign(values, more);
    const answers: string[] = [];
    const { name, host } = nameAndHost(
      readArguments(line, {
        '-r': (value) => set({ dismandLookupFrequency: seconds(value(), '-r') }),
        '--expect': (value) => answers.push(value()),
        '--for': (value) => set({ dismandLookupHoldDown: seconds(value(), '--for', { min: 0 }) }),
        '--severity': (value) => set({ dismandLookupSeverity: chosen(value(), '--severity', SEVERITIES) }),
      }),
    );
    const { type, address } = addressOf(host);
    const request = rowRequest(lookupCtlTable, [draft.owner, name], {
      dismandLookupFrequency: answers.length > 0 ? DEFAULT_INTERVAL : 0,
      ...values,
      lookupCtlTargetAddressType: type,
      lookupCtlTargetAddress: address,
      dismandLookupStorageType: 'nonVolatile',
      dismandLookupAlarm: true,
      dismandLookupExpect: expected(answers, type !== 'dns'),
      dismandLookupAlarmTarget: host,
    });
    draft.add(line, request, `the lookup ${quoted(toText(name))}`);
  },
};
