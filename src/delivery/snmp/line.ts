/** A first-in, first-out list that an item may also leave out of turn. */
export class Line<T> {
  readonly #items = new Set<T>();
  /** A new iterator would step over all that were deleted before it. */
  #head: Iterator<T, undefined> | undefined;

  has(item: T): boolean {
    return this.#items.has(item);
  }

  push(item: T): void {
    this.#items.add(item);
  }

  shift(): T | undefined {
    this.#head ??= this.#items.values();
    const { done, value } = this.#head.next();
    if (done) this.#head = undefined;
    else this.#items.delete(value);
    return value;
  }

  delete(item: T): boolean {
    const had = this.#items.delete(item);
    // An idle iterator keeps each of the set's earlier tables alive.
    if (had) this.#head = undefined;
    return had;
  }
}
