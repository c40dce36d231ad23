// Where a ping or a traceroute goes, and how it leaves: the columns that the two control tables have in common.
import type { Egress } from '../../../workers/probe-contract.js';
import type { Octets } from '../../snmp/value.js';
import { type RowChange, refusal } from '../../tables/table.js';
import { fitsType, type InetAddressType, ipOf, isUnicast } from './inet-address.js';

export type Stem = 'pingCtl' | 'traceRouteCtl';

interface Common {
  readonly TargetAddressType: InetAddressType;
  readonly TargetAddress: Octets;
  readonly SourceAddressType: InetAddressType;
  readonly SourceAddress: Octets;
  readonly IfIndex: number;
  readonly DSField: number;
  readonly ByPassRouteTable: boolean;
  readonly TimeOut: number;
  readonly Frequency: number;
  readonly MaxRows: number;
  readonly AdminStatus: 'enabled' | 'disabled';
}

type ControlValues<S extends Stem> = { readonly [K in keyof Common as `${S}${K}`]: Common[K] };

export interface Aim {
  readonly type: InetAddressType;
  readonly target: Octets;
  readonly sourceType: InetAddressType;
  readonly givenSource: Octets;
  readonly egress: Egress;
  readonly timeoutMs: number;
  readonly frequencyMs: number;
  readonly maxRows: number;
  readonly enabled: boolean;
}

export function aimOf<S extends Stem>(stem: S, values: ControlValues<S>): Aim {
  const get = <K extends keyof Common>(name: K): Common[K] =>
    (values as Record<string, unknown>)[stem + name] as Common[K];
  return {
    type: get('TargetAddressType'),
    target: get('TargetAddress'),
    sourceType: get('SourceAddressType'),
    givenSource: get('SourceAddress'),
    egress: {
      source: ipOf(get('SourceAddressType'), get('SourceAddress')) ?? '',
      ifIndex: get('IfIndex'),
      dsField: get('DSField'),
      bypassRouteTable: get('ByPassRouteTable'),
    },
    timeoutMs: get('TimeOut') * 1000,
    frequencyMs: get('Frequency') * 1000,
    maxRows: get('MaxRows'),
    enabled: get('AdminStatus') === 'enabled',
  };
}

/** Linux takes SO_DONTROUTE on an IPv6 socket, and then routes all the same. */
export const canReach = ({ egress }: Aim, ip: Octets): boolean =>
  (egress.source === '' || egress.source.length === ip.length) && !(egress.bypassRouteTable && ip.length === 16);

/** An address and its type may be written one at a time, so a pair is judged once it is active or its address is written. */
export function checkAddress(change: RowChange, name: string, type: InetAddressType, address: Octets): void {
  const judged = change.after?.status === 'active' || (change.written.has(name) && type !== 'unknown');
  if (judged && address !== '' && !fitsType(type, address)) {
    throw refusal(change, 'inconsistentValue', `${name} is not an address of the type ${type}`, name, `${name}Type`);
  }
}

export function checkAim(change: RowChange, stem: Stem, aim: Aim): void {
  const refuse = (why: string, ...names: string[]): Error =>
    refusal(change, 'inconsistentValue', why, ...names.map((name) => stem + name));
  checkAddress(change, `${stem}TargetAddress`, aim.type, aim.target);
  checkAddress(change, `${stem}SourceAddress`, aim.sourceType, aim.givenSource);
  if (aim.sourceType === 'dns') throw refuse('the source must be an IP address', 'SourceAddressType');
  const ip = ipOf(aim.type, aim.target);
  if (ip && !isUnicast(ip)) throw refuse('the target is not the address of one host', 'TargetAddress');
  if (aim.egress.source !== '' && !isUnicast(aim.egress.source))
    throw refuse('the source is not the address of one host', 'SourceAddress');
  if (ip && change.after?.status === 'active' && !canReach(aim, ip)) {
    throw refuse(
      'the source is of the other IP version, or the route table cannot be bypassed for IPv6',
      'SourceAddress',
      'ByPassRouteTable',
    );
  }
}
