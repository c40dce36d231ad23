/** Lets every promise that can settle do so. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

/** A clock that moves only when a test says so. */
export class ManualClock {
  time = 1000;
  #wallOffset;
  #wakes = new Set();
  #tickers = new Set();

  constructor(wall = Date.UTC(2030, 0, 1)) {
    this.#wallOffset = wall - this.time;
  }

  now = () => this.time;
  wall = () => this.time + this.#wallOffset;

  wake(afterMs, callback) {
    const wake = { at: this.time + Math.min(afterMs, 2 ** 31 - 1), callback };
    this.#wakes.add(wake);
    return () => this.#wakes.delete(wake);
  }

  tickEachMinute(tick) {
    let cancel = null;
    const ticker = () => {
      cancel?.();
      cancel = this.wake(60_000 - (this.wall() % 60_000), ticker);
      tick();
    };
    ticker();
    this.#tickers.add(ticker);
    return () => this.#tickers.delete(ticker) && cancel();
  }

  stepWall(ms) {
    this.#wallOffset += ms;
    for (const ticker of this.#tickers) ticker();
  }

  /** Time passes while nothing runs, as for a suspended process. */
  async jump(ms) {
    this.time += ms;
    await this.advance(0);
  }

  async advance(ms) {
    const end = this.time + ms;
    for (;;) {
      await settle();
      const [next] = [...this.#wakes].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      if (!next) break;
      this.#wakes.delete(next);
      this.time = Math.max(this.time, next.at);
      next.callback();
    }
    this.time = end;
  }
}
