// What every way of evaluating an expression offers to expValueTable.
import type { Member } from '../../fleet/member.js';
import type { ExpressionError } from '../../round/expression/errors.js';
import type { Failure } from '../../snmp/errors.js';
import type { Oid } from '../../snmp/oid.js';
import type { Datum, Octets } from '../../snmp/value.js';
import type { NO_VALUE } from '../../tables/objects.js';
import type { Definition } from './definition.js';

/** An error is one that this very read ran into. */
export type InstanceResult = Datum | typeof NO_VALUE | undefined | ExpressionError;

/** Why it is not known which instances there are. */
export type Trouble = Failure | typeof NO_VALUE | undefined;

/** One expression in one context. An instance is what follows 0.0 in expValueInstance, so 0 for a scalar. */
export interface Values {
  /** The next instance that may have a value; an empty one comes before all. */
  next(after: Oid): Oid | undefined;
  outcome(instance: Oid): InstanceResult;
  trouble(): Trouble;
  /** Why some instances went without a value, where a limit is to blame. */
  shortage?(): Failure | undefined;
}

export interface Running {
  readonly definition: Definition;
  /** What the names of its values start with. */
  readonly root: Oid;
  readonly isForFleet: boolean;
  in(context: Octets): Values | undefined;
  memberIn(context: Octets): Member | undefined;
  /** For one that runs by the interval: its latest values in words, and when it runs next. */
  summary?(): { last: string; due: number | undefined };
  stop(): void;
}
