import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { longer } from '../back-off.js';
import { Line } from './line.js';

/** Deliveries under way to one receiver. */
const WINDOW = 32;

/**
 * One receiver's letters. Those with the same subject go one after the other, the rest side by side.
 * While the receiver fails, one letter at a time tries it, at growing intervals.
 */
export class DeliveryQueue<L extends { readonly subject: string }> {
  size = 0;
  readonly #ready = new Line<L>();
  /** For each subject with a letter ready or under way, the letters behind that one. */
  readonly #behind = new Map<string, Line<L>>();
  #underWay = 0;
  #backOffMs = 0;
  #pause: Timer | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    /** Resolves true when the letter is done with, false to try it again. */
    private readonly deliver: (letter: L) => Promise<boolean>,
  ) {}

  add(letter: L): void {
    this.size++;
    const behind = this.#behind.get(letter.subject);
    if (behind) {
      behind.push(letter);
      return;
    }
    this.#behind.set(letter.subject, new Line());
    this.#ready.push(letter);
    this.#pump();
  }

  /** Takes out the letter that has waited longest for its turn. */
  evict(): L | undefined {
    const letter = this.#ready.shift();
    if (letter) this.#finish(letter);
    return letter;
  }

  /** False for one that is under way. */
  remove(letter: L): boolean {
    if (this.#ready.delete(letter)) this.#finish(letter);
    else if (this.#behind.get(letter.subject)?.delete(letter)) this.size--;
    else return false;
    return true;
  }

  /** Ends a back-off early, when there is reason to think that the receiver can be reached. */
  retryNow(): void {
    this.#pause?.cancel();
    this.#pause = undefined;
    this.#pump();
  }

  #finish({ subject }: L): void {
    this.size--;
    const next = this.#behind.get(subject)?.shift();
    if (next) this.#ready.push(next);
    else this.#behind.delete(subject);
  }

  #pump(): void {
    while (!this.#pause && this.#underWay < (this.#backOffMs > 0 ? 1 : WINDOW)) {
      const letter = this.#ready.shift();
      if (!letter) return;
      this.#underWay++;
      void this.deliver(letter).then((done) => this.#settle(letter, done));
    }
  }

  #settle(letter: L, done: boolean): void {
    this.#underWay--;
    if (done) {
      this.#finish(letter);
      this.#backOffMs = 0;
      this.retryNow();
      return;
    }
    this.#ready.push(letter);
    if (this.#pause) return;
    this.#backOffMs = longer(this.#backOffMs);
    this.#pause = this.scheduler.after(this.#backOffMs, () => this.retryNow());
  }
}
