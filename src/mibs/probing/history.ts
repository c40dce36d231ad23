import { type ProbeResult, RESPONSE_STATUSES } from '../../../workers/probe-contract.js';
import { Fifo } from '../../base/fifo.js';
import { OrderedMap } from '../../base/ordered-map.js';
import type { Oid } from '../../snmp/oid.js';
import { labels, UINT32_MAX } from '../../tables/syntax.js';

/** In one history table, whatever the rows' own limits add up to. */
const MAX_HISTORY_ROWS = 2_000_000;

export const operationResponseStatus = labels(...RESPONSE_STATUSES);

export interface HistoryEntry {
  readonly result: ProbeResult;
  readonly time: number;
}

export class HistoryTable extends OrderedMap<Oid, HistoryEntry> {}

/** One test's part of a history table. */
export class History {
  readonly #keys = new Fifo<Oid>();
  #number = 0;

  constructor(private readonly table: HistoryTable) {}

  /** The next value of the table's third index. */
  nextNumber(): number {
    this.#number = this.#number === UINT32_MAX ? 1 : this.#number + 1;
    return this.#number;
  }

  add(key: Oid, entry: HistoryEntry, maxRows: number): void {
    this.table.set(key, entry);
    this.#keys.push(key);
    this.trim(this.table.size > MAX_HISTORY_ROWS ? Math.min(maxRows, this.#keys.size - 1) : maxRows);
  }

  latest(count: number): Oid[] {
    return this.#keys.last(count);
  }

  trim(maxRows: number): void {
    while (this.#keys.size > maxRows) this.table.delete(this.#keys.shift() as Oid);
  }
}
