// What a round is given, and what it gives back. All of it is plain data, so it can cross to a worker.

import type { Failure } from '../snmp/errors.js';
import type { Family } from '../snmp/family-view.js';
import type { Oid } from '../snmp/oid.js';
import type { Instances } from '../snmp/sampling/instances.js';
import type { Query } from '../snmp/sampling/sample.js';
import type { ExpressionVerdict, ExpressionWork } from './expression/work.js';
import type { Measure, Wanted } from './measures.js';
import type { RuleVerdict, RuleWork } from './rule/work.js';
import type { Memory } from './sheet.js';
import type { SurveyVerdict, SurveyWork } from './survey.js';
import type { TriggerVerdict, TriggerWork } from './trigger/work.js';

/** One row's part in a round. It is the same for all the row's targets. */
export type Work = TriggerWork | RuleWork | SurveyWork | ExpressionWork;
export type Verdict = TriggerVerdict | RuleVerdict | SurveyVerdict | ExpressionVerdict;

/** Rules count against the limit of triggers. */
export const budgetOf = ({ kind }: Work): 'trigger' | 'expression' => (kind === 'expression' ? kind : 'trigger');

/** An expression whose values lie in the memory at `slot`, under names that start with `root`. */
export interface Lender {
  readonly slot: number;
  readonly root: Oid;
}

/** Where the reading for one of a work's queries comes from. */
export type Input = {
  /** It holds only what is in each of these views. */
  readonly views?: readonly (readonly Family[])[];
} & (
  | { readonly query: number }
  | { readonly lenders: readonly Lender[]; readonly outsideFleet: boolean }
  | { readonly refusal: Failure }
);

export interface Step {
  readonly work: Work;
  readonly inputs: readonly Input[];
}

/** All that is due together on a device. Devices that have the same rules share one. */
export interface Plan {
  /** Equal plans have equal hashes, in any process. */
  readonly hash: string;
  /** Distinct, though one may lie inside another's subtree. */
  readonly queries: readonly Query[];
  /** They are read only when a judgement wants them. An input counts them after `queries`. */
  readonly spares: readonly Query[];
  readonly withSysUpTime: boolean;
  /** Each comes after the expressions that it reads. */
  readonly steps: readonly Step[];
}

/** What differs from one round to the next. Times are on the agent's monotonic clock. */
export interface RoundOptions {
  /** For each step: its deltas go on from its memory only if the sample began by then. */
  readonly continuesUntil: readonly number[];
  /** For each step: the size of its last verdict. */
  readonly sizes: readonly number[];
  /** The target's name, address and labels, where a rule uses them. */
  readonly facts?: Readonly<Record<string, string>> | undefined;
  /** For each step: the instances whose values somebody wants to see. Mostly there is no such list. */
  readonly wanted?: readonly (Wanted | null)[] | undefined;
  /** For each step: whether its standing alarms need new words. Mostly there is no such list. */
  readonly rewords?: readonly boolean[] | undefined;
  /** A notification prompted it, so it lies anywhere between two regular samples. */
  readonly isPrompted?: boolean | undefined;
  /** How many more instances triggers, and the deltas of expressions, may take on. */
  readonly room: Readonly<Record<ReturnType<typeof budgetOf>, number>>;
}

/** A spare query that a round needs: those rows of it, or all. */
export interface Want {
  readonly query: number;
  readonly rows: Instances | undefined;
}

export interface Judgement {
  /** One for each step. */
  readonly memory: readonly Memory[];
  readonly verdicts: readonly Verdict[];
  /** For each step, if the terms wanted any. */
  readonly measures?: readonly (readonly Measure[] | null)[] | undefined;
  readonly beganAt: number;
  /** The spares that the next round will most likely need too. */
  readonly regulars?: readonly Want[] | undefined;
  /** What the sample shows of the device: that it answers, why it does not, or nothing. */
  readonly health: 'up' | Failure | undefined;
}
