/** The longest that a sample goes on, however well the device answers. */
export const MAX_SAMPLE_MS = 30 * 60_000;

/** The time that a sample has, which grows while it gets further. Times are those of `performance.now()`. */
export class Allowance {
  /** Nothing is sent or waited for after this. */
  notAfter = 0;

  /** It ends `patienceMs` after the last progress, and at `limit` in any case. */
  constructor(
    private readonly limit: number,
    private readonly patienceMs = Number.POSITIVE_INFINITY,
  ) {
    this.renew();
  }

  renew(): void {
    this.notAfter = Math.min(this.limit, performance.now() + this.patienceMs);
  }
}
