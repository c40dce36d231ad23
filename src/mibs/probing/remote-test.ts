import { DEFAULT_SITE, type Dropped, isDropped } from '../../../workers/contract.js';
import type { LookupResult, ProbeResult, ResponseStatus } from '../../../workers/probe-contract.js';
import { LOOKUP_PATIENCE_MS } from '../../base/known-hosts.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { ipToOctets } from '../../snmp/address.js';
import type { Octets } from '../../snmp/value.js';
import type { Row } from '../../tables/table-spec.js';
import { LOOKUP_DEADLINE } from '../lookup/tables.js';
import { type Aim, canReach } from './aim.js';
import { History, type HistoryEntry } from './history.js';
import { ipOf, isUnicast } from './inet-address.js';
import type { TestBed } from './test-bed.js';

/** Repetitions begin on this grid, so that one wake-up and one job serve many tests. */
const SLOT_MS = 50;

const notSent = (status: ResponseStatus): ProbeResult => ({ status, microseconds: 0, code: 0 });

/** These two say nothing about the target, so they raise no alarm about it. */
export const OVER_LIMIT = notSent('maxConcurrentLimitReached');
export const NO_WORKER = notSent('internalError');

export const wasNotRun = (result: Octets | ProbeResult): boolean => result === OVER_LIMIT || result === NO_WORKER;

export const ifRun = (entry: HistoryEntry): HistoryEntry | undefined => (wasNotRun(entry.result) ? undefined : entry);

/** One run of a test. Its work stops once it is no longer `live`. */
export interface Run<R> {
  readonly row: R;
  readonly aim: Aim;
  live: boolean;
  hasLookedAgain?: boolean;
}

/** What a test knows of its target's name at one site. */
interface Name {
  readonly key: string;
  /** Of the latest lookup that had any. */
  addresses: readonly Octets[];
  lookup?: Promise<LookupResult | Dropped> | undefined;
}

/** The life of a ping or traceroute test: starting, repeating and stopping. The two MIBs add the probes. */
export abstract class RemoteTest<R extends Row> {
  operStatus: 'enabled' | 'disabled' | 'completed' = 'disabled';
  /** What a DNS name resolved to. */
  resolved: Octets = '';
  /** Why the latest probe could not be sent, where the cause lies with dismand or its host. */
  problem = '';
  readonly history: History;
  timer: Timer | undefined;
  #run: Run<R> | undefined;
  #completedAt = 0;
  #name: Name | undefined;

  constructor(
    protected readonly bed: TestBed,
    public row: R,
    public aim: Aim,
  ) {
    this.history = new History(bed.historyTable);
  }

  /** From where its probes leave. */
  get site(): string {
    return DEFAULT_SITE;
  }

  /** Gives the results entry the values of a new one. */
  protected abstract reinitialize(): void;

  /** Sends the probes, or records why there is no address to send them to. Ends with `complete`, if still live. */
  protected abstract perform(run: Run<R>, destination: Octets | ProbeResult): Promise<void>;

  start(delayMs: number): void {
    this.resolved = '';
    this.reinitialize();
    this.timer?.cancel();
    this.operStatus = 'enabled';
    if (delayMs > 0) this.#launchAt(this.bed.engine.clock.now() + delayMs);
    else this.#launch();
  }

  /** Runs the next test now, unless one is under way. */
  hurry(): void {
    if (this.operStatus === 'disabled' || this.#run) return;
    this.timer?.cancel();
    this.#launchAt(this.bed.engine.clock.now());
  }

  stop(): void {
    this.timer?.cancel();
    this.timer = undefined;
    this.#end();
    this.problem = '';
    this.operStatus = 'disabled';
  }

  /** A run under way keeps the values that it began with. */
  edit(row: R, aim: Aim): void {
    this.row = row;
    this.aim = aim;
    this.history.trim(aim.maxRows);
    if (this.operStatus === 'completed') this.#repeat();
  }

  protected complete(): void {
    this.#end();
    this.operStatus = 'completed';
    this.#completedAt = this.bed.engine.clock.now();
    this.#repeat();
  }

  protected resultOf(outcome: ProbeResult | Dropped): ProbeResult {
    const advice = isDropped(outcome) ? `probes are dropped: ${outcome.dropped.detail}` : outcome.advice;
    if (advice) this.bed.advise(advice);
    const result = isDropped(outcome) ? NO_WORKER : outcome;
    this.problem =
      result.status === 'internalError' ? (advice ?? `the probe cannot be sent (error ${result.code})`) : '';
    this.bed.results.set(result.status, (this.bed.results.get(result.status) ?? 0) + 1);
    return result;
  }

  /** For when `silent` does not answer: the name's new address, if it has left that one. It looks once in a run. */
  protected async movedFrom(run: Run<R>, silent: Octets): Promise<Octets | undefined> {
    if (run.aim.type !== 'dns' || run.hasLookedAgain) return undefined;
    run.hasLookedAgain = true;
    const { addresses } = await this.#lookUp(run);
    const ip = addresses.includes(silent) ? undefined : addresses.find((one) => canReach(run.aim, one));
    if (!run.live || !ip || !isUnicast(ip)) return undefined;
    this.resolved = ip;
    return ip;
  }

  #repeat(): void {
    this.timer?.cancel();
    this.timer = undefined;
    if (this.aim.frequencyMs > 0) this.#launchAt(this.#completedAt + this.aim.frequencyMs);
  }

  #launchAt(time: number): void {
    this.timer = this.bed.engine.scheduler.at(Math.ceil(time / SLOT_MS) * SLOT_MS, () => this.#launch());
  }

  #launch(): void {
    const run = { row: this.row, aim: this.aim, live: true };
    const admitted = this.bed.admit();
    if (!admitted) this.problem = 'the test is turned away at the limit of concurrent requests';
    this.#run = admitted ? run : undefined;
    this.timer = undefined;
    this.operStatus = 'enabled';
    const known = admitted ? ipOf(run.aim.type, run.aim.target) : OVER_LIMIT;
    const done = known
      ? this.perform(run, known)
      : this.#resolve(run).then((found) => (run.live ? this.perform(run, found) : undefined));
    done.catch((err: unknown) => this.bed.engine.log.error({ err }, 'a test was lost because of a fault in dismand'));
  }

  #end(): void {
    if (!this.#run) return;
    this.#run.live = false;
    this.#run = undefined;
    this.bed.active--;
  }

  /** While DNS fails or hangs, the last known addresses stay in use: its trouble says nothing about the target. */
  async #lookUp({
    aim,
  }: Run<R>): Promise<{ addresses: readonly Octets[]; outcome: LookupResult | Dropped | undefined }> {
    const { pool, scheduler } = this.bed.engine;
    const key = `${this.site} ${aim.target}`;
    if (this.#name?.key !== key) this.#name = { key, addresses: [] };
    const name = this.#name;
    name.lookup ??= pool
      .run('lookup', { query: aim.target, reverse: false }, LOOKUP_DEADLINE, this.site)
      .then((outcome) => {
        const found = isDropped(outcome) ? [] : outcome.answers.flatMap((text) => ipToOctets(text) ?? []);
        if (found.length > 0) name.addresses = found;
        name.lookup = undefined;
        return outcome;
      });
    let timer: Timer | undefined;
    const patience = new Promise<undefined>((resolve) => {
      if (name.addresses.length > 0) timer = scheduler.after(LOOKUP_PATIENCE_MS, () => resolve(undefined));
    });
    const outcome = await Promise.race([name.lookup, patience]);
    timer?.cancel();
    return { addresses: name.addresses, outcome };
  }

  async #resolve(run: Run<R>): Promise<Octets | ProbeResult> {
    const { addresses, outcome } = await this.#lookUp(run);
    const ip = addresses.find((one) => canReach(run.aim, one));
    if (!ip && outcome && isDropped(outcome)) return this.resultOf(outcome);
    if (run.live) this.resolved = ip ?? '';
    if (!ip || !isUnicast(ip)) this.problem = '';
    if (!ip) return { ...notSent('unableToResolveDnsName'), code: outcome && !isDropped(outcome) ? outcome.rc : 0 };
    return isUnicast(ip) ? ip : notSent('invalidHostAddress');
  }
}
