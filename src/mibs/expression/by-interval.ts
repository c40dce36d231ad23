import { describeRow } from '../../agent/engine.js';
import { Fleet } from '../../fleet/fleet.js';
import type { ReadRequest } from '../../fleet/gateway.js';
import { LOCAL, type Place, taggedKey } from '../../fleet/places.js';
import type { Round, Subscriber, Subscription } from '../../fleet/sampler.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import { Continuity } from '../../round/delta.js';
import { ExpressionError } from '../../round/expression/errors.js';
import { PENDING } from '../../round/expression/evaluator.js';
import type { Failure } from '../../snmp/errors.js';
import { EMPTY_OID, type Oid } from '../../snmp/oid.js';
import type { Sample } from '../../snmp/sample.js';
import { type Datum, type Octets, toText } from '../../snmp/value.js';
import { valueRoot } from './catalog.js';
import type { Plan } from './plan.js';
import { Runner, type RunnerParts } from './runner.js';
import { positionAfter, sampledObjects } from './sources.js';
import { expExpressionTable } from './tables.js';
import { type Outcome, type Running, shortageOf, type Trouble, type Values } from './values.js';

const TOO_SHORT = new ExpressionError('deltaTooShort', 0, 'the interval passed before the sample was complete');

/** One expression at one place, with its values as of the last interval. */
class Series implements Subscriber, Values {
  readonly #runner: Runner;
  readonly #continuity = new Continuity();
  readonly subscription: Subscription;
  results: { readonly oid: Oid; readonly outcome: Datum | typeof PENDING }[] = [];
  #trouble: Trouble = PENDING;
  #shortage: Failure | undefined;
  #logged: Failure['reason'] | undefined;
  readonly gives: Oid;

  constructor(
    private readonly parts: RunnerParts,
    private readonly plan: Plan,
    private readonly place: Place,
    fleetSize: number,
  ) {
    this.#runner = new Runner(parts, plan, place.target);
    this.gives = valueRoot(plan);
    this.subscription = parts.services.sampler.subscribe(place, plan.intervalMs, fleetSize, this);
  }

  get needs(): Oid[] {
    return this.#runner.fault ? [] : this.plan.dependencies.map(({ oid }) => oid);
  }

  /** The agent's own objects need no sample: they are read as they are evaluated. */
  request(): ReadRequest {
    const { queries, hasDeltas } = this.plan;
    return {
      queries: this.place.byTag ? queries.map(({ oid, wildcard }) => ({ oid, wildcard })) : [],
      withSysUpTime: hasDeltas,
      writers: this.plan.writers,
    };
  }

  sampled({ readings, sysUpTime }: Sample, round: Round): void {
    const runner = this.#runner;
    const { queries } = this.plan;
    this.parts.passes.begin();
    if (runner.fault) this.parts.report(this.plan, runner.fault);
    const failure = readings.find((reading, at) => reading.failure && !queries[at]?.isMarker)?.failure;
    if (failure) this.#log(failure);
    this.#fail(failure ?? runner.inheritedTrouble());
    if (this.#trouble) return;
    if (!this.#continuity.advance(round, this.plan.hasDeltas ? sysUpTime : undefined)) runner.forget();
    const source = runner.source(this.place.byTag ? sampledObjects(queries, readings) : undefined);
    this.#shortage = this.needs.map((name) => this.parts.catalog.shortage(name, this.place.target)).find(Boolean);
    for (let oid = runner.next(source, EMPTY_OID); oid !== undefined; oid = runner.next(source, oid)) {
      const outcome = runner.evaluate(source, oid);
      if (outcome instanceof ExpressionError) this.#shortage ??= shortageOf(outcome);
      if (outcome !== undefined)
        this.results.push({ oid, outcome: outcome instanceof ExpressionError ? PENDING : outcome });
    }
    this.#log(this.#shortage);
  }

  overran(): void {
    this.parts.report(this.plan, TOO_SHORT);
    // The sample's end will show whether the device is slow or dead.
    this.#fail(this.#trouble ?? PENDING);
  }

  shortage(): Failure | undefined {
    return this.#shortage;
  }

  next(after: Oid): Oid | undefined {
    if (this.#runner.fault) return this.#runner.next(this.#runner.source(), after);
    return this.results[positionAfter(this.results, after)]?.oid;
  }

  outcome(instance: Oid): Outcome {
    if (this.#runner.fault) return this.#runner.evaluate(this.#runner.source(), instance);
    if (this.#trouble) return PENDING;
    const result = this.results[positionAfter(this.results, instance) - 1];
    return result?.oid === instance ? result.outcome : undefined;
  }

  trouble(): Trouble {
    return this.#trouble;
  }

  stop(): void {
    this.subscription.cancel();
    this.#runner.forget();
  }

  /** No old value is carried forward. */
  #fail(trouble: Trouble): void {
    this.results = [];
    this.#trouble = trouble;
  }

  #log(failure: Failure | undefined): void {
    if (this.#logged === failure?.reason) return;
    this.#logged = failure?.reason;
    const where = { ...describeRow(this.plan.row), target: toText(this.place.target) };
    if (failure) this.parts.engine.log.warn({ ...where, ...failure }, 'an expression cannot be sampled');
    else this.parts.engine.log.info(where, 'an expression is sampled again');
  }
}

/** An expression that is evaluated each interval: in the agent, or on each target of its tag. */
export class ByInterval implements Running {
  readonly #fleet: Fleet<Series>;

  constructor(
    parts: RunnerParts,
    readonly plan: Plan,
  ) {
    const selector = {
      tag: plan.row.values.dismandExpTargetTag,
      tagColumn: tagColumn(expExpressionTable, 'dismandExpTargetTag', plan.row.index),
      context: '',
      contextWildcard: false,
      withDefaultContext: true,
    };
    this.#fleet = new Fleet(
      parts.services.targets,
      selector,
      (place, fleetSize) => new Series(parts, plan, place, fleetSize),
    );
  }

  in(context: Octets): Values | undefined {
    return this.#fleet.members.get(context === '' ? LOCAL.key : taggedKey(context, ''));
  }

  summary(): { last: string; due: number | undefined } {
    let [count, sole, due]: [number, Outcome, number | undefined] = [0, undefined, undefined];
    for (const { results, subscription } of this.#fleet.members.values()) {
      count += results.length;
      sole = results[0]?.outcome ?? sole;
      due = Math.min(due ?? subscription.due, subscription.due);
    }
    return {
      last: count === 1 && (typeof sole === 'number' || typeof sole === 'bigint') ? String(sole) : `${count} instances`,
      due,
    };
  }

  stop(): void {
    this.#fleet.stop();
  }
}
