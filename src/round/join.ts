import { type Cells, type CellType, NONE } from '../snmp/sampling/cells.js';
import { type Instances, rowsIn } from '../snmp/sampling/instances.js';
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

  /** Without `instances`, the reading's first instance goes with every row. */
  constructor(reading: Reading, instances: Instances | undefined) {
    this.#cells = reading.cells;
    this.#stamps = reading.stamps;
    this.#only = reading.count === 0 ? -1 : instances === undefined ? firstRow(reading) : undefined;
    const isOwn = instances === undefined || reading.count === 0 || instances === reading.instances;
    this.#rows = isOwn ? undefined : rowsIn(reading.instances, instances);
  }

  type(row: number): CellType {
    const cell = this.#cell(row);
    return cell < 0 ? NONE : this.#cells.type(cell);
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

function firstRow({ count, cells }: Reading): number {
  for (let row = 0; row < count; row++) if (cells.type(row) !== NONE) return row;
  return -1;
}
