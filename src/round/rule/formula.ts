// An expression of the rule language, with its names resolved. It is plain data, so it can be part of a plan.

import type { Oid } from '../../snmp/oid.js';

/** A condition is 1, 0, or has no value. */
export type Operator =
  | '+'
  | '-'
  | '*'
  | '/'
  | '%'
  | 'neg'
  | '=='
  | '!='
  | '<'
  | '<='
  | '>'
  | '>='
  | '&&'
  | '||'
  | '!'
  | 'abs'
  | 'pow'
  | 'min'
  | 'max'
  | 'number'
  | 'unsigned'
  | 'first'
  | 'if';

/** These look back at earlier samples. */
export type Lookback = 'rate' | 'delta' | 'changed' | 'changes';

/** These look at all of a device's instances. */
export type Aggregate = 'sum' | 'avg' | 'count' | 'highest' | 'lowest';

export type Formula =
  /** A number is finite. An OID and an IP address are text, in dotted form, as the values of such objects are. */
  | { readonly op: 'constant'; readonly value: number | string }
  /** A wildcard is a column, and anything else one instance. */
  | { readonly op: 'object'; readonly oid: Oid; readonly wildcard: boolean }
  /** `name`, `address`, or one of the target's labels, in lower case. It is text. */
  | { readonly op: 'target'; readonly key: string }
  /** The rule's `value` clause. */
  | { readonly op: 'value' }
  /** Whether an RE2 pattern is found in the text. */
  | { readonly op: 'match'; readonly pattern: string; readonly args: readonly [Formula] }
  /** The instance's name. */
  | { readonly op: 'label' }
  /** Holds in the first sample after a reboot. */
  | { readonly op: 'rebooted' }
  /** An object of the row's INDEX, by its name. */
  | { readonly op: 'index'; readonly name: string }
  /** COLUMN[…]: the first is the column, and the others give its index. */
  | { readonly op: 'link'; readonly args: readonly Formula[] }
  /** With `windowMs`, it spans about that time. `changes` always has one. */
  | { readonly op: Lookback; readonly args: readonly Formula[]; readonly windowMs?: number }
  | { readonly op: Operator | Aggregate; readonly args: readonly Formula[] };

export type LookbackFormula = Extract<Formula, { op: Lookback }>;

export const isLookback = (op: string): op is Lookback => ['rate', 'delta', 'changed', 'changes'].includes(op);

export const isAggregate = (op: string): op is Aggregate => ['sum', 'avg', 'count', 'highest', 'lowest'].includes(op);

export const argumentsOf = (formula: Formula): readonly Formula[] => ('args' in formula ? formula.args : []);

const CONDITIONS = ['==', '!=', '<', '<=', '>', '>=', '&&', '||', '!', 'match', 'changed', 'rebooted'];

export const isCondition = ({ op }: Formula): boolean => CONDITIONS.includes(op);
