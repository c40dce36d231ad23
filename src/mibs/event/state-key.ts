// The key under which a trigger's watch is stored.
import { createHash } from 'node:crypto';
import type { Place } from '../../fleet/places.js';
import { VALUE_TYPES } from '../../round/expression/operand.js';
import { concat, dotted, suffix } from '../../snmp/oid.js';
import type { WatchParts } from '../../watch/parts.js';
import type { Unclaimed } from '../../watch/stored-flags.js';
import { isExpressionValue } from '../expression/definition.js';
import { valueColumnOid } from '../expression/tables.js';
import type { TriggerRow } from './tables.js';

/** It covers what is sampled and how, so a config line that comes back changed starts afresh. */
export function stateKey(
  { index, values }: TriggerRow,
  { target, context, byTag }: Place,
  object = values.mteTriggerValueID,
): string {
  const sampled = [dotted(object), values.mteTriggerValueIDWildcard, values.mteTriggerSampleType];
  const identity = [dotted(index), ...sampled, values.mteTriggerTest, target, context, byTag];
  return createHash('sha256').update(JSON.stringify(identity)).digest('base64url');
}

/** Takes a watch's records. An expression whose values have moved to another column of expValueTable is still the same. */
export function claim(
  { engine: { journal }, services }: WatchParts,
  unclaimed: Unclaimed,
  row: TriggerRow,
  place: Place,
): Map<string, string> | undefined {
  if (unclaimed.size === 0) return undefined;
  const object = row.values.mteTriggerValueID;
  const key = stateKey(row, place);
  const own = unclaimed.get(key);
  unclaimed.delete(key);
  if (own || !isExpressionValue(object)) return own;
  for (const column of VALUE_TYPES.map(valueColumnOid)) {
    const former = stateKey(row, place, concat(column, suffix(object, column)));
    const moved = [...(unclaimed.get(former) ?? [])].map(
      ([old, text]) => [old.replace(former, () => key), text] as const,
    );
    if (moved.length === 0) continue;
    for (const [name, value] of moved) journal.write({ space: 'alarms', key: name, value });
    services.alarms.handOver(former, key, (old) => concat(object, suffix(old, object)));
    return new Map(moved);
  }
  return undefined;
}
