const MAX_TIMER_MS = 2 ** 31 - 1;

export interface Deadline {
  /** By `performance.now()`. */
  dueAt: number;
  /** Its place among the Deadlines, which alone change this. -1 while it is not set. */
  position: number;
  expire(): void;
}

/** Timeouts that are nearly always cancelled. They share one timer, which a cancellation leaves running. */
export class Deadlines {
  /** A binary heap with the earliest first. */
  readonly #heap: Deadline[] = [];
  #timer: NodeJS.Timeout | undefined;
  #wakesAt = Number.POSITIVE_INFINITY;

  set(deadline: Deadline, dueAt: number): void {
    deadline.dueAt = dueAt;
    this.#settle(deadline, deadline.position < 0 ? this.#heap.length : deadline.position);
    if (dueAt < this.#wakesAt) this.#wakeAt(dueAt);
  }

  cancel(deadline: Deadline): void {
    const { position } = deadline;
    if (position < 0) return;
    deadline.position = -1;
    const last = this.#heap.pop() as Deadline;
    if (last !== deadline) this.#settle(last, position);
  }

  /** Nothing that is set so far expires. */
  clear(): void {
    for (const deadline of this.#heap.splice(0)) deadline.position = -1;
    clearTimeout(this.#timer);
    this.#wakesAt = Number.POSITIVE_INFINITY;
  }

  #wakeAt(time: number): void {
    clearTimeout(this.#timer);
    this.#wakesAt = time;
    const waitMs = Math.min(Math.max(1, Math.ceil(time - performance.now())), MAX_TIMER_MS);
    // Timers run before sockets are read. A reply that came while the process was busy is not late.
    this.#timer = setTimeout(() => setImmediate((now) => this.#expire(now), performance.now()), waitMs);
  }

  #expire(now: number): void {
    const heap = this.#heap;
    for (let first = heap[0]; first && first.dueAt <= now; first = heap[0]) {
      this.cancel(first);
      first.expire();
    }
    if (heap[0]) this.#wakeAt(heap[0].dueAt);
    else this.clear();
  }

  /** Puts it into the gap at `from`, or as far above or below as the order demands. */
  #settle(deadline: Deadline, from: number): void {
    const heap = this.#heap;
    let at = from;
    while (at > 0 && this.#dueAt((at - 1) >> 1) > deadline.dueAt) at = this.#move((at - 1) >> 1, at);
    for (let child = 2 * at + 1; at >= from && child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && this.#dueAt(child + 1) < this.#dueAt(child)) child++;
      if (this.#dueAt(child) >= deadline.dueAt) break;
      at = this.#move(child, at);
    }
    heap[at] = deadline;
    deadline.position = at;
  }

  #dueAt(position: number): number {
    return (this.#heap[position] as Deadline).dueAt;
  }

  /** Returns the gap that this leaves. */
  #move(from: number, to: number): number {
    const moved = this.#heap[from] as Deadline;
    this.#heap[to] = moved;
    moved.position = to;
    return from;
  }
}
