import { Fifo } from '../../base/fifo.js';

/** Frames of reply that new requests may ask for at a time. They fit a default receive buffer together. */
export const BURST = 128;
/** A request that is unanswered for this long leaves the burst, so dead devices hold up no others. */
const BURST_MS = 10;
const IDLE_LANES = 64;
const MAX_IN_FLIGHT = 50_000;
const MAX_WAITING_PER_DEVICE = 20_000;

/** A request, which holds its room from `start` until it is released. */
export interface Turn {
  /** How large a reply is expected. */
  readonly frames: number;
  /** For the flow control's own use. */
  lane: Lane | undefined;
  burst: number;
  start(): void;
}

/** The requests to one port of one address. */
export interface Lane {
  active: number;
  waiting: Fifo<Turn> | undefined;
}

/** Bounds the requests in flight, for each device and overall. */
export class FlowControl {
  #lanes = new Map<string, Lane>();
  #sweepAt = IDLE_LANES;
  readonly #waiting = new Fifo<Turn>();
  #inFlight = 0;
  #inBurst = 0;
  #burst = 0;
  #timer: NodeJS.Timeout | undefined;

  /** Starts it when there is room. False if too many wait for this device already. */
  acquire(key: string, window: number, turn: Turn): boolean {
    let lane = this.#lanes.get(key);
    if (!lane) {
      if (this.#lanes.size >= this.#sweepAt) this.#sweep();
      lane = { active: 0, waiting: undefined };
      this.#lanes.set(key, lane);
    }
    turn.lane = lane;
    if (lane.active < window) {
      lane.active++;
      if (this.#waiting.size === 0 && this.#hasRoom()) this.#start(turn);
      else {
        this.#waiting.push(turn);
        this.#drain();
      }
      return true;
    }
    lane.waiting ??= new Fifo();
    if (lane.waiting.size >= MAX_WAITING_PER_DEVICE) return false;
    lane.waiting.push(turn);
    return true;
  }

  release(turn: Turn): void {
    const lane = turn.lane as Lane;
    if (turn.burst === this.#burst) this.#inBurst -= turn.frames;
    this.#inFlight--;
    const next = lane.waiting?.shift();
    if (next) this.#waiting.push(next);
    else lane.active--;
    this.#drain();
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #hasRoom(): boolean {
    return this.#inBurst < BURST && this.#inFlight < MAX_IN_FLIGHT;
  }

  /** An idle lane is left until there are many, since a device's next request tends to follow at once. */
  #sweep(): void {
    this.#lanes = new Map([...this.#lanes].filter(([, { active }]) => active > 0));
    this.#sweepAt = 2 * this.#lanes.size + IDLE_LANES;
  }

  #start(turn: Turn): void {
    turn.burst = this.#burst;
    this.#inBurst += turn.frames;
    this.#inFlight++;
    turn.start();
  }

  #drain(): void {
    while (this.#waiting.size > 0 && this.#hasRoom()) this.#start(this.#waiting.shift() as Turn);
    if (this.#waiting.size === 0 || this.#timer) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#burst++;
      this.#inBurst = 0;
      this.#drain();
    }, BURST_MS);
  }
}
