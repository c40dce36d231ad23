import type { Engine } from '../agent/engine.js';
import { tagColumn, tagRefusal } from '../fleet/tag-rights.js';
import type { Targets } from '../fleet/targets/targets.js';
import { lastMatch } from '../scheduler/calendar.js';
import type { Timer } from '../scheduler/scheduler.js';
import { messageOf } from '../snmp/errors.js';
import type { Oid } from '../snmp/oid.js';
import { type Octets, toOctets, toText } from '../snmp/value.js';
import { EVERYTHING } from '../tables/access.js';
import { dateAndTime, NEVER } from '../tables/date-and-time.js';
import { readOnlyTable, shown } from '../tables/objects.js';
import { rowRequest } from '../tables/row-request.js';
import { gauge32, octetString } from '../tables/syntax.js';
import { amend, type ChangeOf, refusal, type TableOf } from '../tables/table.js';
import type { Alarms } from './alarms.js';
import type { About } from './quiet.js';
import type { SilenceProblems } from './silence-problems.js';
import {
  dismandSilenceTable,
  EVERY_TARGET,
  MAX_RECURRING_SECONDS,
  MAX_SILENCES,
  parseSchedule,
  type SilenceRow,
  silenceName,
} from './silence-table.js';

/** Silences run on the wall clock, which may step, so their ends are looked for and not waited for. */
const REVIEW_MS = 1000;
const MINUTE_MS = 60_000;

const describe = ({ values }: SilenceRow): object => ({
  tag: toText(values.dismandSilenceTag),
  rule: toText(values.dismandSilenceRule) || undefined,
  label: toText(values.dismandSilenceLabel) || undefined,
  comment: toText(values.dismandSilenceComment) || undefined,
});

interface NewSilence {
  readonly target: Octets;
  readonly rule?: Octets | undefined;
  readonly label?: string | undefined;
  readonly seconds: number;
  readonly comment?: string | undefined;
  /** For the log. */
  readonly who: string;
}

/** dismandSilenceTable. */
export class Silences {
  readonly table: TableOf<typeof dismandSilenceTable>;
  readonly #byTag = new Map<Octets, Set<SilenceRow>>();
  /** The keys of `#byTag` that are lists or labels, and so cannot be looked up by a target's tags. */
  readonly #choices = new Set<Octets>();
  /** When each recurring one began last, as of a minute of the wall clock. */
  readonly #beginnings = new WeakMap<SilenceRow, { minute: number; began: number | undefined }>();
  /** Those that were in force at the last review. */
  #inForce = new Map<Oid, SilenceRow>();
  /** Those that an alarm may be waiting for. */
  readonly #applied = new Set<SilenceRow>();
  #timer: Timer | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly alarms: Alarms,
    private readonly problems: SilenceProblems,
  ) {
    this.table = engine.database.table(dismandSilenceTable, {
      check: (change) => this.#check(change),
      changed: (change) => this.#changed(change),
    });
    engine.database.registry.add(
      readOnlyTable(dismandSilenceTable.entry, this.table.rows, {
        dismandSilenceEnds: shown(8, dateAndTime, (row) => this.endOf(row) ?? NEVER),
        dismandSilenceTargets: shown(9, gauge32, ({ values: { dismandSilenceTag: tag } }) =>
          tag === EVERY_TARGET ? targets.contexts('').length : targets.tagged(tag).size,
        ),
        dismandSilenceProblem: shown(12, octetString(0, 65_535), (row) => toOctets(problems.of(row))),
      }),
    );
    alarms.quiet.silences = this;
    // A target that loses its tag leaves the silence.
    targets.onChange(() => this.#byTag.size > 0 && alarms.release());
  }

  /** For a caller that has checked the right itself. Resolves once it is stored; rejects with an SnmpError. */
  async make({ target, rule = '', label = '', seconds, comment = '', who }: NewSilence): Promise<void> {
    const { database, log } = this.engine;
    const { index, bindings } = rowRequest(
      dismandSilenceTable,
      [silenceName(toText(target), rule, toOctets(label), 0)],
      {
        dismandSilenceTag: target,
        dismandSilenceRule: rule,
        dismandSilenceLabel: toOctets(label),
        dismandSilenceDuration: seconds,
        dismandSilenceComment: toOctets(comment),
      },
    );
    await database.transact((transaction) => {
      const edits = transaction.row(this.table, index) ? bindings.slice(0, -1) : bindings;
      transaction.set(edits, { writers: [], origin: 'manager' }, EVERYTHING);
    });
    log.info({ tag: toText(target), rule: toText(rule), label, seconds, comment, who }, 'a silence is made');
  }

  covers({ rule, target, label }: About): boolean {
    const [row] = this.covering(rule, target, label);
    if (row) this.#applied.add(row);
    return row !== undefined;
  }

  namesLabels({ rule, target }: About): boolean {
    return this.#inForceFor(rule, target).some(({ values }) => values.dismandSilenceLabel !== '');
  }

  /** Those that are in force for this rule on this target, as a whole or for this label. */
  covering(rule: Octets, target: Octets, label = ''): SilenceRow[] {
    return this.#inForceFor(rule, target).filter(({ values }) =>
      ['', label].includes(toText(values.dismandSilenceLabel)),
    );
  }

  #inForceFor(rule: Octets, target: Octets): SilenceRow[] {
    if (this.#byTag.size === 0) return [];
    const rows: SilenceRow[] = [];
    const tags = new Set([EVERY_TARGET, target, ...this.targets.tagsOf(target)]);
    for (const choice of this.#choices) if (this.targets.chooses(choice, target)) tags.add(choice);
    for (const tag of tags)
      for (const row of this.#byTag.get(tag) ?? [])
        if (['', rule].includes(row.values.dismandSilenceRule) && this.endOf(row) !== undefined) rows.push(row);
    return rows;
  }

  /** On the wall clock. Undefined unless it is in force. */
  endOf(row: SilenceRow): number | undefined {
    if (row.status !== 'active') return undefined;
    const end = this.#plannedEnd(row);
    const wall = this.engine.clock.wall();
    if (end <= wall || wall < row.values.dismandSilenceFrom * 1000) return undefined;
    // Whoever has lost the right to make it no longer keeps others from being told.
    const column = tagColumn(dismandSilenceTable, 'dismandSilenceTag', row.index);
    return !row.fromConfig && tagRefusal(this.engine.access, column, row.writers) ? undefined : end;
  }

  #plannedEnd(row: SilenceRow): number {
    const { began, dismandSilenceSchedule: schedule, dismandSilenceDuration: seconds } = row.values;
    if (schedule === '') return (row.values.dismandSilenceFrom * 1000 || began) + seconds * 1000;
    const wall = this.engine.clock.wall();
    const minute = Math.floor(wall / MINUTE_MS);
    let known = this.#beginnings.get(row);
    if (known?.minute !== minute) {
      known = { minute, began: lastMatch(parseSchedule(schedule), wall, seconds * 1000) };
      this.#beginnings.set(row, known);
    }
    return known.began === undefined ? 0 : known.began + seconds * 1000;
  }

  #check(change: ChangeOf<typeof dismandSilenceTable>): void {
    const { before, after, written } = change;
    if (!after) return;
    if (!before && !after.fromConfig && this.table.rows.size >= MAX_SILENCES)
      throw refusal(change, 'resourceUnavailable', `there are ${MAX_SILENCES} silences at most`);
    const { dismandSilenceSchedule: schedule, dismandSilenceDuration: seconds } = after.values;
    const isNew = before?.status !== 'active' || written.has('dismandSilenceDuration');
    if (isNew || written.has('dismandSilenceSchedule')) amend(change, { began: Math.round(this.engine.clock.wall()) });
    if (schedule === '') return;
    try {
      parseSchedule(schedule);
    } catch (error) {
      throw refusal(change, 'wrongValue', messageOf(error), 'dismandSilenceSchedule');
    }
    if (seconds > MAX_RECURRING_SECONDS)
      throw refusal(change, 'inconsistentValue', 'one that recurs lasts 31 days at most', 'dismandSilenceDuration');
  }

  #changed({ before, after }: ChangeOf<typeof dismandSilenceTable>): void {
    const { scheduler, clock } = this.engine;
    if (before) {
      const rows = this.#byTag.get(before.values.dismandSilenceTag);
      if (rows?.delete(before) && rows.size === 0) {
        this.#byTag.delete(before.values.dismandSilenceTag);
        this.#choices.delete(before.values.dismandSilenceTag);
      }
    }
    if (after) {
      const tag = after.values.dismandSilenceTag;
      this.#byTag.set(tag, (this.#byTag.get(tag) ?? new Set<SilenceRow>()).add(after));
      if (/[=,]/.test(tag)) this.#choices.add(tag);
      if (after.values.dismandSilenceLabel !== '' && !after.fromConfig) void this.problems.lookForLabel(after);
    }
    this.#timer?.cancel();
    this.#timer = scheduler.every(Math.ceil(clock.now()), REVIEW_MS, () => this.#review());
  }

  #review(): void {
    const { log, database, clock } = this.engine;
    const rows = this.table.rows.valuesArray();
    const before = this.#inForce;
    this.#inForce = new Map(rows.filter((row) => this.endOf(row) !== undefined).map((row) => [row.index, row]));
    for (const [index, row] of this.#inForce) if (!before.has(index)) log.info(describe(row), 'a silence is in force');
    for (const [index, row] of before) if (!this.#inForce.has(index)) log.info(describe(row), 'a silence has ended');
    if (rows.length === 0) this.#timer?.cancel();
    for (const row of this.#applied)
      if (this.#inForce.get(row.index) !== row && this.#applied.delete(row)) this.alarms.release();
    const isOver = (row: SilenceRow): boolean =>
      row.status === 'active' && row.values.dismandSilenceSchedule === '' && this.#plannedEnd(row) <= clock.wall();
    const over = rows.filter(isOver);
    if (over.length === 0) return;
    database
      .transact((transaction) => {
        for (const row of over)
          if (transaction.row(this.table, row.index) === row) transaction.remove(this.table, row.index);
      })
      // The store has said why it fails, and the next review tries again.
      .catch(() => undefined);
  }
}
