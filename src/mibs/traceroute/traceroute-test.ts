import type { ProbeResult } from '../../../workers/probe-contract.js';
import type { OrderedMap } from '../../base/ordered-map.js';
import { child, type Oid } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import { NEVER } from '../../tables/date-and-time.js';
import type { Aim } from '../probing/aim.js';
import { NO_WORKER, RemoteTest, type Run, wasNotRun } from '../probing/remote-test.js';
import { RoundTrips } from '../probing/round-trips.js';
import { probeDeadline, type TestBed } from '../probing/test-bed.js';
import { type Hop, numberHops, pathChanged } from './path.js';
import { TRACE_ROUTE_MIB, type TracerouteRow } from './tables.js';

const NOTIFICATIONS = {
  pathChange: child(TRACE_ROUTE_MIB, 0, 1),
  testFailure: child(TRACE_ROUTE_MIB, 0, 2),
  testCompletion: child(TRACE_ROUTE_MIB, 0, 3),
};
const NOTIFIED_OBJECTS = [
  'traceRouteCtlTargetAddressType',
  'traceRouteCtlTargetAddress',
  'traceRouteResultsIpTgtAddrType',
  'traceRouteResultsIpTgtAddr',
];

/** `exhausted` went to the highest TTL without reaching the target; `unknown` says nothing about the path. */
type Ending = 'reached' | 'exhausted' | 'failed' | 'unknown';

export interface TracerouteResults {
  readonly currentHop: number;
  readonly currentProbe: number;
  readonly resolved: Octets;
  readonly attempts: number;
  readonly successes: number;
  readonly lastGoodPath: number;
}

export class TracerouteTest extends RemoteTest<TracerouteRow> implements TracerouteResults {
  currentHop = 0;
  currentProbe = 0;
  attempts = 0;
  successes = 0;
  lastGoodPath = NEVER;
  /** Of the latest test that ended, unless one of its probes was not run. They outlast the start of the next. */
  finished: TracerouteResults | undefined;
  /** The attempts that said something about the path. */
  #judged = 0;
  #known: { readonly target: Octets; readonly hops: readonly Hop[] } | undefined;
  #shown: [number, Hop][] = [];
  #unusedHopIndex = 1;

  constructor(
    bed: TestBed,
    row: TracerouteRow,
    aim: Aim,
    private readonly hopsTable: OrderedMap<Oid, Hop>,
  ) {
    super(bed, row, aim);
  }

  /** All of a path's entries change at one time. */
  showHops(hops: readonly Hop[]): void {
    for (const [number] of this.#shown) this.hopsTable.delete(child(this.row.index, number));
    this.#shown = numberHops(this.#shown, hops, this.#unusedHopIndex);
    for (const [number, hop] of this.#shown) {
      this.hopsTable.set(child(this.row.index, number), hop);
      this.#unusedHopIndex = Math.max(this.#unusedHopIndex, number + 1);
    }
  }

  protected reinitialize(): void {
    this.currentHop = this.currentProbe = this.attempts = this.successes = this.#judged = 0;
    this.lastGoodPath = NEVER;
  }

  protected async perform(run: Run<TracerouteRow>, destination: Octets | ProbeResult): Promise<void> {
    const number = this.history.nextNumber();
    const hops: Hop[] = [];
    let ending: Ending;
    this.attempts++;
    if (typeof destination === 'string') ending = await this.#trace(run, destination, number, hops);
    else {
      this.#record(number, run.row.values.traceRouteCtlInitialTtl, 1, destination);
      ending = wasNotRun(destination) ? 'unknown' : 'failed';
    }
    const isLost = typeof destination === 'string' && (ending === 'failed' || ending === 'exhausted');
    const moved = isLost && (await this.movedFrom(run, destination));
    if (!run.live) return;
    if (moved) {
      this.attempts--;
      return this.perform(run, moved);
    }
    this.complete();
    this.finished = undefined;
    if (ending === 'unknown') return;
    this.showHops(run.row.values.traceRouteCtlCreateHopsEntries ? hops : []);
    if (ending !== 'failed') this.lastGoodPath = this.bed.engine.clock.wall();
    if (ending === 'reached') this.successes++;
    const { currentHop, currentProbe, resolved, successes, lastGoodPath } = this;
    this.finished = { currentHop, currentProbe, resolved, attempts: ++this.#judged, successes, lastGoodPath };
    if (ending !== 'reached') return this.#notify('testFailure');
    const { target } = run.aim;
    if (this.#known?.target === target && pathChanged(this.#known.hops, hops)) this.#notify('pathChange');
    this.#known = { target, hops };
    this.#notify('testCompletion');
  }

  async #trace(run: Run<TracerouteRow>, address: Octets, number: number, hops: Hop[]): Promise<Ending> {
    const { pool, clock } = this.bed.engine;
    const { values } = run.row;
    const { egress, timeoutMs } = run.aim;
    const common = {
      address,
      size: values.traceRouteCtlDataSize,
      dontFragment: values.traceRouteCtlDontFragment,
      egress,
      timeoutMs,
    };
    const patience = values.traceRouteCtlMaxFailures % 255 || Number.POSITIVE_INFINITY;
    let port = values.traceRouteCtlPort;
    let timeouts = 0;
    for (let ttl = values.traceRouteCtlInitialTtl; ttl <= values.traceRouteCtlMaxTtl; ttl++) {
      const hop: Hop = { ttl, addresses: [], trips: new RoundTrips() };
      let ending: Ending | undefined;
      hops.push(hop);
      for (
        let probe = 1;
        probe <= values.traceRouteCtlProbesPerHop && timeouts < patience;
        probe++, port = (port % 65_535) + 1
      ) {
        [this.currentHop, this.currentProbe] = [ttl, probe];
        const result = this.resultOf(await pool.run('traceroute', { ...common, ttl, port }, probeDeadline(timeoutMs)));
        if (run.live) this.#record(number, ttl, probe, result);
        if (!run.live || result === NO_WORKER) return 'unknown';
        hop.trips.add(result, clock.wall());
        if (result.from && !hop.addresses.includes(result.from)) hop.addresses.push(result.from);
        timeouts = result.status === 'requestTimedOut' ? timeouts + 1 : 0;
        if (timeouts > 0 || result.signal === 'timeExceeded') continue;
        ending = result.status === 'responseReceived' ? 'reached' : (ending ?? 'failed');
      }
      if (ending || timeouts >= patience) return ending ?? 'failed';
    }
    return 'exhausted';
  }

  #record(number: number, ttl: number, probe: number, result: ProbeResult): void {
    this.history.add(
      child(this.row.index, number, ttl, probe),
      { result, time: this.bed.engine.clock.wall() },
      this.aim.maxRows,
    );
  }

  #notify(kind: keyof typeof NOTIFICATIONS): void {
    if (this.row.values.traceRouteCtlTrapGeneration.includes(kind))
      this.bed.prepare(NOTIFICATIONS[kind], NOTIFIED_OBJECTS, this.row.index)();
  }
}
