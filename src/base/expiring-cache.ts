const MAX_CACHED_PEERS = 200_000;
const FIRST_SWEEP = 1024;

/** What a client remembers of its peers. Nobody tells it of one that is gone, so entries that are not renewed lapse. */
export class ExpiringCache<V> {
  readonly #entries = new Map<string, { value: V; until: number }>();
  #sweepAt = FIRST_SWEEP;

  constructor(private readonly now = (): number => performance.now()) {}

  /** An entry may outlast its time, since only growth brings a sweep. */
  get(key: string): V | undefined {
    return this.#entries.get(key)?.value;
  }

  keep(key: string, value: V, forMs: number): void {
    const until = this.now() + forMs;
    const entry = this.#entries.get(key);
    if (entry) {
      entry.value = value;
      entry.until = until;
      return;
    }
    if (this.#entries.size >= this.#sweepAt) this.#sweep();
    this.#entries.set(key, { value, until });
  }

  #sweep(): void {
    const now = this.now();
    for (const [key, { until }] of this.#entries) if (until < now) this.#entries.delete(key);
    if (this.#entries.size >= MAX_CACHED_PEERS) this.#entries.clear();
    this.#sweepAt = Math.max(FIRST_SWEEP, this.#entries.size * 1.25);
  }
}
