import { type Cells, type CellType, NONE, PENDING } from '../snmp/sampling/cells.js';
import { type Instances, rowsIn, splitInstances } from '../snmp/sampling/instances.js';
import type { Reading, Stamp } from '../snmp/sampling/sample.js';
import type { Datum } from '../snmp/value.js';

/** A reading, looked up by the rows of another list of instances. */
export class Joined {
  readonly #cells: Cells;
  readonly #stamps: readonly Stamp[] | undefined;
  /** Undefined where the rows are the reading's own, or all have `#only`. */
  readonly #rows: readonly number[] | undefined;
  /** The one cell that goes with every row, or -1 for none. */
  readonly #only: number | undefined;
  /** Of a row that the reading does not list. */
  readonly #unlisted: CellType;

  /** With a list, each row has that cell, or -1 for none. With nothing, the reading's first instance goes with every row. */
  constructor(reading: Reading, rows: Instances | readonly number[] | undefined) {
    this.#cells = reading.cells;
    this.#stamps = reading.stamps;
    this.#unlisted = reading.isPartial ? PENDING : NONE;
    this.#only = reading.count === 0 ? -1 : rows === undefined ? firstRow(reading) : undefined;
    const isOwn = rows === undefined || reading.count === 0 || rows === reading.instances;
    this.#rows = isOwn ? undefined : typeof rows === 'string' ? rowsIn(reading.instances, rows) : rows;
  }

  type(row: number): CellType {
    const cell = this.#cell(row);
    return cell < 0 ? this.#unlisted : this.#cells.type(cell);
  }

  /** For a row whose type is that of a value. */
  value(row: number): Datum {
    return this.#cells.get(this.#cell(row));
  }

  stamp(row: number): Stamp | undefined {
    return this.#stamps?.[this.#cell(row)];
  }

  #cell(row: number): number {
    return this.#only ?? (this.#rows ? (this.#rows[row] as number) : row);
  }
}

/** For each of `below`, the row of `above` whose instance begins it, or -1. */
export function parentsIn(above: Instances, below: Instances): number[] {
  const parents = splitInstances(above);
  let row = -1;
  return splitInstances(below).map((instance) => {
    while (row + 1 < parents.length && (parents[row + 1] as string) <= instance) row++;
    return row >= 0 && instance.startsWith(parents[row] as string) ? row : -1;
  });
}

/** The first that has a value, or one to come; -1 for none. */
export function firstRow({ count, cells }: Reading): number {
  for (let row = 0; row < count; row++) if (cells.type(row) !== NONE) return row;
  return -1;
}
