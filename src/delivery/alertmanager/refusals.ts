/**
 * The keys of alerts whose batch failed in a way that one alert could cause. It may as well be a passing fault, so they
 * are tried again in halves, apart from all others.
 */
export class Refusals {
  readonly #groupOf = new Map<string, readonly string[]>();
  #groups: (readonly string[])[] = [];

  get size(): number {
    return this.#groupOf.size;
  }

  has(key: string): boolean {
    return this.#groupOf.has(key);
  }

  delete(key: string): void {
    this.#groupOf.delete(key);
    if (this.size === 0) this.#groups = [];
  }

  /** One that was refused on its own goes last. */
  add(keys: readonly string[]): void {
    const half = keys.length >> 1;
    for (const group of [keys.slice(half), keys.slice(0, half)].filter(({ length }) => length > 0)) {
      for (const key of group) this.#groupOf.set(key, group);
      if (half > 0) this.#groups.unshift(group);
      else this.#groups.push(group);
    }
  }

  take(): string[] {
    for (let group = this.#groups.shift(); group; group = this.#groups.shift()) {
      const keys = group.filter((key) => this.#groupOf.get(key) === group);
      for (const key of keys) this.delete(key);
      if (keys.length > 0) return keys;
    }
    return [];
  }
}
