import type { Severity, Wording } from '../../alarms/alarm.js';
import type { Alarms } from '../../alarms/alarms.js';
import { octetsToIp } from '../../snmp/address.js';
import { EMPTY_OID, type Oid } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import { type InetAddressType, ipOf } from './inet-address.js';

/** What the alarm of a ping or lookup row is about. */
export interface Probed {
  readonly owner: Octets;
  readonly rule: Octets;
  readonly target: Octets;
  readonly address: string;
  readonly severity: Severity;
}

/** What one whole test showed. */
export interface Verdict extends Omit<Wording, 'label'> {
  readonly isWell: boolean;
}

export function hostOf(type: InetAddressType, address: Octets): string {
  const ip = ipOf(type, address);
  return ip ? octetsToIp(ip) : address;
}

interface Watched {
  readonly source: string;
  readonly subject: Probed;
  id: string | undefined;
}

/** At most one alarm for each row of a control table. */
export class ProbeAlarms {
  readonly #rows = new Map<Oid, Watched>();

  constructor(
    private readonly alarms: Alarms,
    private readonly cause: 'ping' | 'lookup',
  ) {}

  stands(index: Oid): boolean {
    return this.#rows.get(index)?.id !== undefined;
  }

  isSilenced(index: Oid): boolean {
    const { subject } = this.#rows.get(index) ?? {};
    return subject !== undefined && this.alarms.quiet.mutes(subject);
  }

  /** After each change of a row. One that is gone or switched off has no subject. */
  watch(index: Oid, subject: Probed | undefined): void {
    const before = this.#rows.get(index);
    const source = subject && this.#sourceOf(index, subject);
    if (before?.id !== undefined && before.source !== source) this.alarms.end(before.id, 'withdrawn');
    if (!subject || !source) {
      this.#rows.delete(index);
      return;
    }
    const id = before?.source === source ? before.id : this.alarms.claim(source)[0]?.id;
    const { severity } = subject;
    this.#rows.set(index, { source, subject, id });
    if (id !== undefined && this.alarms.get(id)?.severity !== severity) this.alarms.amend(id, { severity });
  }

  /** `tested` is the subject that the test began with, which an edit may have changed since. */
  report(index: Oid, tested: Probed, { isWell, ...wording }: Verdict): void {
    const row = this.#rows.get(index);
    if (row?.source !== this.#sourceOf(index, tested)) return;
    const { source, subject, id } = row;
    if (isWell) {
      row.id = undefined;
      if (id !== undefined) this.alarms.end(id, 'recovered', wording);
    } else if (id === undefined) {
      row.id = this.alarms.raise({ ...subject, ...wording, source, cause: this.cause, instance: EMPTY_OID, label: '' });
    } else if (this.alarms.get(id)?.text !== wording.text) this.alarms.amend(id, wording);
  }

  /** After `report`. */
  record(index: Oid, tested: Probed, time: number | null, loss: number): void {
    this.alarms.recorder?.pinged(this.#sourceOf(index, tested), time, loss);
  }

  /** It holds the host, so that a row pointed elsewhere between two starts does not take the old alarm back. */
  #sourceOf(index: Oid, { rule, target, address }: Probed): string {
    return JSON.stringify([this.cause, index, rule, target, address]);
  }
}
