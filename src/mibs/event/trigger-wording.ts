// What a trigger's alarms say.

import type { Wording } from '../../alarms/alarm.js';
import { type Labelling, labellingOf } from '../../alarms/labels.js';
import type { Place } from '../../fleet/places.js';
import type { Names } from '../../smi/names.js';
import { concat, EMPTY_OID, type Oid, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import { type Octets, Tag, toText } from '../../snmp/value.js';
import type { WatchParts } from '../../watch/parts.js';
import type { AlarmChange } from '../../watch/standing.js';
import type { TriggerRow } from './tables.js';

/** Follows a value of expValueTable to the object whose instance it stands for. */
export type Origins = (
  name: Oid,
) => { readonly expression: Octets; readonly object: Oid; readonly instance: Oid } | undefined;

const PHRASES: Partial<Record<string, string>> = { deltaRising: 'changed by', deltaFalling: 'changed by' };

/** An expression's value is named after the object that it comes from. */
export function triggerLabelling(
  names: Names,
  origins: Origins,
  { values }: TriggerRow,
  place: Place,
  own: Oid,
): Labelling {
  const name = concat(values.mteTriggerValueID, own);
  const { object, instance } = (place.byTag ? undefined : origins(name)) ?? { object: name, instance: own };
  return object === ZERO_DOT_ZERO ? labellingOf(names, EMPTY_OID, EMPTY_OID) : labellingOf(names, object, instance);
}

export async function wordTrigger(
  { engine, services }: WatchParts,
  origins: Origins,
  row: TriggerRow,
  place: Place,
  changes: readonly AlarmChange[],
): Promise<(change: AlarmChange) => Partial<Wording>> {
  const { keys, values, writers } = row;
  const names = engine.names();
  const objectOf = ({ hold }: AlarmChange): Oid => concat(values.mteTriggerValueID, hold.instance);
  const originOf = (change: AlarmChange): ReturnType<Origins> => (place.byTag ? undefined : origins(objectOf(change)));
  const labellings = new Map<AlarmChange, Labelling>();
  for (const change of changes.filter(({ state }) => state === 'raised'))
    labellings.set(change, triggerLabelling(names, origins, row, place, change.hold.instance));
  const asked = [...labellings.values()].flatMap((labelling) => labelling.names);
  const [found = new Map()] = asked.length > 0 ? await services.gateway.get(place, [{ names: asked, writers }]) : [];
  return (change) => {
    const { state, hold } = change;
    if (state === 'withdrawn') return {};
    const object = objectOf(change);
    const named = labellings.get(change)?.from(found, services.targets.charsetOf(place.target)) ?? {
      label: services.alarms.get(hold.id ?? '')?.label ?? '',
    };
    const origin = originOf(change);
    const definition = names.holding(object);
    const what = origin
      ? toText(origin.expression)
      : definition?.syntax
        ? definition.name
        : names.nameOf(values.mteTriggerValueID);
    const integer = String(change.value);
    const isExistence = hold.cause === 'present' || hold.cause === 'absent';
    const isThere = (hold.cause === 'present') !== (state === 'recovered');
    const phrase =
      PHRASES[hold.cause] ?? (values.mteTriggerSampleType === 'deltaValue' && !isExistence ? 'changed by' : 'is');
    const tested = phrase === 'is' ? names.textOf({ oid: object, type: Tag.integer, value: change.value }) : integer;
    const value = isExistence ? (isThere ? 'present' : 'absent') : tested;
    const text = `${toText(keys[1] as Octets)}: ${what}${named.label && ` of ${named.label}`} ${phrase} ${value}`;
    return { ...named, value, integer, text, object };
  };
}
