/** A first-in, first-out list whose `shift` costs the same at any length. */
export class Fifo<T> {
  #items: T[] = [];
  #head = 0;

  get size(): number {
    return this.#items.length - this.#head;
  }

  /** Counted from the oldest. */
  at(position: number): T | undefined {
    return this.#items[this.#head + position];
  }

  /** The newest `count`, oldest first. */
  last(count: number): T[] {
    return this.#items.slice(Math.max(this.#head, this.#items.length - count));
  }

  push(item: T): void {
    this.#items.push(item);
  }

  shift(): T | undefined {
    if (this.#head === this.#items.length) return undefined;
    const item = this.#items[this.#head++];
    if (this.#head * 2 >= this.#items.length) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return item;
  }
}
