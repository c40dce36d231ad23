import type { Logger } from 'pino';
import type { Scheduler } from '../scheduler/scheduler.js';
import { messageOf } from '../snmp/errors.js';
import type { Store, Write } from './store.js';

const RETRY_MS = 1000;

/**
 * The engine's own writes: fired flags and the outbox. Writes made without yielding go into one
 * commit. While the store fails they wait here, the latest for each key, and are tried again.
 */
export class Journal {
  #pending = new Map<string, Write>();
  #latest: Promise<void> = Promise.resolve();
  #queued = false;
  #failing = false;
  #closed = false;

  constructor(
    private readonly store: Store,
    private readonly scheduler: Scheduler,
    private readonly log: Logger,
  ) {}

  get isFailing(): boolean {
    return this.#failing;
  }

  write(write: Write): void {
    if (this.#closed) return;
    this.#pending.set(`${write.space}/${write.key}`, write);
    if (!this.#failing) this.#queue();
  }

  /**
   * Resolves when the writes so far are durable, or the store is known to fail: a full disk must not
   * hold back an alarm. After `close` it never resolves, as nothing may act on what was not stored.
   */
  settled(): Promise<void> {
    if (this.#closed) return new Promise(() => undefined);
    return this.#failing ? Promise.resolve() : this.#latest;
  }

  /** One last try. What is written later is not stored, so it happens again after the next start. */
  close(): Promise<void> {
    this.#queue();
    this.#closed = true;
    return this.#latest;
  }

  #queue(): void {
    if (this.#queued) return;
    this.#queued = true;
    this.#latest = this.#latest.then(() => this.#commit());
  }

  async #commit(): Promise<void> {
    const batch = this.#pending;
    this.#pending = new Map();
    this.#queued = false;
    try {
      if (batch.size > 0) await this.store.commit([...batch.values()]);
      if (this.#failing) this.log.info('the store takes writes again');
      this.#failing = false;
      if (this.#pending.size > 0) this.#queue();
    } catch (error) {
      if (!this.#failing) {
        this.log.error(
          { cause: messageOf(error) },
          'the store takes no writes: alarms are sent, but a restart may repeat them',
        );
      }
      this.#failing = true;
      for (const [key, write] of this.#pending) batch.set(key, write);
      this.#pending = batch;
      if (!this.#queued) this.scheduler.after(RETRY_MS, () => this.#queue());
    }
  }
}
