import type { Datum, Tag } from './value.js';

/** The type of a cell that holds nothing. */
export const NONE = 0;
/** The type of an instance that has no value for now, and yet is not absent: a delta's first interval, say. */
export const PENDING = 1;
export type CellType = Tag | typeof NONE | typeof PENDING;

const SLAB_BYTES = 1 << 16;
let slab = new ArrayBuffer(0);
let used = 0;

/** Zeroed room, aligned for doubles, for what lives no longer than a round. A buffer of its own would cost more than its contents. */
export function scratch(size: number): Uint8Array {
  if (size > SLAB_BYTES / 4) return new Uint8Array(size);
  if (used + size > slab.byteLength) [slab, used] = [new ArrayBuffer(SLAB_BYTES), 0];
  const bytes = new Uint8Array(slab, used, size);
  used += (size + 7) & ~7;
  return bytes;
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
    const { buffer, byteOffset } = scratch(count * 9);
    return new Cells(
      new Uint8Array(buffer, byteOffset + count * 8, count),
      new Float64Array(buffer, byteOffset, count),
    );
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
