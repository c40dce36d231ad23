import type { ProbeResult, ProbeTask, ResponseStatus } from '../../../workers/probe-contract.js';
import { arc, child, concat, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { discoveryMessage } from '../../snmp/usm/sessions.js';
import { type Octets, unspecified } from '../../snmp/value.js';
import { encodeMessage } from '../../snmp/wire/message.js';
import { PduType } from '../../snmp/wire/pdu.js';
import type { Aim } from '../probing/aim.js';
import type { ProbeAlarms } from '../probing/probe-alarms.js';
import { OVER_LIMIT, RemoteTest, type Run, wasNotRun } from '../probing/remote-test.js';
import { RoundTrips } from '../probing/round-trips.js';
import { probeDeadline, type TestBed } from '../probing/test-bed.js';
import { PING_MIB, type PingRow } from './tables.js';
import { subjectOf, verdictOf } from './verdict.js';

const NOTIFICATIONS = {
  probeFailure: child(PING_MIB, 0, 1),
  testFailure: child(PING_MIB, 0, 2),
  testCompletion: child(PING_MIB, 0, 3),
};

const NOTIFIED_OBJECTS = [
  'pingCtlTargetAddressType',
  'pingCtlTargetAddress',
  'pingResultsOperStatus',
  'pingResultsIpTargetAddressType',
  'pingResultsIpTargetAddress',
  'pingResultsMinRtt',
  'pingResultsMaxRtt',
  'pingResultsAverageRtt',
  'pingResultsProbeResponses',
  'pingResultsSentProbes',
  'pingResultsRttSumOfSquares',
  'pingResultsLastGoodProbe',
];

const USUAL_PORTS = { icmp: 0, udp: 7, snmp: 161, tcp: 80 };

export interface PingResults {
  readonly resolved: Octets;
  readonly trips: RoundTrips;
}

export class PingTest extends RemoteTest<PingRow> implements PingResults {
  trips = new RoundTrips();
  /** Of the latest test that ended, unless one of its probes was not run. They outlast the start of the next. */
  finished: PingResults | undefined;

  constructor(
    bed: TestBed,
    row: PingRow,
    aim: Aim,
    private readonly alarms: ProbeAlarms,
  ) {
    super(bed, row, aim);
  }

  override get site(): string {
    return this.bed.services.targets.siteOf(this.row.values.dismandPingAlarmTarget);
  }

  protected reinitialize(): void {
    this.trips = new RoundTrips();
  }

  protected async perform(run: Run<PingRow>, destination: Octets | ProbeResult): Promise<void> {
    const { pool, clock } = this.bed.engine;
    const { values, index } = run.row;
    const task = typeof destination === 'string' ? this.#task(run, destination) : undefined;
    const count = task ? values.pingCtlProbeCount : 1;
    const trips = new RoundTrips(this.trips.lastGood);
    const beganAt = clock.now();
    let heardAt: number | undefined;
    let failures = 0;
    let failuresRunning = 0;
    let isWhole = true;
    let isOurFault = false;
    let failure: ResponseStatus | undefined;
    for (let probe = 0; probe < count; probe++) {
      const result = task
        ? this.resultOf(await pool.run('probe', task, probeDeadline(task.timeoutMs), this.site))
        : (destination as ProbeResult);
      const isLost = task && run.live && result.status !== 'responseReceived' && !wasNotRun(result);
      const moved = isLost && (await this.movedFrom(run, task.address));
      if (!run.live) return;
      if (moved) return this.perform(run, moved);
      trips.add(result, clock.wall());
      // Only now: a manager who polls a repeating test must not see zeros between one run and the next.
      this.trips = trips;
      this.history.add(concat(index, arc(this.history.nextNumber())), { result, time: clock.wall() }, this.aim.maxRows);
      if (wasNotRun(result)) {
        isWhole = false;
        continue;
      }
      if (result.status === 'responseReceived') {
        heardAt = clock.now();
        failuresRunning = 0;
        continue;
      }
      failure = result.status;
      isOurFault ||= failure === 'internalError';
      // With no address, every probe of the test has failed.
      const weight = task ? 1 : values.pingCtlProbeCount;
      failures += weight;
      failuresRunning += weight;
      if (failuresRunning < values.pingCtlTrapProbeFailureFilter) continue;
      failuresRunning = 0;
      this.#notification('probeFailure')?.();
    }
    this.finished = isWhole ? { resolved: this.resolved, trips } : undefined;
    this.complete();
    const failed = failures >= Math.max(1, values.pingCtlTrapTestFailureFilter) && this.#notification('testFailure');
    if (failed) this.alarms.whenBlamed(index, beganAt, failed);
    if (destination !== OVER_LIMIT) this.#notification('testCompletion')?.();
    const subject = isWhole && !isOurFault && subjectOf(run.row, this.bed);
    if (!subject) return this.alarms.notRun(index);
    // A reload may have changed its writers' rights.
    if (!this.row.fromConfig) this.alarms.watch(index, subjectOf(this.row, this.bed));
    const { responses, average } = trips;
    this.alarms.report(index, subject, verdictOf(this.row, subject, trips, count, failure), beganAt, heardAt);
    this.alarms.record(index, subject, responses > 0 ? average / 1000 : null, ((count - responses) * 100) / count);
  }

  #task({ row: { values }, aim: { egress, timeoutMs, type, target } }: Run<PingRow>, address: Octets): ProbeTask {
    const method = values.pingCtlType;
    const port = values.dismandPingPort || USUAL_PORTS[method];
    if (method !== 'snmp')
      return { method, address, port, size: values.pingCtlDataSize, fill: values.pingCtlDataFill, egress, timeoutMs };
    const fill = this.#snmpQuery(address, port, type === 'dns' ? target : undefined).toString('latin1');
    return { method: 'udp', address, port, size: fill.length, fill, egress, timeoutMs };
  }

  /** A GET of sysUpTime, with the credentials of the target at that very name or address, if there is one. */
  #snmpQuery(address: Octets, port: number, host: Octets | undefined): Buffer {
    const credentials = this.bed.services.targets.credentialsAt(address, port, this.site, host) ?? {
      version: '2c',
      community: 'public',
    };
    // Any SNMPv3 engine answers a discovery, which needs no keys.
    if (credentials.version === '3') return discoveryMessage(1);
    const pdu = {
      type: PduType.get,
      requestId: 1,
      errorStatus: 0,
      errorIndex: 0,
      bindings: [unspecified(SYS_UP_TIME_INSTANCE)],
    };
    return encodeMessage({ ...credentials, pdu });
  }

  #notification(kind: keyof typeof NOTIFICATIONS): (() => void) | undefined {
    const { values, index } = this.row;
    if (!values.pingCtlTrapGeneration.includes(kind) || this.alarms.isSilenced(index)) return undefined;
    return this.bed.prepare(NOTIFICATIONS[kind], NOTIFIED_OBJECTS, index);
  }
}
