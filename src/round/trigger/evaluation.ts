// One round of one trigger at one place: from a rule, the state and a sample to the next state and what fires.
// It does no I/O and reads no clock.

import type { Round } from '../../fleet/sampler.js';
import { alarmKey } from '../../mibs/event/alarms.js';
import type { Cause, Rule } from '../../mibs/event/rule.js';
import { InstanceState, type TriggerState } from '../../mibs/event/trigger-state.js';
import type { Failure } from '../../snmp/errors.js';
import { concat, dotted, EMPTY_OID, type Oid, suffix } from '../../snmp/oid.js';
import type { Reading, Sample } from '../../snmp/sample.js';
import { type Binding, type Datum, type Integer, isInteger, Tag } from '../../snmp/value.js';
import { bouncesBack, deltaValue, fellFrom, isUsableMarker, markerMoved, subtract } from '../delta.js';
import { fires, HIGH, LOW, stepBoolean, stepThreshold } from './tests.js';

export interface Firing {
  readonly cause: Cause;
  readonly instance: Oid;
  /** The value tested; 0 where there is no integer to tell. */
  readonly value: Integer;
  readonly isReminder?: boolean;
}

export interface Outcome {
  readonly firings: Firing[];
  /** Conditions that have ceased to hold. */
  readonly endings: Firing[];
  /** Whether anything changed that must outlast a restart. */
  changed: boolean;
  /** The first thing that went wrong, and the object that it concerns. */
  failure: (Failure & { readonly oid: Oid }) | undefined;
  /** New instances for which there was no room. */
  lacks: number;
}

/** `room` is how many new instances may be taken on. */
export function evaluate(rule: Rule, state: TriggerState, sample: Sample, round: Round, room: number): Outcome {
  return new Evaluation(rule, state, sample, round, room).run();
}

const integerOf = (datum: Datum): Integer => (isInteger(datum) ? datum : 0);

class Evaluation {
  readonly #outcome: Outcome = { firings: [], endings: [], changed: false, failure: undefined, lacks: 0 };
  #seen = 0;
  readonly #heldBefore: ReadonlyMap<string, number>;
  readonly #continuous: boolean;
  readonly #markers: Map<Oid, Binding> | undefined;

  constructor(
    private readonly rule: Rule,
    private readonly state: TriggerState,
    private readonly sample: Sample,
    private readonly round: Round,
    private room: number,
  ) {
    this.#continuous = state.continuity.advance(round, sample.sysUpTime);
    this.#heldBefore = state.held;
    // A condition that the sample does not confirm starts its count again.
    if (rule.holdDown > 1) state.held = new Map();
    const root = rule.discontinuity?.oid;
    this.#markers = root && new Map(sample.readings[1]?.bindings.map((one) => [suffix(one.oid, root), one]));
  }

  run(): Outcome {
    const { rule, state } = this;
    const { bindings, pending = [], outsideFleet, complete, failure } = this.sample.readings[0] as Reading;
    if (failure) this.#fail(failure, rule.value.oid);
    for (const binding of bindings) this.#observe(binding);
    for (const name of pending) this.#hold(suffix(name, rule.value.oid));
    if (!complete || (pending.length > 0 && !rule.value.wildcard)) {
      this.#keepUnseenCounts(bindings);
      return this.#outcome;
    }
    if (outsideFleet && bindings.length + pending.length === 0) this.#withdraw();
    state.wholeRound = this.round.number;
    // A wildcard has no instance of which to say that it is missing, and one over contexts passes over other fleets.
    const isMissing = bindings.length === 0 && !rule.value.wildcard && !(rule.contextWildcard && outsideFleet);
    if (state.instances.size > this.#seen || (!state.started && pending.length === 0)) this.#sweep(isMissing);
    if (isMissing && !rule.existence) {
      this.#fail({ reason: 'noSuchName', detail: 'the object does not exist' }, rule.value.oid);
    }
    return this.#outcome;
  }

  /** What part of a sample leaves out neither adds to its counts nor breaks them. */
  #keepUnseenCounts(bindings: readonly Binding[]): void {
    if (this.#heldBefore.size === 0) return;
    const seen = new Set(bindings.map(({ oid }) => suffix(oid, this.rule.value.oid)));
    for (const [key, count] of this.#heldBefore)
      if (!seen.has(key.slice(key.indexOf(' ') + 1) as Oid)) this.state.held.set(key, count);
  }

  /** The device is no longer watched, which is neither a recovery nor an absence. */
  #withdraw(): void {
    const { instances, alarms } = this.state;
    if (instances.size > 0) alarms.clear();
    this.#outcome.changed ||= instances.size > 0;
    instances.clear();
  }

  #observe(binding: Binding): void {
    const { existence, boolean, threshold, value: query } = this.rule;
    const key = suffix(binding.oid, query.oid);
    const known = this.state.instances.get(key);
    const instance = known ?? this.#admit(key, binding);
    if (!instance) return;
    const differs = instance.type !== binding.type || instance.value !== binding.value;
    if (existence?.changed && differs) {
      this.#outcome.changed = true;
      if (instance.type !== undefined) this.#fire('changed', key, integerOf(binding.value));
    }
    if (boolean || threshold) {
      instance.tested = instance.change = undefined;
      instance.usable = this.#test(key, instance, binding);
      if (!instance.usable) this.#keepCounts(key);
    }
    instance.round = this.round.number;
    this.#seen++;
    if (!differs) return;
    instance.fellFrom = fellFrom(binding.type, instance.fellFrom, instance.value, binding.value);
    instance.type = binding.type;
    instance.value = binding.value;
  }

  /** An instance with no value for now keeps what is armed. */
  #hold(key: Oid): void {
    const instance = this.state.instances.get(key);
    if (!instance) return;
    instance.round = this.round.number;
    instance.usable = false;
    instance.tested = instance.change = undefined;
    this.#seen++;
    this.#keepCounts(key);
  }

  #admit(key: Oid, binding: Binding): InstanceState | undefined {
    const { existence } = this.rule;
    const announces = this.state.started ? existence?.present : existence?.startupPresent;
    if (announces && this.#holdsDown('present', key)) return undefined;
    if (this.room-- <= 0) {
      this.#outcome.lacks++;
      if (this.#outcome.failure?.reason === 'badType') this.#outcome.failure = undefined;
      this.#fail({ reason: 'localResourceLack', detail: 'mteResourceSampleInstanceMaximum is reached' }, binding.oid);
      return undefined;
    }
    const instance = new InstanceState();
    this.state.instances.set(key, instance);
    this.#outcome.changed = true;
    if (existence?.absent) this.#end('absent', key, integerOf(binding.value));
    if (announces) this.#fire('present', key, integerOf(binding.value));
    return instance;
  }

  /** Forgets the instances that a whole sample did not show. */
  #sweep(isMissing: boolean): void {
    const { rule, state } = this;
    for (const [key, instance] of state.instances) {
      if (instance.round === this.round.number || (rule.existence?.absent && this.#holdsDown('absent', key))) continue;
      state.instances.delete(key);
      this.#outcome.changed = true;
      for (const cause of rule.alarming) if (cause !== 'absent') this.#end(cause, key, 0);
      if (rule.existence?.absent) this.#fire('absent', key, 0);
    }
    if (state.started) return;
    if (isMissing && rule.existence?.startupAbsent) {
      if (this.#holdsDown('absent', EMPTY_OID)) return;
      this.#fire('absent', EMPTY_OID, 0);
    }
    state.started = true;
    this.#outcome.changed = true;
  }

  /** Counts one more sample for a condition that would raise an alarm, and tells whether it must wait for more. */
  #holdsDown(cause: Cause, key: Oid): boolean {
    if (this.rule.holdDown === 1 || !this.rule.alarming.has(cause)) return false;
    const count = (this.#heldBefore.get(alarmKey(cause, key)) ?? 0) + 1;
    if (count < this.rule.holdDown) this.state.held.set(alarmKey(cause, key), count);
    else this.state.held.delete(alarmKey(cause, key));
    return count < this.rule.holdDown;
  }

  /** An instance that could not be tested neither adds to its counts nor breaks them. */
  #keepCounts(key: Oid): void {
    if (this.#heldBefore.size === 0) return;
    for (const cause of this.rule.alarming) {
      const count = cause === 'absent' ? 0 : this.#heldBefore.get(alarmKey(cause, key));
      if (count && !this.state.held.has(alarmKey(cause, key))) this.state.held.set(alarmKey(cause, key), count);
    }
  }

  /** Runs the boolean and threshold tests, and tells whether the next delta may start from this sample. */
  #test(key: Oid, instance: InstanceState, { oid, type, value }: Binding): boolean {
    if (!isInteger(value)) {
      this.#fail({ reason: 'badType', detail: 'the value is not an integer' }, oid);
      return false;
    }
    const { delta, boolean, threshold, deltaThreshold } = this.rule;
    let continuous =
      this.#continuous && instance.usable && instance.round === this.round.number - 1 && instance.type === type;
    if (this.#markers) {
      const moved = this.#markerMoved(key, instance);
      if (moved === undefined) return false;
      continuous &&= !moved;
    }
    const before = instance.value as Integer;
    if (bouncesBack(instance.fellFrom, before, value)) continuous = false;
    const difference = continuous && (delta || deltaThreshold) ? deltaValue(type, before, value) : undefined;
    const tested = delta ? difference : value;
    if (tested === undefined) this.#keepCounts(key);
    else instance.tested = tested;
    if (tested !== undefined && boolean) {
      instance.boolean = this.#step(
        instance.boolean,
        stepBoolean(boolean, instance.boolean, tested),
        'boolean',
        'boolean',
        key,
        tested,
      );
    }
    if (tested !== undefined && threshold) {
      const next = stepThreshold(threshold, instance.threshold, tested);
      instance.threshold = this.#step(instance.threshold, next, 'rising', 'falling', key, tested);
    }
    if (difference !== undefined && deltaThreshold) {
      // A gauge that falls has fallen; only counters and clocks wrap.
      const change = type === Tag.gauge32 ? subtract(value, before) : difference;
      instance.change = change;
      const next = stepThreshold(deltaThreshold, instance.deltaThreshold, change);
      instance.deltaThreshold = this.#step(instance.deltaThreshold, next, 'deltaRising', 'deltaFalling', key, change);
    }
    return true;
  }

  /** Undefined where the marker cannot be had, which fails the instance's sample. */
  #markerMoved(key: Oid, instance: InstanceState): boolean | undefined {
    const { oid, wildcard, kind } = this.rule.discontinuity as NonNullable<Rule['discontinuity']>;
    const markerKey = wildcard ? key : EMPTY_OID;
    const marker = this.#markers?.get(markerKey);
    if (marker && isUsableMarker(kind, marker.type)) {
      const moved = markerMoved(kind, instance.marker, marker.value, this.state.continuity.elapsedMs);
      instance.marker = marker.value;
      return moved;
    }
    if (this.#outcome.failure) return undefined;
    const reason = marker ? 'badType' : (this.sample.readings[1]?.failure?.reason ?? 'noSuchName');
    const detail = `the discontinuity object ${dotted(concat(oid, markerKey))} cannot be used`;
    this.#fail({ reason, detail }, concat(this.rule.value.oid, key));
    return undefined;
  }

  #step(before: number, after: number, high: Cause, low: Cause, key: Oid, value: Integer): number {
    if (before === after) return after;
    const [rises, falls] = [fires(before, after, HIGH), fires(before, after, LOW)];
    if ((rises && this.#holdsDown(high, key)) || (falls && this.#holdsDown(low, key))) return before;
    this.#outcome.changed = true;
    if (fires(after, before, HIGH)) this.#end(high, key, value);
    if (fires(after, before, LOW)) this.#end(low, key, value);
    if (rises) this.#fire(high, key, value);
    if (falls) this.#fire(low, key, value);
    return after;
  }

  #end(cause: Cause, instance: Oid, value: Integer): void {
    this.#outcome.endings.push({ cause, instance, value });
  }

  #fire(cause: Cause, instance: Oid, value: Integer): void {
    this.#outcome.firings.push({ cause, instance, value });
  }

  #fail(failure: Failure, oid: Oid): void {
    this.#outcome.failure ??= { ...failure, oid };
  }
}
