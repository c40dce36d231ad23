import { describeRow, type Engine } from '../../agent/engine.js';
import { OrderedMap } from '../../base/ordered-map.js';
import { contextPlace } from '../../fleet/places.js';
import { type CalendarBits, everyMinute, matches, nextMatch } from '../../scheduler/calendar.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { ERROR_STATUSES, errorCode, type Failure, type FailureReason } from '../../snmp/errors.js';
import { child, type Oid } from '../../snmp/oid.js';
import { Tag } from '../../snmp/value.js';
import { dateAndTime, NEVER } from '../../tables/date-and-time.js';
import { readOnlyScalars, readOnlyTable, shown } from '../../tables/objects.js';
import { counter32, integer32, labels } from '../../tables/syntax.js';
import { amend, type ChangeOf, refusal, type TableOf } from '../../tables/table.js';
import type { Services } from '../services.js';
import { SCHED_MIB, type ScheduleRow, schedTable } from './tables.js';

const SCHED_ACTION_FAILURE = child(SCHED_MIB, 2, 0, 1);
const NO_RESPONSE = -1;

export interface Schedule {
  row: ScheduleRow;
  timer: Timer | undefined;
  /** True from the moment that a one-shot fires, which is before its row says so. */
  spent: boolean;
  failing: boolean;
  triggers: number;
  failures: number;
  lastFailure: FailureReason;
  lastFailed: number;
}

/** SnmpPduErrorStatus has fewer words than a FailureReason. */
function pduErrorStatus(reason: FailureReason): number {
  const status = ERROR_STATUSES.find((one) => one === reason);
  if (status) return errorCode(status);
  if (reason === 'badDestination') return errorCode('genErr');
  return reason === 'localResourceLack' ? errorCode('resourceUnavailable') : NO_RESPONSE;
}

function operStatus({ status, values }: ScheduleRow): 'enabled' | 'disabled' | 'finished' {
  if (status !== 'active' || values.schedAdminStatus === 'disabled') return 'disabled';
  return values.finished ? 'finished' : 'enabled';
}

/** In seconds; 0 for a row that does not run by the period. */
const periodOf = (row: ScheduleRow | undefined): number =>
  row && operStatus(row) === 'enabled' && row.values.schedType === 'periodic' ? row.values.schedInterval : 0;

const bitsOf = ({ values }: ScheduleRow): CalendarBits => ({
  weekDay: values.schedWeekDay,
  month: values.schedMonth,
  day: values.schedDay,
  hour: values.schedHour,
  minute: values.schedMinute,
});

function check(change: ChangeOf<typeof schedTable>): void {
  const { before, after, written } = change;
  if (written.has('schedAdminStatus') || written.has('schedType')) amend(change, { finished: false });
  // A SET that also disables the schedule may go ahead.
  const disables = written.has('schedAdminStatus') && after?.values.schedAdminStatus !== 'enabled';
  if (
    before &&
    operStatus(before) === 'enabled' &&
    written.has('schedRowStatus') &&
    after?.status !== 'active' &&
    !disables
  ) {
    throw refusal(change, 'inconsistentValue', 'the schedule is enabled', 'schedRowStatus');
  }
}

/** DISMAN-SCHEDULE-MIB (RFC 3231). */
export class ScheduleMib {
  readonly schedules = new OrderedMap<Oid, Schedule>();
  readonly #table: TableOf<typeof schedTable>;
  readonly #nextRuns = new WeakMap<ScheduleRow, { time: number | undefined; validUntil: number }>();
  #stopCalendar: (() => void) | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly services: Services,
  ) {
    this.#table = engine.database.table(schedTable, { check, changed: (change) => this.#changed(change) });
    engine.database.registry.add([
      ...readOnlyScalars(child(SCHED_MIB, 1), { schedLocalTime: shown(1, dateAndTime, () => engine.clock.wall()) }),
      ...readOnlyTable(schedTable.entry, this.schedules, {
        schedOperStatus: shown(15, labels('enabled', 'disabled', 'finished'), ({ row, spent }) =>
          spent ? 'finished' : operStatus(row),
        ),
        schedFailures: shown(16, counter32, ({ failures }) => failures),
        schedLastFailure: shown(17, integer32(), ({ lastFailure }) => pduErrorStatus(lastFailure)),
        schedLastFailed: shown(18, dateAndTime, ({ lastFailed }) => lastFailed),
        schedTriggers: shown(21, counter32, ({ triggers }) => triggers),
      }),
    ]);
  }

  /** Of a calendar row, on the monotonic clock, if that is within a week. */
  nextRun(row: ScheduleRow): number | undefined {
    const { clock } = this.engine;
    const wall = clock.wall();
    let next = this.#nextRuns.get(row);
    if (!next || wall >= next.validUntil) {
      const time = nextMatch(bitsOf(row), wall);
      next = { time, validUntil: Math.min(time ?? Number.POSITIVE_INFINITY, wall + 3_600_000) };
      this.#nextRuns.set(row, next);
    }
    return next.time && clock.now() + next.time - wall;
  }

  stop(): void {
    this.#stopCalendar?.();
  }

  #changed({ index, before, after, written }: ChangeOf<typeof schedTable>): void {
    const { scheduler, clock } = this.engine;
    const known = this.schedules.get(index);
    const period = periodOf(after);
    const retimed = period !== periodOf(before);
    if (retimed) known?.timer?.cancel();
    if (!after) {
      this.schedules.delete(index);
      return;
    }
    const schedule = known ?? {
      row: after,
      timer: undefined,
      spent: false,
      failing: false,
      triggers: 0,
      failures: 0,
      lastFailure: 'noError',
      lastFailed: NEVER,
    };
    this.schedules.set(index, schedule);
    schedule.row = after;
    if (after.values.finished || written.has('schedAdminStatus') || written.has('schedType')) schedule.spent = false;
    if (retimed) {
      const first = Math.ceil(clock.now()) + period * 1000;
      schedule.timer =
        period > 0 ? scheduler.every(first, period * 1000, () => void this.#invoke(schedule)) : undefined;
    }
    if (after.values.schedType !== 'periodic')
      this.#stopCalendar ??= everyMinute(clock, (minute) => this.#turn(minute));
  }

  #turn(minute: Date): void {
    for (const schedule of this.schedules.values()) {
      const { schedType } = schedule.row.values;
      if (schedType === 'periodic' || schedule.spent || operStatus(schedule.row) !== 'enabled') continue;
      if (!matches(bitsOf(schedule.row), minute)) continue;
      if (schedType === 'oneshot') this.#finish(schedule);
      void this.#invoke(schedule);
    }
  }

  #finish(schedule: Schedule): void {
    const { database, log } = this.engine;
    schedule.spent = true;
    database
      .transact((transaction) => {
        const row = transaction.row(this.#table, schedule.row.index);
        if (row && schedule.spent)
          transaction.put(this.#table, row.index, { ...row, values: { ...row.values, finished: true } });
      })
      .catch(() => log.warn(describeRow(schedule.row), 'a one-shot schedule ran, but may run again after a restart'));
  }

  async #invoke(schedule: Schedule): Promise<void> {
    const { values, writers } = schedule.row;
    schedule.triggers++;
    const binding = { oid: values.schedVariable, type: Tag.integer, value: values.schedValue };
    const failure = await this.services.gateway.write(contextPlace(values.schedContextName), binding, writers);
    if (this.schedules.get(schedule.row.index) === schedule) this.#record(schedule, failure);
  }

  #record(schedule: Schedule, failure: Failure | undefined): void {
    const { log, clock, database } = this.engine;
    if (failure && !schedule.failing)
      log.warn({ ...describeRow(schedule.row), ...failure }, 'a scheduled action fails');
    if (!failure && schedule.failing) log.info(describeRow(schedule.row), 'a scheduled action works again');
    schedule.failing = failure !== undefined;
    if (!failure) return;
    schedule.failures++;
    schedule.lastFailure = failure.reason;
    schedule.lastFailed = clock.wall();
    const bindings = database.registry.instances(['schedLastFailure', 'schedLastFailed'], schedule.row.index);
    this.services.notifier.notify({ trapOid: SCHED_ACTION_FAILURE, bindings });
  }
}
