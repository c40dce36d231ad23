import { isDropped } from '../../../workers/contract.js';
import type { LookupResult } from '../../../workers/probe-contract.js';
import type { Engine } from '../../agent/engine.js';
import { OrderedMap } from '../../base/ordered-map.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { ipToOctets, octetsToIp } from '../../snmp/address.js';
import { child, type Oid } from '../../snmp/oid.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { readOnlyTable, shown } from '../../tables/objects.js';
import { type Results, resultsOf, settledTable } from '../../tables/settled-values.js';
import { gauge32, integer32, labels } from '../../tables/syntax.js';
import { amend, type ChangeOf, type TableOf } from '../../tables/table.js';
import { checkAddress } from '../probing/aim.js';
import { type InetAddressType, inetAddress, inetAddressType, ipOf, typeOfIp } from '../probing/inet-address.js';
import { ProbeAlarms } from '../probing/probe-alarms.js';
import type { Services } from '../services.js';
import { LOOKUP_DEADLINE, LOOKUP_OBJECTS, type LookupRow, lookupCtlTable, lookupSettings } from './tables.js';
import { subjectOf, verdictOf } from './verdict.js';

/** The resolver's own return codes are negative. These are OperationResponseStatus values. */
const INTERNAL_ERROR: LookupResult = { rc: 3, answers: [], milliseconds: 0 };
const OVER_LIMIT: LookupResult = { rc: 9, answers: [], milliseconds: 0 };
const NOT_STARTED: LookupResult = { rc: 0, answers: [], milliseconds: 0 };
const PURGE_RETRY_MS = 5000;
/** Of a lookup that does not repeat, while it fails: nothing else would end its alarm. */
const ALARM_RETRY_SECONDS = 60;
const [START, IDLE] = [1, 2];

export interface Lookup {
  row: LookupRow;
  operStatus: 'enabled' | 'notStarted' | 'completed';
  result: LookupResult;
  completedAt: number;
  /** For the next run, or the purge. */
  timer: Timer | undefined;
}

interface Found {
  readonly type: InetAddressType;
  readonly address: Octets;
}

function foundOf(answer: string): Found {
  const ip = ipToOctets(answer);
  return ip ? { type: typeOfIp(ip), address: ip } : { type: 'dns', address: toOctets(answer).slice(0, 255) };
}

const isKept = ({ values, fromConfig }: LookupRow): boolean =>
  fromConfig || values.dismandLookupFrequency > 0 || values.dismandLookupStorageType === 'nonVolatile';

const hasRun = ({ result }: Lookup): boolean => ![NOT_STARTED, INTERNAL_ERROR, OVER_LIMIT].includes(result);

function answersOf(lookup: Lookup): Results {
  if (hasRun(lookup)) return 'known';
  const { status, values } = lookup.row;
  return lookup.operStatus === 'enabled' || (status === 'active' && values.dismandLookupFrequency > 0)
    ? 'coming'
    : 'unknown';
}

/** DISMAN-NSLOOKUP-MIB (RFC 4560). */
export class LookupMib {
  readonly lookups = new OrderedMap<Oid, Lookup>();
  readonly completed = { success: 0, failure: 0 };
  readonly #results = new OrderedMap<Oid, Found>();
  readonly #settings: TableOf<typeof lookupSettings>;
  readonly #table: TableOf<typeof lookupCtlTable>;
  /** The changes that wrote START, which is not kept in the row. */
  readonly #starts = new WeakSet<object>();
  readonly #alarms: ProbeAlarms;
  #active = 0;

  constructor(
    readonly engine: Engine,
    readonly services: Services,
  ) {
    this.#alarms = new ProbeAlarms(services.alarms, 'lookup', services.probeHoldDowns, (index) => {
      const lookup = this.lookups.get(index);
      if (lookup?.operStatus === 'completed') void this.#run(lookup);
    });
    const { database } = engine;
    this.#settings = database.table(lookupSettings, {
      changed: () => this.lookups.forEach((lookup) => void this.#plan(lookup)),
    });
    this.#table = database.table(lookupCtlTable, {
      isReady: (values) => values.lookupCtlTargetAddress !== '',
      check: (change) => this.#check(change),
      changed: (change) => this.#changed(change),
    });
    database.registry.add([
      ...readOnlyTable(lookupCtlTable.entry, this.lookups, {
        lookupCtlOperStatus: shown(5, labels('enabled', 'notStarted', 'completed'), (lookup) => lookup.operStatus),
      }),
      ...settledTable<Lookup>(lookupCtlTable.entry, this.lookups, (lookup) => (hasRun(lookup) ? lookup : undefined), {
        lookupCtlTime: shown(6, gauge32, ({ result }) => Math.ceil(result.milliseconds)),
        lookupCtlRc: shown(7, integer32(), ({ result }) => result.rc),
      }),
      ...resultsOf(
        this.lookups,
        answersOf,
        readOnlyTable(child(LOOKUP_OBJECTS, 4, 1), this.#results, {
          lookupResultsAddressType: shown(2, inetAddressType, ({ type }) => type),
          lookupResultsAddress: shown(3, inetAddress, ({ address }) => address),
        }),
      ),
    ]);
  }

  #check(change: ChangeOf<typeof lookupCtlTable>): void {
    if (!change.after) return;
    const { lookupCtlTargetAddressType, lookupCtlTargetAddress = '', dismandLookupStart } = change.after.values;
    checkAddress(change, 'lookupCtlTargetAddress', lookupCtlTargetAddressType, lookupCtlTargetAddress);
    if (dismandLookupStart !== START) return;
    this.#starts.add(change);
    amend(change, { dismandLookupStart: IDLE });
  }

  #changed(change: ChangeOf<typeof lookupCtlTable>): void {
    const { index, after } = change;
    this.#alarms.watch(index, after && subjectOf(after, this));
    const known = this.lookups.get(index);
    if (!after) {
      if (known?.operStatus === 'enabled') this.#active--;
      known?.timer?.cancel();
      this.#showResults(index, []);
      this.lookups.delete(index);
      return;
    }
    const lookup = known ?? {
      row: after,
      operStatus: 'notStarted',
      result: NOT_STARTED,
      completedAt: 0,
      timer: undefined,
    };
    this.lookups.set(index, lookup);
    lookup.row = after;
    const wanted =
      lookup.operStatus === 'notStarted' ||
      (lookup.operStatus === 'completed' &&
        (this.#starts.has(change) || (after.fromConfig && change.written.has('lookupCtlTargetAddress'))));
    if (wanted && after.status === 'active') void this.#run(lookup);
    else this.#plan(lookup);
  }

  async #run(lookup: Lookup): Promise<void> {
    const { index, values } = lookup.row;
    const limit = this.#settings.scalars.lookupMaxConcurrentRequests;
    lookup.timer?.cancel();
    if (limit > 0 && this.#active >= limit) return this.#complete(lookup, OVER_LIMIT);
    this.#active++;
    lookup.operStatus = 'enabled';
    const ip = ipOf(values.lookupCtlTargetAddressType, values.lookupCtlTargetAddress);
    const task = { query: ip ? octetsToIp(ip) : values.lookupCtlTargetAddress, reverse: ip !== undefined };
    const beganAt = this.engine.clock.now();
    const outcome = await this.engine.pool.run('lookup', task, LOOKUP_DEADLINE);
    if (this.lookups.get(index) !== lookup) return;
    this.#active--;
    const subject = subjectOf(lookup.row, this);
    // The row was pointed at another host meanwhile.
    if (subject && lookup.row.values.lookupCtlTargetAddress !== values.lookupCtlTargetAddress) return this.#run(lookup);
    if (subject && !isDropped(outcome)) {
      // A reload may have changed its writers' rights.
      this.#alarms.watch(index, subject);
      this.#alarms.report(index, subject, verdictOf(lookup.row, subject, outcome), beganAt);
    }
    this.#complete(lookup, isDropped(outcome) ? INTERNAL_ERROR : outcome);
  }

  #complete(lookup: Lookup, result: LookupResult): void {
    lookup.operStatus = 'completed';
    lookup.result = result;
    this.completed[result.rc === 0 ? 'success' : 'failure']++;
    lookup.completedAt = Math.ceil(this.engine.clock.now());
    this.#showResults(lookup.row.index, result.answers);
    this.#plan(lookup);
  }

  #showResults(index: Oid, answers: readonly string[]): void {
    for (const [key] of this.#results.below(index)) this.#results.delete(key);
    for (const [at, answer] of answers.entries()) this.#results.set(child(index, at + 1), foundOf(answer));
  }

  /** Sets the timer for what follows a completed lookup. */
  #plan(lookup: Lookup): void {
    const { row, completedAt } = lookup;
    const { scheduler } = this.engine;
    const { lookupPurgeTime } = this.#settings.scalars;
    const retry = this.#alarms.isFailing(row.index) ? ALARM_RETRY_SECONDS : 0;
    const frequency = row.status === 'active' ? row.values.dismandLookupFrequency || retry : 0;
    lookup.timer?.cancel();
    lookup.timer = undefined;
    if (lookup.operStatus !== 'completed') return;
    if (frequency > 0) lookup.timer = scheduler.at(completedAt + frequency * 1000, () => void this.#run(lookup));
    else if (lookupPurgeTime > 0 && !isKept(row))
      lookup.timer = scheduler.at(completedAt + lookupPurgeTime * 1000, () => this.#purge(lookup));
  }

  #purge(lookup: Lookup): void {
    const { row } = lookup;
    this.engine.database
      .transact((transaction) => {
        if (transaction.row(this.#table, row.index) === row) transaction.remove(this.#table, row.index);
      })
      .catch(() => {
        lookup.timer = this.engine.scheduler.after(PURGE_RETRY_MS, () => this.#plan(lookup));
      });
  }
}
