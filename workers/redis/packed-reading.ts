// A reading as it travels in JSON: in binary cells, without the query's OID before each name.
import type { Failure } from '../../src/snmp/errors.js';
import type { Oid } from '../../src/snmp/oid.js';
import type { Reading } from '../../src/snmp/sample.js';
import { type Binding, type Datum, Tag } from '../../src/snmp/value.js';

export type PackedReading = readonly [
  complete: boolean,
  failure: Failure | null,
  /** Base64, since writing and parsing numbers as text costs more than sampling them. */
  cells: string,
  /** The values that are no numbers, in order. */
  others: (string | null)[],
  /** Each sysUpTime, followed by the number of bindings in a row that came with it. */
  upTimeRuns?: number[],
];

// A cell is a tag, the length of the instance, the value as a double (NaN for one of `others`), and the instance.
const [LENGTH_AT, VALUE_AT, INSTANCE_AT] = [1, 3, 11];

const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

function toRuns(values: readonly number[]): number[] {
  const runs: number[] = [];
  for (let start = 0, end = 1; start < values.length; end++) {
    if (values[end] === values[start]) continue;
    runs.push(values[start] as number, end - start);
    start = end;
  }
  return runs;
}

function fromRuns(runs: readonly number[]): number[] {
  const values: number[] = [];
  for (let at = 0; at < runs.length; at += 2) {
    for (let left = runs[at + 1] as number; left > 0; left--) values.push(runs[at] as number);
  }
  return values;
}

export function packReading({ bindings, complete, failure, upTime }: Reading, root: Oid): PackedReading {
  const bytes = Buffer.allocUnsafe(
    bindings.reduce((size, { oid }) => size + INSTANCE_AT + 2 * (oid.length - root.length), 0),
  );
  const cells = viewOf(bytes);
  const others: (string | null)[] = [];
  let at = 0;
  for (const { oid, type, value } of bindings) {
    if (typeof value !== 'number') others.push(value === null ? null : String(value));
    cells.setUint8(at, type);
    cells.setUint16(at + LENGTH_AT, oid.length - root.length);
    cells.setFloat64(at + VALUE_AT, typeof value === 'number' ? value : Number.NaN);
    at += INSTANCE_AT;
    for (let unit = root.length; unit < oid.length; unit++, at += 2) cells.setUint16(at, oid.charCodeAt(unit));
  }
  const packed = [complete, failure ?? null, bytes.toString('base64'), others] as const;
  return upTime ? [...packed, toRuns(upTime)] : packed;
}

export function unpackReading([complete, failure, packed, others, upTimeRuns]: PackedReading, root: Oid): Reading {
  const cells = viewOf(Buffer.from(packed, 'base64'));
  const bindings: Binding[] = [];
  // Names made by concatenation would each be copied again at their first use.
  const units = Array.from(root, (unit) => unit.charCodeAt(0));
  for (let at = 0, next = 0; at < cells.byteLength; ) {
    const type = cells.getUint8(at) as Tag;
    const end = at + INSTANCE_AT + 2 * cells.getUint16(at + LENGTH_AT);
    let value: Datum = cells.getFloat64(at + VALUE_AT);
    if (Number.isNaN(value)) value = others[next++] ?? null;
    let length = root.length;
    for (at += INSTANCE_AT; at < end; at += 2) units[length++] = cells.getUint16(at);
    if (units.length !== length) units.length = length;
    if (type === Tag.counter64 && typeof value === 'string') value = BigInt(value);
    bindings.push({ oid: String.fromCharCode.apply(null, units) as Oid, type, value });
  }
  const reading = failure ? { bindings, complete, failure } : { bindings, complete };
  return upTimeRuns ? { ...reading, upTime: fromRuns(upTimeRuns) } : reading;
}
