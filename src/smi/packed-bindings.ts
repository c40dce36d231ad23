// A recording's objects, in compressed blocks: a whole walk has millions, of which rules ask for few.
import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Failure } from '../snmp/errors.js';
import { compareOids, type Oid, pastSubtree } from '../snmp/oid.js';
import { MAX_WALK_INSTANCES, TOO_LONG } from '../snmp/sampling/column-walk.js';
import { type Query, type Reading, readingOf } from '../snmp/sampling/sample.js';
import { rowBytes, SampleBudget, valueBytes } from '../snmp/sampling/sample-budget.js';
import { type Binding, type Datum, Tag } from '../snmp/value.js';

const BLOCK_BYTES = 256 << 10;

interface Block {
  readonly first: Oid;
  readonly last: Oid;
  /** As text, which takes no more room than it needs. */
  readonly packed: string;
}

type Columns = [names: Oid[], types: Tag[], values: Datum[]];

interface Search extends Query {
  readonly last: Oid;
  readonly found: Map<Oid, Binding>;
  bytes: number;
  failure?: Failure | undefined;
}

const bytesOf = (units: number, { type, value }: Binding): number =>
  rowBytes(1, units) + (typeof value === 'number' ? 0 : valueBytes(value, type === Tag.objectId));

const byName = (left: Binding, right: Binding): number => compareOids(left.oid, right.oid);

function gather(search: Search, [names, types, values]: Columns, budget: SampleBudget): void {
  for (const [at, oid] of names.entries()) {
    if (oid > search.last || search.failure) return;
    if (oid < search.oid || (search.wildcard && oid === search.oid)) continue;
    const binding = { oid, type: types[at] as Tag, value: values[at] as Datum };
    if (!search.found.has(oid)) {
      const before = search.bytes;
      search.bytes += bytesOf(oid.length - search.oid.length + 1, binding);
      search.failure = search.found.size === MAX_WALK_INSTANCES ? TOO_LONG : budget.spend(before, search.bytes);
    }
    if (!search.failure) search.found.set(oid, binding);
  }
}

/** Takes names in any order. Of two values for one name, the later counts. */
export class PackedBindings {
  count = 0;
  readonly #blocks: Block[] = [];
  #open: Binding[] = [];
  #openBytes = 0;

  add(binding: Binding): void {
    this.count++;
    this.#open.push(binding);
    this.#openBytes += bytesOf(binding.oid.length, binding);
    if (this.#openBytes >= BLOCK_BYTES) this.pack();
  }

  /** Packs what was added last. */
  pack(): void {
    const open = this.#open.sort(byName);
    if (open.length === 0) return;
    const columns: Columns = [open.map(({ oid }) => oid), open.map(({ type }) => type), open.map(({ value }) => value)];
    const packed = deflateRawSync(serialize(columns), { level: 1 }).toString('latin1');
    this.#blocks.push({ first: columns[0][0] as Oid, last: columns[0].at(-1) as Oid, packed });
    this.#open = [];
    this.#openBytes = 0;
  }

  /** Within the limits of a sample of a real device. */
  read(queries: readonly Query[]): Reading[] {
    this.pack();
    const budget = new SampleBudget(queries.length);
    const searches = queries.map(
      ({ oid, wildcard }): Search => ({
        oid,
        wildcard,
        last: wildcard ? pastSubtree(oid) : oid,
        found: new Map(),
        bytes: 0,
      }),
    );
    for (const { first, last, packed } of this.#blocks) {
      const concerned = searches.filter((search) => !search.failure && search.oid <= last && search.last >= first);
      if (concerned.length === 0) continue;
      const columns = deserialize(inflateRawSync(Buffer.from(packed, 'latin1'))) as Columns;
      for (const search of concerned) gather(search, columns, budget);
    }
    budget.release();
    return searches.map(({ oid, found, failure }) => ({
      ...readingOf(oid, [...found.values()].sort(byName)),
      complete: !failure,
      failure,
    }));
  }
}
