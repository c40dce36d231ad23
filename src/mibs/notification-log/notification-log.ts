import type { Engine } from '../../agent/engine.js';
import { OrderedMap } from '../../base/ordered-map.js';
import { type Filters, passes } from '../../delivery/snmp/filters.js';
import { isReadable, type Notification } from '../../delivery/snmp/notification.js';
import { fromWall } from '../../scheduler/clock.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { child, dotted, type Oid, oid } from '../../snmp/oid.js';
import { serialKey } from '../../store/store.js';
import { restoreBinding, type StoredBinding, storeBinding } from '../../store/stored-values.js';
import { jointView } from '../../tables/access.js';
import { readOnlyScalars, readOnlyTable, shown } from '../../tables/objects.js';
import { counter32, labels, UINT32_MAX } from '../../tables/syntax.js';
import { type ChangeOf, refusal, type TableOf } from '../../tables/table.js';
import { sized } from '../../tables/table-index.js';
import type { RowOf } from '../../tables/table-spec.js';
import { type Entry, entryTables, isLoggable } from './entries.js';
import { NLM_OBJECTS, nlmConfig, nlmConfigLogTable } from './tables.js';

/** What a global limit of 0, or a higher one, comes to. */
const MAX_ENTRIES = 100_000;
const DEFAULT_LOG = sized('');
const AGE_CHECK_MS = 30_000;

interface Log {
  row: RowOf<typeof nlmConfigLogTable>;
  /** Oldest first. */
  readonly entries: OrderedMap<number, Entry>;
  lastIndex: number;
  logged: number;
  bumped: number;
}

interface StoredEntry {
  readonly log: string;
  readonly number: number;
  readonly wall: number;
  readonly trapOid: string;
  readonly bindings: readonly StoredBinding[];
  readonly reveals?: readonly string[] | undefined;
}

/** NOTIFICATION-LOG-MIB (RFC 3014). */
export class NotificationLog {
  /** Of all logs, by a serial number that is also their key in the store. */
  readonly byAge = new OrderedMap<number, Entry>();
  readonly #entries = new OrderedMap<Oid, Entry>();
  readonly #logs = new OrderedMap<Oid, Log>();
  readonly #config: TableOf<typeof nlmConfig>;
  readonly #table: TableOf<typeof nlmConfigLogTable>;
  #serial = 0;
  #logged = 0;
  #bumped = 0;
  #ageCheck: Timer | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly filters: Filters,
  ) {
    const { database } = engine;
    this.#config = database.table(nlmConfig, { changed: () => this.#trim() });
    this.#table = database.table(nlmConfigLogTable, {
      check(change) {
        if (change.index === DEFAULT_LOG && !change.after)
          throw refusal(change, 'inconsistentValue', 'the default log can only be disabled');
      },
      changed: (change) => this.#changed(change),
    });
    const row = this.#table.blankRow(DEFAULT_LOG);
    this.#table.put(DEFAULT_LOG, row);
    this.#changed({ index: DEFAULT_LOG, after: row });
    database.registry.add([
      ...readOnlyTable(nlmConfigLogTable.entry, this.#logs, {
        nlmConfigLogOperStatus: shown(5, labels('disabled', 'operational', 'noFilter'), (log) => this.#operStatus(log)),
      }),
      ...readOnlyScalars(child(NLM_OBJECTS, 2), {
        nlmStatsGlobalNotificationsLogged: shown(1, counter32, () => this.#logged),
        nlmStatsGlobalNotificationsBumped: shown(2, counter32, () => this.#bumped),
      }),
      ...readOnlyTable(child(NLM_OBJECTS, 2, 3, 1), this.#logs, {
        nlmStatsLogNotificationsLogged: shown(1, counter32, (log) => log.logged),
        nlmStatsLogNotificationsBumped: shown(2, counter32, (log) => log.bumped),
      }),
      ...entryTables(this.#entries, () => engine.snmpEngine().id),
    ]);
  }

  /** Once the logs' rows are loaded. */
  restore(stored: ReadonlyMap<string, string>): void {
    for (const key of [...stored.keys()].sort()) {
      const {
        log: index,
        number,
        wall,
        trapOid,
        bindings,
        reveals,
      } = JSON.parse(stored.get(key) as string) as StoredEntry;
      const log = this.#logs.get(oid(index));
      this.#serial = Number(key);
      const times = { wall, time: fromWall(this.engine.clock, wall), sysUpTime: 0 };
      if (log)
        this.#add(log, number, {
          trapOid: oid(trapOid),
          bindings: bindings.map(restoreBinding),
          reveals: reveals?.map(oid),
          ...times,
        });
      else this.engine.journal.write({ space: 'log', key, value: undefined });
    }
    this.#trim();
  }

  record(notification: Notification): void {
    const { access, clock, journal } = this.engine;
    const { trapOid } = notification;
    const bindings = [...notification.bindings, ...(notification.extras ?? [])].filter(isLoggable);
    for (const log of this.#logs.values()) {
      const { index, values, writers } = log.row;
      const filter = this.filters.named(values.nlmConfigLogFilterName);
      if (this.#operStatus(log) !== 'operational' || (filter && !passes(filter, notification))) continue;
      if (index !== DEFAULT_LOG && !isReadable(jointView(access, writers, '', 'read'), notification)) continue;
      const number = log.lastIndex === UINT32_MAX ? 1 : log.lastIndex + 1;
      const stored: StoredEntry = {
        log: dotted(index),
        number,
        wall: clock.wall(),
        trapOid: dotted(trapOid),
        bindings: bindings.map(storeBinding),
        reveals: notification.reveals?.map(dotted),
      };
      journal.write({ space: 'log', key: serialKey(++this.#serial), value: JSON.stringify(stored) });
      this.#add(log, number, {
        trapOid,
        bindings,
        reveals: notification.reveals,
        wall: stored.wall,
        time: clock.now(),
        sysUpTime: this.engine.sysUpTime(),
      });
      log.logged++;
      this.#logged++;
      this.#trimLog(log);
    }
    this.#trim();
  }

  /** The default log needs no filter. */
  #operStatus({ row: { index, status, values } }: Log): 'disabled' | 'operational' | 'noFilter' {
    if (status !== 'active' || values.nlmConfigLogAdminStatus === 'disabled') return 'disabled';
    const takesAll = index === DEFAULT_LOG && values.nlmConfigLogFilterName === '';
    return takesAll || this.filters.named(values.nlmConfigLogFilterName) ? 'operational' : 'noFilter';
  }

  #changed({ index, after }: Pick<ChangeOf<typeof nlmConfigLogTable>, 'index' | 'after'>): void {
    if (!after) {
      for (const serial of this.#logs.get(index)?.entries.keysArray() ?? []) this.#remove(serial, false);
      this.#logs.delete(index);
      return;
    }
    const log = this.#logs.get(index) ?? { row: after, entries: new OrderedMap(), lastIndex: 0, logged: 0, bumped: 0 };
    log.row = after;
    this.#logs.set(index, log);
    this.#trimLog(log);
  }

  #add(log: Log, number: number, content: Omit<Entry, 'log' | 'index'>): void {
    const entry = { ...content, log: log.row.index, index: child(log.row.index, number) };
    log.lastIndex = number;
    log.entries.set(this.#serial, entry);
    this.byAge.set(this.#serial, entry);
    this.#entries.set(entry.index, entry);
  }

  #remove(serial: number, bumped: boolean): void {
    const entry = this.byAge.get(serial) as Entry;
    const log = this.#logs.get(entry.log) as Log;
    this.byAge.delete(serial);
    log.entries.delete(serial);
    this.#entries.delete(entry.index);
    this.engine.journal.write({ space: 'log', key: serialKey(serial), value: undefined });
    if (!bumped) return;
    log.bumped++;
    this.#bumped++;
  }

  #trimLog({ row, entries }: Log): void {
    while (entries.size > (row.values.nlmConfigLogEntryLimit || MAX_ENTRIES))
      this.#remove(entries.minKey() as number, true);
  }

  #trim(): void {
    const { nlmConfigGlobalEntryLimit: limit, nlmConfigGlobalAgeOut: minutes } = this.#config.scalars;
    const oldest = minutes === 0 ? Number.NEGATIVE_INFINITY : this.engine.clock.now() - minutes * 60_000;
    for (let serial = this.byAge.minKey(); serial !== undefined; serial = this.byAge.minKey()) {
      const crowded = this.byAge.size > Math.min(limit || MAX_ENTRIES, MAX_ENTRIES);
      if (!crowded && (this.byAge.get(serial) as Entry).time > oldest) break;
      this.#remove(serial, crowded);
    }
    if (this.byAge.size === 0 || minutes === 0) return;
    this.#ageCheck ??= this.engine.scheduler.after(AGE_CHECK_MS, () => {
      this.#ageCheck = undefined;
      this.#trim();
    });
  }
}
