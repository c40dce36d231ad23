import { describeRow } from '../../agent/engine.js';
import { Fleet } from '../../fleet/fleet.js';
import { type Budget, type Job, Member } from '../../fleet/member.js';
import { LOCAL, type Place, taggedKey } from '../../fleet/places.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import { ExpressionError, reportOf, shortageOf } from '../../round/expression/errors.js';
import { TOO_MANY } from '../../round/expression/evaluator.js';
import { valuesIn } from '../../round/expression/judge-expression.js';
import type { ExpressionVerdict, ExpressionWork } from '../../round/expression/work.js';
import { type Memory, Sheet } from '../../round/sheet.js';
import type { Failure } from '../../snmp/errors.js';
import { EMPTY_OID, type Oid } from '../../snmp/oid.js';
import { NONE, PENDING } from '../../snmp/sampling/cells.js';
import { rowAfter, splitInstances } from '../../snmp/sampling/instances.js';
import type { Reading } from '../../snmp/sampling/sample.js';
import { isInteger, type Octets, toText } from '../../snmp/value.js';
import { NO_VALUE, SCALAR_INDEX } from '../../tables/objects.js';
import { type Definition, valueRoot } from './definition.js';
import type { Parts } from './parts.js';
import { expExpressionTable } from './tables.js';
import type { InstanceResult, Running, Trouble, Values } from './values.js';

const TOO_SHORT = new ExpressionError('deltaTooShort', 0, 'the interval passed before the sample was complete');

interface Opened extends Reading {
  readonly list: readonly Oid[];
}

/** A memory is opened only when somebody reads it, and then once. */
const opened = new WeakMap<object, Opened>();

function open(memory: Memory | undefined): Opened {
  const known = memory && opened.get(memory);
  if (known) return known;
  const reading = valuesIn(Sheet.open(memory)[0]);
  const fresh = { ...reading, list: splitInstances(reading.instances) };
  if (memory) opened.set(memory, fresh);
  return fresh;
}

/** One expression at one place, with its values as of the last interval. */
class Series extends Member<ExpressionWork, ExpressionVerdict> implements Values {
  instances = 0;
  #failure: Failure | undefined = undefined;
  /** An interval has passed without a sample. */
  #isStale = false;
  #isTold = false;

  constructor(
    private readonly expression: ByInterval,
    place: Place,
  ) {
    super(place);
  }

  get job(): Job<ExpressionWork> {
    return this.expression.job;
  }

  get budget(): Budget {
    return this.expression.parts.resources;
  }

  override get lent(): Memory | undefined {
    return this.#isStale ? undefined : this.memory;
  }

  judged({ instances, failure, errors }: ExpressionVerdict): void {
    const { parts, definition, fault } = this.expression;
    if (this.memory) opened.delete(this.memory);
    this.instances = instances;
    this.#isStale = false;
    if (fault) parts.report(definition, reportOf(fault));
    else this.#log(failure);
    if (!errors) return;
    parts.report(definition, errors.last, errors.count);
    parts.resources.lacks += errors.lacks;
  }

  refused(lacks: number): void {
    const { parts, definition } = this.expression;
    this.#isStale = true;
    parts.resources.lacks += lacks;
    parts.report(definition, reportOf(TOO_MANY));
    this.#log(shortageOf(TOO_MANY));
  }

  /** The sample's end will show whether the device is slow or dead. */
  overran(): void {
    this.expression.parts.report(this.expression.definition, reportOf(TOO_SHORT));
    this.#isStale = this.instances > 0;
  }

  /** An expression with a fault has one instance, on which to show it. */
  next(after: Oid): Oid | undefined {
    if (this.expression.fault) return after === EMPTY_OID ? SCALAR_INDEX : undefined;
    const { list } = open(this.lent);
    return list[rowAfter(list, after)];
  }

  outcome(instance: Oid): InstanceResult {
    const { parts, definition, fault } = this.expression;
    if (fault) {
      parts.report(definition, reportOf(fault, instance));
      return fault;
    }
    const { complete, list, cells } = open(this.lent);
    if (!complete) return NO_VALUE;
    const row = rowAfter(list, instance) - 1;
    if (list[row] !== instance || cells.type(row) === NONE) return undefined;
    return cells.type(row) === PENDING ? NO_VALUE : cells.get(row);
  }

  trouble(): Trouble {
    const { complete, failure } = open(this.lent);
    return complete ? undefined : (failure ?? NO_VALUE);
  }

  shortage(): Failure | undefined {
    return open(this.lent).shortage;
  }

  stop(): void {
    this.expression.parts.services.sampler.remove(this);
    this.remember(undefined, 0);
  }

  #log(failure: Failure | undefined): void {
    if (this.#failure?.reason === failure?.reason) return;
    const wasTold = this.#isTold;
    this.#failure = failure;
    // The target's own alarm says it once for all its rules.
    this.#isTold = !this.expression.parts.services.unreachable.stands(this.place.target);
    const { log } = this.expression.parts.engine;
    const where = {
      ...describeRow(this.expression.definition.row),
      target: toText(this.expression.parts.services.targets.titleOf(this.place.target)),
    };
    if (failure) log[this.#isTold ? 'warn' : 'debug']({ ...where, ...failure }, 'an expression cannot be sampled');
    else if (wasTold) log.info(where, 'an expression is sampled again');
  }
}

/** An expression that is evaluated each interval: in the agent, or on each target of its tag. */
export class ByInterval implements Running {
  readonly root: Oid;
  readonly isForFleet: boolean;
  readonly #fleet: Fleet<Series>;
  #job: (Job<ExpressionWork> & { readonly depth: number | ExpressionError }) | undefined;

  constructor(
    readonly parts: Parts,
    readonly definition: Definition,
  ) {
    const { index, values } = definition.row;
    this.root = valueRoot(definition);
    this.isForFleet = values.dismandExpTargetTag !== '';
    const selector = {
      tag: values.dismandExpTargetTag,
      tagColumn: tagColumn(expExpressionTable, 'dismandExpTargetTag', index),
      context: '',
      contextWildcard: false,
      withDefaultContext: true,
    };
    this.#fleet = new Fleet(parts.services.targets, selector, (place, fleetSize) => {
      const series = new Series(this, place);
      parts.services.sampler.add(series, definition.intervalMs, fleetSize);
      return series;
    });
  }

  get fault(): ExpressionError | undefined {
    return this.parts.catalog.fault(this.definition);
  }

  /** It changes with the expressions that this one builds on. */
  get job(): Job<ExpressionWork> {
    const { work, writers } = this.definition;
    const depth = this.parts.catalog.depth(this.definition);
    if (this.#job?.depth === depth) return this.#job;
    this.#job =
      typeof depth === 'number'
        ? { work, writers, rank: depth, depth }
        : {
            work: { ...work, queries: [], fault: { reason: 'genErr', detail: depth.message } },
            writers,
            rank: 0,
            depth,
          };
    return this.#job;
  }

  in(context: Octets): Series | undefined {
    return this.#fleet.members.get(context === '' ? LOCAL.key : taggedKey(context, ''));
  }

  memberIn(context: Octets): Member | undefined {
    return this.in(context);
  }

  summary(): { last: string; due: number | undefined } {
    const all = [...this.#fleet.members.values()];
    const count = all.reduce((sum, { instances }) => sum + instances, 0);
    const only = count === 1 ? all.find(({ instances }) => instances === 1) : undefined;
    const sole =
      only &&
      open(only.lent)
        .list.map((instance) => only.outcome(instance))
        .find((outcome) => outcome !== undefined);
    const due = all.reduce((soonest, { seat }) => Math.min(soonest, seat?.due ?? soonest), Number.POSITIVE_INFINITY);
    const isNumber = sole !== NO_VALUE && !(sole instanceof ExpressionError) && isInteger(sole);
    return { last: isNumber ? String(sole) : `${count} instances`, due: Number.isFinite(due) ? due : undefined };
  }

  stop(): void {
    this.#fleet.stop();
  }
}
