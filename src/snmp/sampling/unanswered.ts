// What one device is known to leave unanswered, and when to try each such thing again.
import type { Oid } from '../oid.js';
import { type ReadRequest, single } from './read-request.js';

/** Of exact objects, and of wildcards. */
const MAX_KEPT_APART = 1000;
/** An object that nobody has asked for in this long is forgotten. */
const UNWANTED_MS = 3_600_000;

/** The first pause between tries, which doubles, and the longest. */
type Pauses = readonly [firstMs: number, longestMs: number];
const OBJECT_PAUSES: Pauses = [2000, 30_000];
const FORM_PAUSES: Pauses = [30_000, 600_000];

/** It holds until the device answers `request`. */
interface Lesson {
  readonly request: ReadRequest;
  readonly longestMs: number;
  pauseMs: number;
  dueAt: number;
}

/** Where a walk hangs. */
interface Stop {
  /** The last name that the device gives. */
  readonly cursor: Oid;
  /** The instances up to there. */
  rows: number;
}

type Wanted = Lesson & { wantedAt: number };

const monotonic = (): number => performance.now();

export class Unanswered {
  /** Samples in a row in which the device answered nothing. */
  deadSamples = 0;
  /** Shows that the device is alive, where sysUpTime.0 cannot. */
  standIn: ReadRequest | undefined;
  #objects: Map<Oid, Wanted> | undefined;
  #walks: Map<Oid, Wanted & Stop> | undefined;
  #bulk: Lesson | undefined;
  #size: (Lesson & { readonly most: number }) | undefined;
  #retrying = false;

  constructor(private readonly now = monotonic) {}

  get isEmpty(): boolean {
    return !(this.#objects?.size || this.#walks?.size || this.#bulk || this.#size);
  }

  get ignoresBulk(): boolean {
    return this.#bulk !== undefined;
  }

  /** The most bindings to ask for in one reply. */
  get limit(): number {
    return this.#size?.most ?? Number.POSITIVE_INFINITY;
  }

  hangsOn(name: Oid): boolean {
    return this.#want(this.#objects?.get(name)) !== undefined;
  }

  stopOf(root: Oid): Stop | undefined {
    return this.#want(this.#walks?.get(root));
  }

  hungOn(name: Oid): void {
    this.#objects ??= new Map();
    keep(this.#objects, name, { ...this.#lesson(single('get', name), OBJECT_PAUSES), wantedAt: this.now() });
  }

  hungInWalk(root: Oid, stop: Stop): void {
    this.#walks ??= new Map();
    const lesson = this.#lesson(single('getNext', stop.cursor), OBJECT_PAUSES);
    keep(this.#walks, root, { ...lesson, ...stop, wantedAt: this.now() });
  }

  walkedToEnd(root: Oid): void {
    this.#walks?.delete(root);
  }

  ignoredBulk(request: ReadRequest): void {
    this.#bulk = this.#lesson(request, FORM_PAUSES);
  }

  ignoredSize(request: ReadRequest, most: number): void {
    this.#size = { ...this.#lesson(request, FORM_PAUSES), most: Math.min(most, this.limit) };
  }

  /** Tries again what is due, one request at a time and up to the first silence. No sample waits for this. */
  async retry(isAnswered: (request: ReadRequest) => Promise<boolean>): Promise<void> {
    if (this.#retrying) return;
    this.#retrying = true;
    try {
      for (let due = this.#nextDue(); due; due = this.#nextDue()) {
        if (!(await isAnswered(due.request))) {
          due.pauseMs = Math.min(due.pauseMs * 2, due.longestMs);
          due.dueAt = this.now() + due.pauseMs;
          return;
        }
        this.#forget(due);
      }
    } finally {
      this.#retrying = false;
    }
  }

  #lesson(request: ReadRequest, [pauseMs, longestMs]: Pauses): Lesson {
    return { request, longestMs, pauseMs, dueAt: this.now() + pauseMs };
  }

  #want<T extends Wanted>(lesson: T | undefined): T | undefined {
    if (lesson) lesson.wantedAt = this.now();
    return lesson;
  }

  #nextDue(): Lesson | undefined {
    const now = this.now();
    const lessons = [this.#bulk, this.#size];
    for (const kept of [this.#objects, this.#walks]) {
      for (const [name, lesson] of kept ?? []) {
        if (now - lesson.wantedAt > UNWANTED_MS) kept?.delete(name);
        else lessons.push(lesson);
      }
    }
    let first: Lesson | undefined;
    for (const lesson of lessons) if (lesson && lesson.dueAt <= (first?.dueAt ?? now)) first = lesson;
    return first;
  }

  #forget(lesson: Lesson): void {
    if (lesson === this.#bulk) this.#bulk = undefined;
    if (lesson === this.#size) this.#size = undefined;
    for (const kept of [this.#objects, this.#walks]) {
      for (const [name, other] of kept ?? []) {
        if (other === lesson) kept?.delete(name);
        // Objects tend to come back together.
        else other.dueAt = Math.min(other.dueAt, this.now());
      }
    }
  }
}

function keep<T>(kept: Map<Oid, T>, name: Oid, lesson: T): void {
  kept.delete(name);
  if (kept.size >= MAX_KEPT_APART) kept.delete(kept.keys().next().value as Oid);
  kept.set(name, lesson);
}
