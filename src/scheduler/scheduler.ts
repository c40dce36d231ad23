import sortedBtree from 'sorted-btree';
import type { Clock } from './clock.js';

export interface Timer {
  /** On the monotonic clock. */
  readonly due: number;
  cancel(): void;
}

interface Task {
  readonly run: () => void;
}

/** Any number of timers, of any length, on one timer of the clock. None runs early. */
export class Scheduler {
  /** How late the latest task ran. */
  lagMs = 0;
  readonly #tasks = new sortedBtree.default<number, Set<Task>>(undefined, (left, right) => left - right);
  #wakeAt = Number.POSITIVE_INFINITY;
  #cancelWake: (() => void) | undefined;
  #stopped = false;

  constructor(
    readonly clock: Clock,
    private readonly onFault: (error: unknown) => void,
  ) {}

  at(due: number, run: () => void): Timer {
    const task = { run };
    const slot = this.#tasks.get(due) ?? new Set<Task>();
    if (slot.size === 0) this.#tasks.set(due, slot);
    slot.add(task);
    this.#arm(due);
    return {
      due,
      cancel: () => {
        if (slot.delete(task) && slot.size === 0 && this.#tasks.get(due) === slot) this.#tasks.delete(due);
      },
    };
  }

  after(delayMs: number, run: () => void): Timer {
    return this.at(Math.ceil(this.clock.now() + delayMs), run);
  }

  /** Runs at `first` and then each period, without drift. Rounds that passed unseen are reported, not replayed. */
  every(first: number, periodMs: number, run: (missed: number) => void): Timer {
    const tick = (): void => {
      const missed = Math.floor((this.clock.now() - timer.due) / periodMs);
      timer = this.at(timer.due + (missed + 1) * periodMs, tick);
      run(missed);
    };
    let timer = this.at(first, tick);
    return {
      get due() {
        return timer.due;
      },
      cancel: () => timer.cancel(),
    };
  }

  stop(): void {
    this.#stopped = true;
    this.#cancelWake?.();
  }

  #arm(due: number): void {
    if (due >= this.#wakeAt || this.#stopped) return;
    this.#cancelWake?.();
    this.#wakeAt = due;
    this.#cancelWake = this.clock.wake(Math.max(0, due - this.clock.now()), () => this.#runDue());
  }

  #runDue(): void {
    const now = this.clock.now();
    for (let due = this.#tasks.minKey(); due !== undefined && due <= now; due = this.#tasks.minKey()) {
      const slot = this.#tasks.get(due) ?? [];
      this.#tasks.delete(due);
      this.lagMs = now - due;
      for (const task of slot) {
        try {
          task.run();
        } catch (error) {
          this.onFault(error);
        }
      }
    }
    this.#cancelWake?.();
    this.#wakeAt = Number.POSITIVE_INFINITY;
    this.#arm(this.#tasks.minKey() ?? Number.POSITIVE_INFINITY);
  }
}
