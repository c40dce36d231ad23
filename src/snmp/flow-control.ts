import { Fifo } from './fifo.js';

/** New requests at a time. Their replies fit a default receive buffer together. */
export const BURST = 128;
/** A request that is unanswered for this long leaves the burst, so dead devices hold up no others. */
const BURST_MS = 10;
export const MAX_IN_FLIGHT = 50_000;
export const MAX_WAITING_PER_DEVICE = 20_000;

export type Release = () => void;
type Start = (release: Release) => void;

interface Lane {
  readonly key: string;
  active: number;
  waiting: Fifo<Start> | undefined;
}

/** Bounds the requests in flight, for each device and overall. */
export class FlowControl {
  readonly #lanes = new Map<string, Lane>();
  readonly #waiting = new Fifo<readonly [Lane, Start]>();
  #inFlight = 0;
  #inBurst = 0;
  #burst = 0;
  #timer: NodeJS.Timeout | undefined;

  /** Calls `start` when there is room. False if too many wait for this device already. */
  acquire(key: string, window: number, start: Start): boolean {
    let lane = this.#lanes.get(key);
    if (!lane) {
      lane = { key, active: 0, waiting: undefined };
      this.#lanes.set(key, lane);
    }
    if (lane.active < window) {
      lane.active++;
      this.#admit(lane, start);
      return true;
    }
    lane.waiting ??= new Fifo();
    if (lane.waiting.size >= MAX_WAITING_PER_DEVICE) return false;
    lane.waiting.push(start);
    return true;
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  get #hasRoom(): boolean {
    return this.#inBurst < BURST && this.#inFlight < MAX_IN_FLIGHT;
  }

  #admit(lane: Lane, start: Start): void {
    if (this.#waiting.size === 0 && this.#hasRoom) this.#start(lane, start);
    else this.#waiting.push([lane, start]);
    this.#drain();
  }

  #start(lane: Lane, start: Start): void {
    const burst = this.#burst;
    this.#inBurst++;
    this.#inFlight++;
    start(() => {
      if (burst === this.#burst) this.#inBurst--;
      this.#inFlight--;
      const next = lane.waiting?.shift();
      if (next) this.#waiting.push([lane, next]);
      else if (--lane.active === 0) this.#lanes.delete(lane.key);
      this.#drain();
    });
  }

  #drain(): void {
    while (this.#waiting.size > 0 && this.#hasRoom) this.#start(...(this.#waiting.shift() as readonly [Lane, Start]));
    if (this.#waiting.size === 0 || this.#timer) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#burst++;
      this.#inBurst = 0;
      this.#drain();
    }, BURST_MS);
  }
}
