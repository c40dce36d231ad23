import type { Oid } from '../oid.js';
import { Unanswered } from './unanswered.js';

/** Replies of this many counters stay within an Ethernet frame. */
export const FRAME_BINDINGS = 56;
/** For a device and a path that prove to take more. An exchange costs as much as some fifty values. */
const MAX_BINDINGS = 4 * FRAME_BINDINGS;
/** Good samples before a lowered limit is doubled again, before the first try at more than a frame, and between such tries. */
const PATIENCE = 50;
const FIRST_VENTURE = 2;
const NEXT_VENTURE = 10_000;
const MAX_REMEMBERED_WALKS = 512;
/** Of a value, against one in a walk: its name must be sent too. */
const GET_COST = 1.25;

/** What experience has taught about one device. */
export class LearntLimits {
  /** When the device last answered any sample, by `performance.now()`. */
  heardAt = Number.NEGATIVE_INFINITY;
  readonly unanswered = new Unanswered();
  #limit = FRAME_BINDINGS;
  #goodSamples = 0;
  /** Good samples still to come before replies beyond a frame are asked for. */
  #untilVenture = FIRST_VENTURE;
  #lostLargeReply = false;
  #largeReplies = 0;
  readonly #rows = new Map<Oid, number>();
  /** Whether a GET finds what a walk of the column does, where that was in doubt. */
  #getsAgree: Map<Oid, boolean> | undefined;

  /** Bindings to ask for in one reply. */
  get limit(): number {
    const limit = this.#limit === FRAME_BINDINGS && this.#untilVenture <= 0 ? MAX_BINDINGS : this.#limit;
    return Math.min(limit, this.unanswered.limit);
  }

  /** Whether the device has shown that it cannot take the usual requests. */
  get isWary(): boolean {
    return this.#limit < FRAME_BINDINGS || this.#untilVenture > FIRST_VENTURE || !this.unanswered.isEmpty;
  }

  /** A reply of `asked` bindings was too big. */
  tooBig(asked: number): void {
    this.#untilVenture = NEXT_VENTURE;
    if (asked <= FRAME_BINDINGS) this.#lower(asked >> 1);
  }

  answered(asked: number): void {
    if (asked > FRAME_BINDINGS) this.#largeReplies++;
    // A small reply right after a lost large one blames the size, the more so if no large one has ever come.
    else if (this.#lostLargeReply) this.#untilVenture = this.#largeReplies > 0 ? PATIENCE : NEXT_VENTURE;
    this.#lostLargeReply = false;
  }

  /** After any silence, replies stay within a frame for a while. */
  missedReply(asked: number): void {
    this.#untilVenture = Math.max(this.#untilVenture, FIRST_VENTURE);
    this.#lostLargeReply = asked > FRAME_BINDINGS;
  }

  sampled(): void {
    if (this.#untilVenture > 0) this.#untilVenture--;
    if (++this.#goodSamples % PATIENCE === 0) this.#limit = Math.min(FRAME_BINDINGS, this.#limit * 2);
  }

  /** How many instances the last walk below `root` found. */
  rows(root: Oid): number | undefined {
    return this.#rows.get(root);
  }

  walked(root: Oid, rows: number): void {
    if (this.#rows.size >= MAX_REMEMBERED_WALKS && !this.#rows.has(root)) this.#rows.clear();
    this.#rows.set(root, rows);
  }

  /** Whether so many rows of a column are better got one by one. The first walk tells how long it is. */
  prefersGet(root: Oid, rows: number): boolean {
    return (this.rows(root) ?? 0) > rows * GET_COST && this.#getsAgree?.get(root) !== false;
  }

  trustsGet(root: Oid): boolean {
    return this.#getsAgree?.get(root) === true;
  }

  compared(root: Oid, agree: boolean): void {
    if (!this.#getsAgree || this.#getsAgree.size >= MAX_REMEMBERED_WALKS) this.#getsAgree = new Map();
    this.#getsAgree.set(root, agree);
  }

  #lower(limit: number): void {
    this.#limit = Math.max(1, Math.min(this.#limit, limit));
    this.#goodSamples = 0;
  }
}
