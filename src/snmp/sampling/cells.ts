import type { Datum, Tag } from '../value.js';

/** The type of a cell that holds nothing. */
export const NONE = 0;
/** The type of an instance that has no value for now, and yet is not absent: a delta's first interval, say. */
export const PENDING = 1;
export type CellType = Tag | typeof NONE | typeof PENDING;

const SLAB_BYTES = 1 << 16;
let slab = new ArrayBuffer(0);
let slabSize = 0;
let used = 0;

/** Where in `slab` that many bytes lie. */
function reserve(size: number): number {
  if (used + size > slabSize) {
    slabSize = Math.max(SLAB_BYTES, size);
    slab = new ArrayBuffer(slabSize);
    used = 0;
  }
  const at = used;
  used += (size + 7) & ~7;
  return at;
}

/** Zeroed room, aligned for doubles, for what lives no longer than a round. A buffer of its own would cost more than its contents. */
export function scratch(size: number): Uint8Array {
  const at = reserve(size);
  return new Uint8Array(slab, at, size);
}

export function scratchNumbers(count: number): Float64Array {
  const at = reserve(count * 8);
  return new Float64Array(slab, at, count);
}

export function scratchUnits(count: number): Uint16Array {
  const at = reserve(count * 2);
  return new Uint16Array(slab, at, count);
}

/** Values without an object for each. */
export class Cells {
  /** Text, OIDs and integers beyond 2^53, for which `numbers` holds NaN. */
  others: Map<number, Exclude<Datum, number>> | undefined = undefined;

  constructor(
    readonly types: Uint8Array,
    readonly numbers: Float64Array,
  ) {}

  static blank(count: number): Cells {
    return new Cells(scratch(count), scratchNumbers(count));
  }

  /** A copy with room for `count`, which takes over `others`. */
  resized(count: number): Cells {
    const cells = Cells.blank(count);
    cells.types.set(this.types.subarray(0, count));
    cells.numbers.set(this.numbers.subarray(0, count));
    cells.others = this.others;
    return cells;
  }

  type(at: number): CellType {
    return this.types[at] as CellType;
  }

  /** Whether the first so many all hold a number. */
  areNumbers(count: number): boolean {
    if (this.others?.size) return false;
    for (let at = 0; at < count; at++) if ((this.types[at] as number) <= PENDING) return false;
    return true;
  }

  get(at: number): Datum {
    const number = this.numbers[at] as number;
    return Number.isNaN(number) ? (this.others?.get(at) ?? null) : number;
  }

  set(at: number, type: CellType, value: Datum = 0): void {
    this.types[at] = type;
    if (typeof value === 'number') {
      this.numbers[at] = value;
      this.others?.delete(at);
    } else {
      this.numbers[at] = Number.NaN;
      this.others ??= new Map();
      this.others.set(at, value);
    }
  }
}
