// How each receiver fares, for the log, dismandReceiverTable and /metrics.
import type { Engine } from '../agent/engine.js';
import { Throttle } from '../scheduler/throttle.js';

export const RECEIVER_KINDS = ['trap', 'inform', 'agentx', 'webhook', 'slack', 'mail', 'alertmanager'] as const;
export type ReceiverKind = (typeof RECEIVER_KINDS)[number];

export interface ReceiverReport {
  readonly kind: ReceiverKind;
  /** It gives away no more than the host. */
  readonly name: string;
  /** Alarms or notifications that it has yet to take. */
  readonly backlog: number;
  readonly health: ReceiverHealth;
}

export class ReceiverHealth {
  drops = 0;
  /** Whether the latest try failed. */
  isFailing = false;
  /** It stays when the receiver is well again. `at` is on the wall clock. */
  lastError: { readonly reason: string; readonly at: number } | undefined;
  #isWaiting = false;
  readonly #dropLog: Throttle;

  /** `describe` gives the fields that name the receiver in the log. */
  constructor(
    private readonly engine: Pick<Engine, 'clock' | 'log'>,
    private readonly describe: () => object,
  ) {
    this.#dropLog = new Throttle(engine.clock, 1, 10_000);
  }

  succeeded(): void {
    if (this.#isWaiting) this.engine.log.info(this.describe(), 'a receiver takes notifications again');
    this.isFailing = this.#isWaiting = false;
  }

  /** It will be tried again. Only the first of a run of failures is logged, with `fields`. */
  failed(reason: string, fields: object = { reason }, consequence = 'they wait in the outbox'): void {
    if (!this.#isWaiting)
      this.engine.log.warn({ ...this.describe(), ...fields }, `a receiver takes no notifications; ${consequence}`);
    this.#isWaiting = true;
    this.#note(reason);
  }

  dropped(reason: string, count = 1): void {
    this.drops += count;
    // Why it fails says more than that its backlog has grown too old or too long.
    if (!this.#isWaiting) this.#note(reason);
    if (this.#dropLog.allows())
      this.engine.log.error({ ...this.describe(), drops: this.drops }, `a notification was dropped: ${reason}`);
  }

  /** The receiver itself has turned them down for good. */
  rejected(reason: string, count = 1): void {
    this.#isWaiting = false;
    this.dropped(reason, count);
  }

  #note(reason: string): void {
    this.isFailing = true;
    this.lastError = { reason, at: this.engine.clock.wall() };
  }
}
