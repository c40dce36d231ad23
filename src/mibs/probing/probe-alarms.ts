import type { Ending, Severity, Wording } from '../../alarms/alarm.js';
import type { Alarms } from '../../alarms/alarms.js';
import type { HoldDowns } from '../../alarms/hold-down.js';
import type { Parents, Witness } from '../../alarms/parents.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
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
  readonly holdDownMs: number;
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
  readonly witness: Witness;
  id: string | undefined;
}

/** At most one alarm for each row of a control table. */
export class ProbeAlarms {
  readonly #rows = new Map<Oid, Watched>();

  constructor(
    private readonly alarms: Alarms,
    private readonly cause: 'ping' | 'lookup',
    private readonly holdDowns: HoldDowns,
    private readonly testSoon: (index: Oid) => void,
    /** Only pings have to do with parents. */
    private readonly parents?: Parents,
  ) {}

  /** Its alarm stands, or its hold-down runs. */
  isFailing(index: Oid): boolean {
    const row = this.#rows.get(index);
    return row !== undefined && (row.id !== undefined || this.holdDowns.has(row.source));
  }

  isSilenced(index: Oid): boolean {
    const { subject } = this.#rows.get(index) ?? {};
    return subject !== undefined && this.alarms.quiet.mutes(subject);
  }

  /** A test's failure waits for the parents' verdict as its alarm does, whatever the hold-down. */
  whenBlamed(index: Oid, beganAt: number, notify: () => void): void {
    const row = this.#rows.get(index);
    const isTold = row?.id !== undefined && !this.alarms.get(row.id)?.isUntold;
    if (!row || isTold || !this.parents) notify();
    else this.parents.whenBlamed(rowNameOf(row.subject.target), row.source, beganAt, notify);
  }

  /** After each change of a row, or of its writers' rights. One that is gone or switched off has no subject. */
  watch(index: Oid, subject: Probed | undefined): void {
    const before = this.#rows.get(index);
    const source = subject && this.#sourceOf(index, subject);
    if (before && before.source !== source) {
      this.#end(before, 'withdrawn');
      this.parents?.forget(before.source);
      this.parents?.removeWitness(rowNameOf(before.subject.target), before.witness);
    }
    if (!subject || !source) {
      this.#rows.delete(index);
      return;
    }
    const kept = before?.source === source ? before : undefined;
    const id = kept ? kept.id : this.alarms.claim(source)[0]?.id;
    const witness = kept?.witness ?? { state: 'new', testSoon: () => this.testSoon(index) };
    const { severity } = subject;
    this.#rows.set(index, { source, subject, witness, id });
    this.parents?.addWitness(rowNameOf(subject.target), witness);
    this.holdDowns.plan(source, { ms: subject.holdDownMs, tryAgain: witness.testSoon });
    if (id !== undefined && this.alarms.get(id)?.severity !== severity) this.alarms.amend(id, { severity });
  }

  /** `tested` is the subject that the test began with, which an edit may have changed since. `heardAt` is its last reply. */
  report(index: Oid, tested: Probed, { isWell, ...wording }: Verdict, beganAt: number, heardAt?: number): void {
    const row = this.#rows.get(index);
    if (row?.source !== this.#sourceOf(index, tested)) return;
    const { source, id } = row;
    const { holdDownMs, ...subject } = row.subject;
    const target = rowNameOf(subject.target);
    this.parents?.pinged(target, row.witness, heardAt);
    if (isWell) this.#end(row, 'recovered', wording);
    else if (id === undefined) {
      if (!this.holdDowns.failed(source, beganAt, { ms: holdDownMs, tryAgain: row.witness.testSoon })) return;
      row.id = this.alarms.raise({ ...subject, ...wording, source, cause: this.cause, instance: EMPTY_OID, label: '' });
    } else if (this.alarms.get(id)?.text !== wording.text) this.alarms.amend(id, wording);
    if (row.id !== undefined && this.alarms.get(row.id)?.isUntold) this.parents?.failed(target, row.id, beganAt);
  }

  /** For a test that says nothing about its target. */
  notRun(index: Oid): void {
    const row = this.#rows.get(index);
    if (row) row.witness.state = 'notRun';
  }

  /** After `report`. */
  record(index: Oid, tested: Probed, time: number | null, loss: number): void {
    this.alarms.recorder?.pinged(this.#sourceOf(index, tested), time, loss);
  }

  #end(row: Watched, ending: Ending, wording?: Partial<Wording>): void {
    const { id } = row;
    row.id = undefined;
    this.holdDowns.reset(row.source);
    if (id === undefined) return;
    this.parents?.forget(id);
    this.alarms.end(id, ending, wording);
  }

  /** It holds the host, so that a row pointed elsewhere between two starts does not take the old alarm back. */
  #sourceOf(index: Oid, { rule, target, address }: Probed): string {
    return JSON.stringify([this.cause, index, rule, target, address]);
  }
}
