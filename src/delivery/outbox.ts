// Letters, from their commit until their receiver has taken them. A letter is one notification or alarm for one receiver.
// The store, the order and the limits are here. How a letter is sent is up to each kind of receiver.

import type { Engine } from '../agent/engine.js';
import { Fifo } from '../base/fifo.js';
import { fromWall } from '../scheduler/clock.js';
import { DISMAND_OUTBOX } from '../smi/dismand-oids.js';
import { serialKey } from '../store/store.js';
import { readOnlyScalars, shown } from '../tables/objects.js';
import { counter32, gauge32 } from '../tables/syntax.js';
import type { ReceiverHealth } from './receiver-health.js';

export const MAX_OUTBOX_SIZE = 100_000;
export const MAX_AGE_MS = 24 * 3_600_000;
export const REMOVED = 'its receiver was removed';

/** The store's `outbox` space has other records too. */
export const isLetterKey = (key: string): boolean => /^\d+$/.test(key);

/** What the outbox knows of a letter. */
export interface Stamp {
  readonly key: string;
  /** On the monotonic clock, but in the store on the wall clock. */
  readonly createdAt: number;
}

/** One receiver's letters. */
export interface Backlog {
  readonly health: ReceiverHealth;
  size(): number;
  /** Takes out the letter that is best spared. */
  evict(): Stamp | undefined;
}

export const warnOfRemoval = ({ log }: Engine, receiver: object, waiting: number): void =>
  log.warn(
    { ...receiver, waiting },
    'a receiver was removed or pointed elsewhere, so the notifications that wait for it will be dropped',
  );

export class Outbox {
  size = 0;
  drops = 0;
  readonly backlogs = new Set<Backlog>();
  readonly #readers = new Map<string, (content: never, stamp: Stamp) => () => void>();
  /** Each puts a letter into its queue. They run in the order of the letters' numbers. */
  readonly #arrivals = new Fifo<{ readonly number: number; readonly enqueue: () => void }>();
  #sequence = 0;
  #committed = 0;
  #isOpen = false;

  constructor(private readonly engine: Engine) {
    engine.database.registry.add(
      readOnlyScalars(DISMAND_OUTBOX, {
        dismandOutboxSize: shown(1, gauge32, () => this.size),
        dismandOutboxDrops: shown(2, counter32, () => this.drops),
      }),
    );
  }

  /** `read` gets the stored letters that have this field, and returns the way to enqueue each. */
  reads<C>(field: keyof C & string, read: (content: C, stamp: Stamp) => () => void): void {
    this.#readers.set(field, read);
  }

  /** Before anything is added, so that no new letter overtakes an old one or takes its key. */
  restore(stored: ReadonlyMap<string, string>): void {
    for (const key of [...stored.keys()].filter(isLetterKey).sort()) {
      const content: Pick<Stamp, 'createdAt'> = JSON.parse(stored.get(key) as string);
      const stamp = { key, createdAt: fromWall(this.engine.clock, content.createdAt) };
      this.#sequence = this.#committed = Number(key);
      for (const [field, read] of this.#readers)
        if (field in content) this.#arrivals.push({ number: this.#sequence, enqueue: read(content as never, stamp) });
    }
  }

  /** Nothing leaves before this, since the receivers are not all known. */
  open(): void {
    this.#isOpen = true;
    this.#release(this.#committed);
  }

  /** It is stored in one commit with whatever else the caller writes before yielding, and enqueued after that. */
  add(content: object, enqueue: (stamp: Stamp) => void): void {
    const { clock, journal } = this.engine;
    const number = ++this.#sequence;
    const stamp = { key: serialKey(number), createdAt: clock.now() };
    journal.write({ space: 'outbox', key: stamp.key, value: JSON.stringify({ ...content, createdAt: clock.wall() }) });
    this.#arrivals.push({ number, enqueue: () => enqueue(stamp) });
    void journal.settled().then(() => this.#release(number));
  }

  get isFull(): boolean {
    return this.size >= MAX_OUTBOX_SIZE;
  }

  /** Makes room for a letter that is about to be enqueued, or else drops it. */
  admits(letter: Stamp, health: ReceiverHealth): boolean {
    if (this.size++ < MAX_OUTBOX_SIZE) return true;
    // The longest queue pays, so that one absent receiver costs the others nothing.
    const longest = [...this.backlogs].reduce((a, b) => (b.size() > a.size() ? b : a));
    const victim = longest.evict();
    this.drop([victim ?? letter], victim ? longest.health : health, 'the outbox is full');
    return victim !== undefined;
  }

  /** Drops the letter if it is past its age. */
  expires(letter: Stamp, health: ReceiverHealth): boolean {
    const isOld = this.engine.clock.now() - letter.createdAt > MAX_AGE_MS;
    if (isOld) this.drop([letter], health, 'it is too old');
    return isOld;
  }

  /** The receiver has taken them. */
  deliver(letters: readonly Stamp[], health: ReceiverHealth): void {
    this.#remove(letters);
    health.succeeded();
  }

  /** The receiver has turned them down for good. */
  reject(letters: readonly Stamp[], health: ReceiverHealth, why: string): void {
    this.#remove(letters);
    this.drops += letters.length;
    health.rejected(why, letters.length);
  }

  drop(letters: readonly Stamp[], health: ReceiverHealth, why: string): void {
    this.#remove(letters);
    this.drops += letters.length;
    health.dropped(why, letters.length);
  }

  #release(committed: number): void {
    this.#committed = Math.max(this.#committed, committed);
    while (this.#isOpen && (this.#arrivals.at(0)?.number ?? Number.POSITIVE_INFINITY) <= this.#committed)
      this.#arrivals.shift()?.enqueue();
  }

  #remove(letters: readonly Stamp[]): void {
    this.size -= letters.length;
    for (const { key } of letters) this.engine.journal.write({ space: 'outbox', key, value: undefined });
  }
}
