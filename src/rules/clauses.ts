import type { Severity } from '../alarms/alarm.js';
import type { Formula } from '../round/rule/formula.js';
import type { HoldDown } from '../round/rule/work.js';
import type { Octets } from '../snmp/value.js';

/** Text, with formulas to be filled in. */
export type Template = readonly (string | Formula)[];

/** What dismandRuleText says. */
export interface Clauses {
  readonly periodMs: number;
  /** The name of the readings that it is about. */
  readonly of?: string | undefined;
  /** That of the reading. */
  readonly device?: Formula | undefined;
  readonly where: Formula | undefined;
  /** As given, or else the first object of `when`; the aggregate, rate, delta or first around that object, if there is one. */
  readonly value: Formula;
  readonly when: Formula;
  readonly until: Formula | undefined;
  /** To raise, and to recover. */
  readonly holdDown: HoldDown;
  readonly settle: HoldDown;
  readonly startup: boolean;
  /** With `startup` false: the instances that may raise an alarm all the same. */
  readonly startupIf?: Formula | undefined;
  /** Objects that hardly change. With any, the rule asks a device only for the rows that it needs. */
  readonly descriptions?: readonly Formula[] | undefined;
  /** A notification from a device has it sampled there at once. */
  readonly prompt?: boolean | undefined;
  readonly severity: Severity;
  readonly label: Formula | undefined;
  readonly say: Template | undefined;
  /** 0 for no reminders. */
  readonly remindMs: number;
  /** Names of events; empty for none. */
  readonly event: Octets;
  readonly clear: Octets;
}

/** A mistake in a rule, or a doubt about it. */
export interface Remark {
  /** Of the rule's text, from 1. 0 where no line is to blame. */
  readonly line: number;
  /** It names the word and the likely fix. */
  readonly message: string;
}

export interface Parsed {
  /** Undefined if there is any mistake. */
  readonly clauses: Clauses | undefined;
  readonly mistakes: readonly Remark[];
  readonly warnings: readonly Remark[];
}
