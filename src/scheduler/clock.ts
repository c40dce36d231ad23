import { minuteTicks } from './minute-ticks.js';

/** Time, passed in so that tests need not wait for it. All figures are milliseconds. */
export interface Clock {
  /** Monotonic. Periods and timeouts use this, so a step of the wall clock does not move them. */
  now(): number;
  /** Since the epoch. */
  wall(): number;
  /** It may wake early. Returns the way to cancel. */
  wake(afterMs: number, callback: () => void): () => void;
  /** Ticks as the wall clock turns to each minute, and after it steps. Returns the way to stop. */
  tickEachMinute(tick: () => void): () => void;
}

/** Ages run on the monotonic clock, so that a step ends none early. Only the store needs them on the wall clock. */
export const toWall = (clock: Clock, time: number): number => Math.round(clock.wall() - (clock.now() - time));

/** A stored time that lies ahead counts as now. */
export const fromWall = (clock: Clock, wall: number): number => clock.now() - Math.max(0, clock.wall() - wall);

const LONGEST_TIMEOUT = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => performance.now(),
  wall: () => Date.now(),
  tickEachMinute: minuteTicks,
  wake(afterMs, callback) {
    const timeout = setTimeout(callback, Math.min(Math.ceil(afterMs), LONGEST_TIMEOUT));
    return () => clearTimeout(timeout);
  },
};
