// A memory, opened: columns of values and one of flags, over one list of instances.

import type { Failure } from '../snmp/errors.js';
import type { Oid } from '../snmp/oid.js';
import { Cells, scratch } from '../snmp/sampling/cells.js';
import { countOf, type Instances, NO_INSTANCES, rowsIn, splitInstances } from '../snmp/sampling/instances.js';
import { type Datum, type Integer, narrow } from '../snmp/value.js';
import { pack, unpack } from './packing.js';

/** What one work keeps from round to round on one device. Only `Sheet` reads it. */
export type Memory = Uint8Array;

// The bytes are: HEAD doubles; a double for each cell; the flags; a type for each cell; the instances; the notes.
const [COUNT, WIDTH, INSTANCE_BYTES, NOTE_BYTES, TIME, UP_TIME, STATE, FIGURES, HEAD] = [0, 1, 2, 3, 4, 5, 6, 7, 18];

/** What is true of the sheet as a whole. */
interface Remarks {
  readonly failure?: Failure | undefined;
  readonly shortage?: Failure | undefined;
  readonly outsideFleet?: boolean | undefined;
}

/** In JSON. A bigint is its digits in a list. */
type Noted = readonly [cell: number, value: number | string | null | readonly [string]];
type Notes = readonly [others: readonly Noted[], marks: readonly Noted[], remarks: Remarks | null];

const noted = (values: ReadonlyMap<number, Datum> | undefined): Noted[] =>
  [...(values ?? [])].map(([cell, value]) => [cell, typeof value === 'bigint' ? [String(value)] : value]);

function unnoted<T extends Datum>(list: readonly Noted[]): Map<number, T> | undefined {
  if (list.length === 0) return undefined;
  return new Map(list.map(([cell, value]) => [cell, (Array.isArray(value) ? narrow(BigInt(value[0])) : value) as T]));
}

const aligned = (size: number): number => (size + 7) & ~7;
const fixedSize = (count: number, width: number): number => aligned(HEAD * 8 + count * (width * 9 + 4));
const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, length);

export class Sheet {
  /** The cell of a row in a column is at `column * count + row`. */
  cells!: Cells;
  flags!: Uint32Array;
  /** A few numbers of the owner's choosing, about the sheet as a whole. */
  figures!: Float64Array;
  remarks: Remarks | undefined = undefined;
  /** Integers that few rows have, by kind and row, as cells are by column and row. */
  #marks: Map<number, Integer> | undefined = undefined;
  #head!: Float64Array;
  #fixed!: Uint8Array;
  /** The bytes that it was opened in, where they hold this sheet alone and no notes. They are up to date. */
  #home: Uint8Array | undefined = undefined;

  private constructor(
    readonly instances: Instances,
    readonly count: number,
    public width: number,
    fixed: Uint8Array,
  ) {
    this.#lieIn(fixed);
  }

  #lieIn(fixed: Uint8Array): void {
    const { count, width } = this;
    this.#fixed = fixed;
    const { buffer, byteOffset } = fixed;
    const flagsAt = byteOffset + (HEAD + count * width) * 8;
    this.#head = new Float64Array(buffer, byteOffset, HEAD);
    this.figures = new Float64Array(buffer, byteOffset + FIGURES * 8, HEAD - FIGURES);
    this.flags = new Uint32Array(buffer, flagsAt, count);
    this.cells = new Cells(
      new Uint8Array(buffer, flagsAt + count * 4, count * width),
      new Float64Array(buffer, byteOffset + HEAD * 8, count * width),
    );
  }

  static blank(instances: Instances = NO_INSTANCES, width = 0): Sheet {
    const count = countOf(instances);
    const sheet = new Sheet(instances, count, width, scratch(fixedSize(count, width)));
    sheet.upTime = undefined;
    return sheet;
  }

  /** A copy of each sheet in the memory, which may be changed. */
  static open(memory: Memory | undefined): Sheet[] {
    const sheets: Sheet[] = [];
    if (!memory) return sheets;
    const copy = unpack(memory);
    const { buffer, byteOffset } = copy;
    const bytes = asBuffer(copy);
    for (let at = 0; at < bytes.length; ) {
      const head = new Float64Array(buffer, byteOffset + at, HEAD);
      const count = (head[COUNT] as number) | 0;
      const width = (head[WIDTH] as number) | 0;
      const instancesAt = at + fixedSize(count, width);
      const notesAt = instancesAt + (head[INSTANCE_BYTES] as number);
      const end = notesAt + (head[NOTE_BYTES] as number);
      const instances = bytes.toString('utf16le', instancesAt, notesAt) as Instances;
      const sheet = new Sheet(instances, count, width, new Uint8Array(buffer, byteOffset + at, instancesAt - at));
      if (end > notesAt) {
        const [others, marks, remarks] = JSON.parse(bytes.toString('utf8', notesAt, end)) as Notes;
        [sheet.cells.others, sheet.#marks, sheet.remarks] = [unnoted(others), unnoted(marks), remarks ?? undefined];
      }
      if (at === 0 && end === notesAt && aligned(end) === bytes.length) sheet.#home = copy;
      sheets.push(sheet);
      at = aligned(end);
    }
    return sheets;
  }

  /** The memory lies in scratch room, so whoever keeps it copies it. */
  static close(sheets: readonly Sheet[]): Memory {
    const notes = sheets.map((sheet) => sheet.#notes());
    const [first] = sheets;
    const home = first && sheets.length === 1 && !notes[0] ? first.#home : undefined;
    if (home) return pack(home);
    const size = sheets.reduce(
      (sum, sheet, at) => sum + aligned(sheet.#fixed.length + sheet.instances.length * 2 + (notes[at]?.length ?? 0)),
      0,
    );
    const memory = scratch(size);
    const bytes = asBuffer(memory);
    let end = 0;
    for (const [at, sheet] of sheets.entries()) end = sheet.#write(bytes, end, notes[at]);
    return pack(memory);
  }

  /** When the latest sample arrived, on the agent's clock. */
  get time(): number {
    return this.#head[TIME] as number;
  }

  set time(time: number) {
    this.#head[TIME] = time;
  }

  /** The sysUpTime of that sample. */
  get upTime(): number | undefined {
    const ticks = this.#head[UP_TIME] as number;
    return ticks < 0 ? undefined : ticks;
  }

  set upTime(ticks: number | undefined) {
    this.#head[UP_TIME] = ticks ?? -1;
  }

  /** Bits of the owner's choosing. */
  get state(): number {
    return this.#head[STATE] as number;
  }

  set state(bits: number) {
    this.#head[STATE] = bits;
  }

  instanceAt(row: number): Oid {
    return splitInstances(this.instances)[row] as Oid;
  }

  mark(kind: number, row: number): Integer | undefined {
    return this.#marks?.get(kind * this.count + row);
  }

  setMark(kind: number, row: number, value: Integer | undefined): void {
    if (value === undefined) this.#marks?.delete(kind * this.count + row);
    else {
      this.#marks ??= new Map();
      this.#marks.set(kind * this.count + row, value);
    }
  }

  /** Adds blank columns, where it has fewer. Whoever holds its cells, flags or figures must get them anew. */
  widen(width: number): void {
    if (width <= this.width) return;
    const { cells, flags } = this;
    const head = this.#head;
    [this.width, this.#home] = [width, undefined];
    this.#lieIn(scratch(fixedSize(this.count, width)));
    this.#head.set(head);
    this.flags.set(flags);
    this.cells.types.set(cells.types);
    this.cells.numbers.set(cells.numbers);
    this.cells.others = cells.others;
  }

  /** A sheet with only what this one says of the whole. */
  blankOver(instances: Instances, width: number): Sheet {
    const sheet = Sheet.blank(instances, width);
    sheet.#head.set(this.#head);
    return sheet;
  }

  /** Without its marks. */
  copyRow(row: number, source: Sheet, from: number): void {
    this.flags[row] = source.flags[from] as number;
    for (let column = Math.min(this.width, source.width) - 1; column >= 0; column--) {
      const cell = column * source.count + from;
      this.cells.set(column * this.count + row, source.cells.type(cell), source.cells.get(cell));
    }
  }

  /** This sheet over other instances or columns. What it lacks is blank, and what is not asked for is dropped. */
  over(instances: Instances, width: number): Sheet {
    if (instances === this.instances && width === this.width) return this;
    const sheet = this.blankOver(instances, width);
    const moved = new Int32Array(this.count).fill(-1);
    const sources = instances === this.instances ? [...moved.keys()] : rowsIn(this.instances, instances);
    for (const [row, from] of sources.entries()) {
      if (from < 0) continue;
      moved[from] = row;
      sheet.copyRow(row, this, from);
    }
    for (const [at, value] of this.#marks ?? []) {
      const row = moved[at % this.count] as number;
      if (row >= 0) sheet.setMark(Math.floor(at / this.count), row, value);
    }
    return sheet;
  }

  #notes(): Buffer | undefined {
    if (!this.cells.others?.size && !this.#marks?.size && !this.remarks) return undefined;
    return Buffer.from(
      JSON.stringify([noted(this.cells.others), noted(this.#marks), this.remarks ?? null] satisfies Notes),
    );
  }

  #write(bytes: Buffer, start: number, notes: Buffer | undefined): number {
    const head = this.#head;
    head[COUNT] = this.count;
    head[WIDTH] = this.width;
    head[INSTANCE_BYTES] = this.instances.length * 2;
    head[NOTE_BYTES] = notes?.length ?? 0;
    bytes.set(this.#fixed, start);
    const notesAt = start + this.#fixed.length + bytes.write(this.instances, start + this.#fixed.length, 'utf16le');
    return aligned(notesAt + (notes?.copy(bytes, notesAt) ?? 0));
  }
}
