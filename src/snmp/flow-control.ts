import { Fifo } from './fifo.js';

/** Frames of reply that new requests may ask for at a time. They fit a default receive buffer together. */
export const BURST = 128;
/** A request that is unanswered for this long leaves the burst, so dead devices hold up no others. */
const BURST_MS = 10;
export const MAX_IN_FLIGHT = 50_000;
export const MAX_WAITING_PER_DEVICE = 20_000;

export type Release = () => void;
interface Request {
  readonly lane: Lane;
  readonly frames: number;
  readonly start: (release: Release) => void;
}

interface Lane {
  readonly key: string;
  active: number;
  waiting: Fifo<Request> | undefined;
}

/** Bounds the requests in flight, for each device and overall. */
export class FlowControl {
  readonly #lanes = new Map<string, Lane>();
  readonly #waiting = new Fifo<Request>();
  #inFlight = 0;
  #inBurst = 0;
  #burst = 0;
  #timer: NodeJS.Timeout | undefined;

  /** Calls `start` when there is room. False if too many wait for this device already. */
  acquire(key: string, window: number, frames: number, start: Request['start']): boolean {
    let lane = this.#lanes.get(key);
    if (!lane) {
      lane = { key, active: 0, waiting: undefined };
      this.#lanes.set(key, lane);
    }
    if (lane.active < window) {
      lane.active++;
      this.#waiting.push({ lane, frames, start });
      this.#drain();
      return true;
    }
    lane.waiting ??= new Fifo();
    if (lane.waiting.size >= MAX_WAITING_PER_DEVICE) return false;
    lane.waiting.push({ lane, frames, start });
    return true;
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  get #hasRoom(): boolean {
    return this.#inBurst < BURST && this.#inFlight < MAX_IN_FLIGHT;
  }

  #start({ lane, frames, start }: Request): void {
    const burst = this.#burst;
    this.#inBurst += frames;
    this.#inFlight++;
    start(() => {
      if (burst === this.#burst) this.#inBurst -= frames;
      this.#inFlight--;
      const next = lane.waiting?.shift();
      if (next) this.#waiting.push(next);
      else if (--lane.active === 0) this.#lanes.delete(lane.key);
      this.#drain();
    });
  }

  #drain(): void {
    while (this.#waiting.size > 0 && this.#hasRoom) this.#start(this.#waiting.shift() as Request);
    if (this.#waiting.size === 0 || this.#timer) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#burst++;
      this.#inBurst = 0;
      this.#drain();
    }, BURST_MS);
  }
}
