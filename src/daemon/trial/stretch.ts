// Two samples that are seconds apart, made into two that are a period apart, with the counters running at the same pace.
import { Cells } from '../../snmp/sampling/cells.js';
import { rowsIn } from '../../snmp/sampling/instances.js';
import type { Reading } from '../../snmp/sampling/sample.js';
import { type Integer, narrow, Tag } from '../../snmp/value.js';

const MODULI: Partial<Record<number, bigint>> = {
  [Tag.counter32]: 2n ** 32n,
  [Tag.timeTicks]: 2n ** 32n,
  [Tag.counter64]: 2n ** 64n,
};

/** The stamps are left out, as they would give the true times away. */
export function stretched(first: Reading, second: Reading, periodMs: number): Reading {
  const cells = Cells.blank(second.count);
  for (const [row, from] of rowsIn(first.instances, second.instances).entries()) {
    const [type, value] = [second.cells.type(row), second.cells.get(row)];
    cells.set(row, type, value);
    const modulus = MODULI[type];
    const elapsedMs = (second.stamps?.[row]?.time ?? 0) - (first.stamps?.[from]?.time ?? 0);
    if (!modulus || from < 0 || first.cells.type(from) !== type || elapsedMs <= 0) continue;
    const before = BigInt(first.cells.get(from) as Integer);
    const step = BigInt(value as Integer) - before;
    // Only a Counter32 wraps within seconds. Any other that falls was reset.
    if (step < 0n && type !== Tag.counter32) continue;
    const whole = Math.round((Number((step + modulus) % modulus) * periodMs) / elapsedMs);
    cells.set(row, type, narrow((before + BigInt(whole)) % modulus));
  }
  return { ...second, cells, stamps: undefined };
}
