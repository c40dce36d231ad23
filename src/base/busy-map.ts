/**
 * A Map for entries that come and go all the time. The tables that a Map outgrows still hold their entries, and each
 * points to the next, so one of them in the old generation keeps all that ever passed through alive until a full
 * collection. Here they hold only emptied boxes.
 */
export class BusyMap<K, V> {
  readonly #boxes = new Map<K, { value: V | undefined }>();

  constructor(entries: Iterable<readonly [K, V]> = []) {
    for (const [key, value] of entries) this.set(key, value);
  }

  get size(): number {
    return this.#boxes.size;
  }

  get(key: K): V | undefined {
    return this.#boxes.get(key)?.value;
  }

  set(key: K, value: V): void {
    const box = this.#boxes.get(key);
    if (box) box.value = value;
    else this.#boxes.set(key, { value });
  }

  delete(key: K): boolean {
    const box = this.#boxes.get(key);
    if (box) box.value = undefined;
    return this.#boxes.delete(key);
  }

  *values(): Generator<V> {
    for (const { value } of this.#boxes.values()) yield value as V;
  }
}
