import type { Engine } from '../../agent/engine.js';
import { DISMAND_TRIGGER_ENTRY } from '../../smi/dismand-oids.js';
import type { Oid } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import { readOnlyScalars, readOnlyTable, shown } from '../../tables/objects.js';
import { adminString, counter32, gauge32 } from '../../tables/syntax.js';
import { amend, type ChangeOf, refusal, type TableOf } from '../../tables/table.js';
import { byWatch } from '../../watch/stored-flags.js';
import type { TriggerWatch } from '../../watch/trigger-watch.js';
import type { Services } from '../services.js';
import { Events } from './events.js';
import { type EventSettings, Failures } from './failures.js';
import { Payloads } from './payload.js';
import { emptyAmong, problemOf } from './problem.js';
import { Resources } from './resources.js';
import { SetActions } from './set-action.js';
import { MTE_EVENT, MTE_TRIGGER, mteEventTable, mteObjectsTable, mteTriggerTable, type TriggerRow } from './tables.js';
import { Trigger, type TriggerParts } from './trigger.js';
import type { Origins } from './trigger-wording.js';

const SUBJECT = ['mteTriggerValueID', 'mteTriggerValueIDWildcard', 'mteTriggerSampleType', 'mteTriggerTest'] as const;

/** Whether a running trigger can take the edit without starting afresh. A config reload may change locked columns. */
const sameSubject = (before: TriggerRow, after: TriggerRow): boolean =>
  SUBJECT.every((name) => String(before.values[name]) === String(after.values[name]));

/** DISMAN-EVENT-MIB (RFC 2981). */
export class EventMib {
  readonly table: TableOf<typeof mteTriggerTable>;
  readonly running = new Map<Oid, Trigger>();
  readonly failures: Failures;
  /** For whoever keeps a record of values. */
  onSampled: TriggerParts['onSampled'] | undefined;
  readonly events: TableOf<typeof mteEventTable>;
  readonly parts: TriggerParts;

  constructor(
    engine: Engine,
    private readonly services: Services,
    settings: () => EventSettings,
    /** The flags in the store's `alarms` space, which this empties. */
    stored: Map<string, string>,
    origins: Origins,
  ) {
    const { database, log } = engine;
    const { targets, gateway } = services;
    const failures = new Failures(log, engine.names, services, settings);
    this.events = database.table(mteEventTable);
    const events = new Events({
      table: this.events,
      targets,
      payloads: new Payloads(database.table(mteObjectsTable), gateway),
      setActions: new SetActions(targets, gateway, failures),
      failures,
      settings,
    });
    this.failures = failures;
    this.parts = {
      engine,
      services,
      events,
      failures,
      resources: new Resources(engine),
      origins,
      onSampled: (row, range) => this.onSampled?.(row, range),
      unclaimed: byWatch(stored),
    };
    stored.clear();
    this.table = database.table(mteTriggerTable, {
      check: (change) => this.#checkFrequency(change),
      changed: (change) => this.#changed(change),
    });
    database.registry.add([
      ...readOnlyTable(DISMAND_TRIGGER_ENTRY, this.table.rows, {
        dismandTriggerTargets: shown(11, gauge32, (row) => this.watches(row).length),
        dismandTriggerInstances: shown(12, gauge32, (row) =>
          this.watches(row).reduce((sum, { size }) => sum + size, 0),
        ),
        dismandTriggerProblem: shown(13, adminString(), (row) => this.problem(row).slice(0, 255)),
        dismandTriggerEmptyTargets: shown(15, gauge32, (row) => emptyAmong(this.watches(row))),
      }),
      ...readOnlyScalars(MTE_TRIGGER, { mteTriggerFailures: shown(1, counter32, () => failures.mteTriggerFailures) }),
      ...readOnlyScalars(MTE_EVENT, { mteEventFailures: shown(1, counter32, () => failures.mteEventFailures) }),
    ]);
  }

  watches({ index }: TriggerRow): TriggerWatch[] {
    return [...(this.running.get(index)?.fleet.members.values() ?? [])];
  }

  problem(row: TriggerRow): Octets {
    return problemOf(row, this.watches(row), this.events, this.services.unreachable);
  }

  /** Once all rows are loaded: removes the flags of triggers and targets that are gone. */
  dropUnclaimed(): void {
    const { unclaimed, engine } = this.parts;
    for (const records of unclaimed.values())
      for (const key of records.keys()) engine.journal.write({ space: 'alarms', key, value: undefined });
    unclaimed.clear();
  }

  #checkFrequency(change: ChangeOf<typeof mteTriggerTable>): void {
    const { before, after, written } = change;
    const minimum = this.parts.resources.sampleMinimum;
    if (!after || after.fromConfig || after.values.mteTriggerFrequency >= minimum) return;
    if (written.has('mteTriggerFrequency')) {
      throw refusal(change, 'inconsistentValue', `mteResourceSampleMinimum is ${minimum}`, 'mteTriggerFrequency');
    }
    if (!before) amend(change, { mteTriggerFrequency: minimum });
  }

  #changed({ index, after }: ChangeOf<typeof mteTriggerTable>): void {
    const trigger = this.running.get(index);
    const runs = after?.status === 'active' && after.values.mteTriggerEnabled;
    if (trigger && runs && sameSubject(trigger.subject.row, after)) {
      trigger.edit(after);
      return;
    }
    trigger?.fleet.stop();
    this.running.delete(index);
    if (runs) this.running.set(index, new Trigger(this.parts, after));
  }
}
