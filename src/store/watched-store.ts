import type { Space, Store, Write } from './store.js';

/** It reaches the disk, and leaves nothing there. */
const PROBE: readonly Write[] = [
  { space: 'meta', key: 'probe', value: '0' },
  { space: 'meta', key: 'probe', value: undefined },
];

/** Knows whether a store takes writes, whoever makes them. */
export class WatchedStore implements Store {
  #hasFailed = false;
  #isFull = false;
  #isChecking = false;

  constructor(
    private readonly store: Store,
    private readonly isDiskFull = async (): Promise<boolean> => false,
  ) {}

  get problem(): 'full' | 'failing' | undefined {
    return this.#isFull ? 'full' : this.#hasFailed ? 'failing' : undefined;
  }

  read(space: Space): Promise<Map<string, string>> {
    return this.store.read(space);
  }

  commit(writes: readonly Write[]): Promise<void> {
    const done = this.store.commit(writes);
    done.then(
      () => (this.#hasFailed = false),
      () => (this.#hasFailed = true),
    );
    return done;
  }

  close(): Promise<void> {
    return this.store.close();
  }

  /** Brings `problem` up to date, since hours may pass without a write. */
  async check(): Promise<void> {
    if (this.#isChecking) return;
    this.#isChecking = true;
    if (this.#hasFailed) await this.commit(PROBE).catch(() => undefined);
    this.#isFull = await this.isDiskFull().catch(() => false);
    this.#isChecking = false;
  }
}
