import type { Engine } from '../../agent/engine.js';
import type { Notifier } from '../../delivery/notifier.js';
import type { ReadRequest } from '../../fleet/gateway.js';
import type { Place } from '../../fleet/places.js';
import type { Round, Sampler, Subscriber, Subscription } from '../../fleet/sampler.js';
import { evaluate, type Firing } from '../../round/trigger/evaluation.js';
import type { Failure } from '../../snmp/errors.js';
import type { Oid } from '../../snmp/oid.js';
import type { Sample } from '../../snmp/sample.js';
import type { AlarmTable } from './alarm-table.js';
import { type Alarm, settleAlarms } from './alarms.js';
import type { Events } from './events.js';
import type { Failures } from './failures.js';
import type { Resources } from './resources.js';
import type { Rule } from './rule.js';
import { parseState, serializeState, stateKey } from './stored-state.js';
import type { TriggerRow } from './tables.js';
import { TriggerState } from './trigger-state.js';

export interface WatchParts {
  readonly engine: Engine;
  readonly sampler: Sampler;
  readonly notifier: Notifier;
  readonly events: Events;
  readonly failures: Failures;
  readonly resources: Resources;
  readonly alarmTable: AlarmTable;
  onSampled(watch: Watch, row: TriggerRow): void;
  /** The states read from the store at start that no watch has taken yet. */
  readonly unclaimed: Map<string, string>;
}

/** A running trigger as it stands now: its dependent rows may be edited. */
export interface Definition {
  readonly row: TriggerRow;
  readonly rule: Rule;
  readonly request: ReadRequest;
}

const OVERRUN: Failure = { reason: 'sampleOverrun', detail: 'a round was missed' };

/** One trigger at one place. */
export class Watch implements Subscriber {
  state: TriggerState;
  /** Why the latest round failed, if it did. */
  failure: Failure | undefined;
  subscription: Subscription;
  readonly needs: readonly Oid[];
  readonly isDerived: boolean;
  readonly #key: string;
  readonly #listed = new Map<Alarm, Oid>();
  #overran = false;
  #stopped = false;
  #commits: Promise<void> = Promise.resolve();

  constructor(
    private readonly parts: WatchParts,
    private readonly trigger: { readonly definition: Definition; readonly onExpression: boolean },
    readonly place: Place,
    fleetSize: number,
  ) {
    const { row } = trigger.definition;
    this.#key = stateKey(row, place);
    const stored = parts.unclaimed.get(this.#key);
    parts.unclaimed.delete(this.#key);
    this.state =
      stored === undefined ? new TriggerState() : parseState(stored, trigger.definition.rule, parts.engine.clock);
    parts.resources.account(this.state.instances.size);
    this.listAlarms();
    this.isDerived = !place.byTag && trigger.onExpression;
    this.needs = this.isDerived ? [row.values.mteTriggerValueID] : [];
    this.subscription = this.#subscribe(fleetSize);
  }

  #subscribe(fleetSize: number): Subscription {
    const periodMs = this.trigger.definition.row.values.mteTriggerFrequency * 1000;
    return this.parts.sampler.subscribe(this.place, periodMs, fleetSize, this);
  }

  /** For a new period, which no delta may span. */
  resubscribe(fleetSize: number): void {
    this.subscription.cancel();
    this.state.continuity.interrupt();
    this.subscription = this.#subscribe(fleetSize);
  }

  request(): ReadRequest {
    return this.trigger.definition.request;
  }

  sampled(sample: Sample, round: Round): void {
    const { resources, failures } = this.parts;
    const { row, rule } = this.trigger.definition;
    const held = this.state.instances.size;
    const outcome = evaluate(rule, this.state, sample, round, resources.room);
    const { changed, failure, lacks } = outcome;
    resources.account(this.state.instances.size - held);
    resources.lacks += lacks;
    if (failure) this.#fail(failure, failure.oid, Math.max(1, lacks));
    // A device that is always too slow is one run of failures, not one for each answer.
    else if (this.#overran) this.#fail(OVERRUN, rule.value.oid, 0);
    else if (this.failure && (sample.readings[0]?.complete || this.failure === OVERRUN)) {
      this.failure = undefined;
      failures.ended('sample', row, this.place);
    }
    this.#overran = false;
    if (sample.readings[0]?.bindings.length) this.parts.onSampled(this, row);
    if (!changed && rule.remindMs === 0) return;
    const firings = settleAlarms(rule, this.state, outcome, this.parts.engine.clock.wall(), round);
    if (changed) this.listAlarms();
    if (changed || firings.length > 0) this.#commit(firings);
  }

  listAlarms(): void {
    this.parts.alarmTable.update(
      this.#listed,
      new Set(this.state.alarms.values()),
      this.trigger.definition.row,
      this.place,
    );
  }

  /** A dead device overruns too, so the reason waits for the end of the sample. */
  overran(rounds: number): void {
    this.#overran = true;
    this.parts.failures.countSamples(OVERRUN, rounds);
  }

  /** Begins again as if the trigger had just been activated. */
  reset(): void {
    this.parts.resources.account(-this.state.instances.size);
    this.state = new TriggerState();
    this.listAlarms();
    if (!this.#stopped) this.#commit([]);
  }

  stop(): void {
    this.#stopped = true;
    this.subscription.cancel();
    this.reset();
    this.parts.engine.journal.write({ space: 'alarms', key: this.#key, value: undefined });
  }

  #fail(failure: Failure, oid: Oid, count: number): void {
    const { failures } = this.parts;
    failures.countSamples(failure, count);
    if (failure.reason !== this.failure?.reason)
      failures.began('sample', this.trigger.definition.row, this.place, oid, failure);
    this.failure = failure;
  }

  /** Stores this round's flags in one commit with its notifications, after those of the rounds before. */
  #commit(firings: readonly Firing[]): void {
    const { engine, events, notifier } = this.parts;
    const { row, rule } = this.trigger.definition;
    const value = serializeState(rule, this.state, engine.clock);
    const fault = (err: unknown): void => engine.log.error({ err }, 'an event was lost because of a fault in dismand');
    this.#commits = Promise.all([events.prepare(row, this.place, firings), this.#commits])
      .then(async ([{ notifications, sets }]) => {
        if (!this.#stopped) engine.journal.write({ space: 'alarms', key: this.#key, value });
        for (const notification of notifications) notifier.notify(notification);
        if (sets.length > 0) await engine.journal.settled();
        for (const set of sets) set().catch(fault);
      })
      .catch(fault);
  }
}
