import type { Verdict, Work } from '../round/plan.js';
import type { Memory } from '../round/sheet.js';
import type { Names } from '../smi/names.js';
import type { Oid } from '../snmp/oid.js';
import type { Writers } from '../tables/access.js';
import type { Place } from './places.js';

/** What all the members of one row have in common. An edit that changes any of it makes a new one. */
export interface Job<W extends Work = Work> {
  readonly work: W;
  readonly writers: Writers;
  /** It is judged after those of a lower rank, whose values it may read. */
  readonly rank: number;
  /** For what is said of its objects, where a maker's own are among them. */
  readonly names?: Names;
  /** Whether a notification from the member's device has it sampled at once. */
  isPrompted?(member: Member): boolean;
}

/** A limit on the instances that all works of one kind hold together. */
export interface Budget {
  readonly room: number;
  account(change: number): void;
}

/** One row at one place. It owns its memory, and lends it to each round. */
export abstract class Member<W extends Work = Work, V extends Verdict = Verdict> {
  memory: Memory | undefined = undefined;
  /** What the memory counts for in the budget. */
  size = 0;
  /** Its round is under way, and not a prompted one. */
  busy = false;
  /** Its prompted round is under way, and no other has begun since. */
  isAhead = false;
  /** When its latest verdict came, if that left a hold-down counting samples. */
  countedAt: number | undefined = undefined;
  /** The latest round began on time, and nothing has happened since that a delta may not span. */
  follows = false;
  /** While it is sampled. `due` is that of its next round, on the monotonic clock. */
  seat: { readonly due: number; readonly periodMs: number } | undefined = undefined;

  constructor(readonly place: Place) {}

  abstract get job(): Job<W>;
  abstract get budget(): Budget;

  /** What other works may read of its values while it is not due. */
  get lent(): Memory | undefined {
    return this.memory;
  }

  /**
   * Takes a copy. Buffers that last for one period are what makes full collections, so with `inPlace` the one that it
   * has is overwritten.
   */
  remember(memory: Memory | undefined, size: number, inPlace = false): void {
    this.budget.account(size - this.size);
    this.size = size;
    if (inPlace && memory && memory.length === this.memory?.length) this.memory.set(memory);
    else this.memory = memory && new Uint8Array(memory);
  }

  /** Whether a notification from its device has it sampled now. */
  get isPrompted(): boolean {
    return this.job.isPrompted?.(this) ?? false;
  }

  /** Whether its next round is to word its standing alarms anew. */
  get rewords(): boolean {
    return false;
  }

  /** Its target was edited and may be another device, so no delta may span the edit. */
  retargeted(): void {
    this.follows = false;
  }

  /** After `remember`. */
  abstract judged(verdict: V): void;
  /** Its round took on more instances than the budget has room for by now, so it does not count. */
  abstract refused(lacks: number): void;
  abstract overran(rounds: number): void;
}

/** The expressions that run at an interval. */
export interface Expressions {
  /** Those with values at or below the name, or undefined if the name is not one of expValueTable. */
  around(
    name: Oid,
  ):
    | readonly { readonly root: Oid; memberIn(context: string): Member | undefined; readonly isForFleet: boolean }[]
    | undefined;
}
