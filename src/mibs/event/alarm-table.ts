import type { Engine } from '../../agent/engine.js';
import type { Place } from '../../fleet/places.js';
import type { Cause } from '../../round/trigger/work.js';
import { DISMAND_ALARM_ENTRY } from '../../smi/dismand-oids.js';
import { child, concat, type Oid } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import { dateAndTime } from '../../tables/date-and-time.js';
import { type ReadOnlyColumn, readOnlyTable, shown } from '../../tables/objects.js';
import { OrderedMap } from '../../tables/ordered-map.js';
import { adminString, labels, objectId, type Syntax, UINT32_MAX } from '../../tables/syntax.js';
import { sized } from '../../tables/table-index.js';
import type { Alarm } from './alarms.js';
import { dismandInteger, type TriggerRow } from './tables.js';

export interface StandingAlarm {
  readonly alarm: Alarm;
  readonly trigger: TriggerRow;
  readonly place: Place;
  readonly object: Oid;
}

const alarmCause = labels<Cause>('present', 'absent', 'boolean', 'rising', 'falling', 'deltaRising', 'deltaFalling');

const guarded = <T>(id: number, syntax: Syntax<T>, read: (row: StandingAlarm) => T): ReadOnlyColumn<StandingAlarm> =>
  shown(id, syntax, (row: StandingAlarm, { view }) => (view.contains(row.object) ? read(row) : undefined));

/** dismandAlarmTable. */
export class AlarmTable {
  readonly rows = new OrderedMap<Oid, StandingAlarm>();
  readonly #indexes = new WeakMap<Alarm, Oid>();
  #lastIndex = 0;

  constructor({ database }: Engine) {
    database.registry.add(
      readOnlyTable(DISMAND_ALARM_ENTRY, this.rows, {
        dismandAlarmTarget: guarded(2, adminString(), ({ place }) => place.target),
        dismandAlarmObject: guarded(3, objectId, ({ object }) => object),
        dismandAlarmCause: guarded(4, alarmCause, ({ alarm }) => alarm.cause),
        dismandAlarmValue: guarded(5, dismandInteger, ({ alarm }) => alarm.value),
        dismandAlarmSince: guarded(6, dateAndTime, ({ alarm }) => alarm.since),
      }),
    );
  }

  update(alarm: Alarm, stands: boolean, trigger: TriggerRow, place: Place): void {
    if (!stands) {
      this.rows.delete(this.#indexes.get(alarm) as Oid);
      return;
    }
    const [owner = '', name = ''] = trigger.keys as Octets[];
    this.#lastIndex = (this.#lastIndex % UINT32_MAX) + 1;
    const index = child(concat(sized(owner), sized(name)), this.#lastIndex);
    this.#indexes.set(alarm, index);
    this.rows.set(index, { alarm, trigger, place, object: concat(trigger.values.mteTriggerValueID, alarm.instance) });
  }
}
