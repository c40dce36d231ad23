import type { ProbeResult } from '../../../workers/probe-contract.js';
import { NEVER } from '../../tables/date-and-time.js';

/** Rounds up, since 0 means that nothing was received. */
export const toMilliseconds = (microseconds: number): number => Math.ceil(microseconds / 1000);

/** The statistics of a ping test, or of one hop. Times are in microseconds. */
export class RoundTrips {
  sent = 0;
  responses = 0;
  min = 0;
  max = 0;
  /** Of the times in milliseconds. */
  sumOfSquares = 0;
  #sum = 0;

  constructor(public lastGood = NEVER) {}

  get average(): number {
    return this.responses === 0 ? 0 : Math.round(this.#sum / this.responses);
  }

  add({ status, microseconds }: ProbeResult, wall: number): void {
    if (microseconds > 0) this.sent++;
    if (status !== 'responseReceived') return;
    this.min = this.responses++ === 0 ? microseconds : Math.min(this.min, microseconds);
    this.max = Math.max(this.max, microseconds);
    this.#sum += microseconds;
    this.sumOfSquares += toMilliseconds(microseconds) ** 2;
    this.lastGood = wall;
  }
}
