/** An answer this quick is as good as any. */
const QUICK_MS = 100;
/** More than delay and drift explain. */
const STEP_MS = 1000;

/** Redis's own clock, by which deadlines pass between hosts. */
export class RedisClock {
  /** How often it has jumped back, as after a failover to a host whose clock is behind. */
  stepsBack = 0;
  #offset = Number.NEGATIVE_INFINITY;

  constructor(private readonly local: () => number = () => performance.now()) {}

  /** In milliseconds. */
  now(): number {
    return Math.floor(this.local() + (Number.isFinite(this.#offset) ? this.#offset : 0));
  }

  /** `ask` sends TIME. Redis read its clock between the question and the answer, which bounds the offset. */
  async sync(ask: () => Promise<unknown>): Promise<void> {
    const asked = this.local();
    const [seconds, microseconds] = (await ask()) as readonly unknown[];
    const time = Number(seconds) * 1000 + Number(microseconds) / 1000;
    const [least, most] = [time - this.local(), time - asked];
    if (most < this.#offset - STEP_MS) this.stepsBack++;
    // An answer that was held up would set the clock back, so it counts only if it proves the offset wrong.
    if (most - least < QUICK_MS || this.#offset < least || this.#offset > most) this.#offset = least;
  }
}
