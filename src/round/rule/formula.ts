// An expression of the rule language, with its names resolved. It is plain data, so it can be part of a plan.

import type { IndexObject } from '../../smi/definition.js';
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
  | 'log10'
  | 'before'
  | 'concat'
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
type Aggregate = 'sum' | 'avg' | 'count' | 'highest' | 'lowest';

/** One of the objects of an INDEX. */
export interface IndexPlace {
  readonly index: readonly IndexObject[];
  readonly at: number;
}

/** The optional fields that tell of tables are filled in when a rule is compiled. */
export type Formula =
  /** A number is finite. An OID and an IP address are text, in dotted form, as the values of such objects are. */
  | { readonly op: 'constant'; readonly value: number | string }
  /** A wildcard is a column, and anything else one instance. */
  | {
      readonly op: 'object';
      readonly oid: Oid;
      readonly wildcard: boolean;
      /** Its INDEX is the beginning of the rows'. */
      readonly isParent?: true;
      /** Where the device lacks it, it has this value. */
      readonly inIndex?: IndexPlace;
    }
  /** `name`, `address`, or one of the target's labels, in lower case. It is text. */
  | { readonly op: 'target'; readonly key: string }
  /** The rule's `value` clause. */
  | { readonly op: 'value' }
  /** Whether an RE2 pattern is found in the text. */
  | { readonly op: 'match'; readonly pattern: string; readonly args: readonly [Formula] }
  /** The instance's name. */
  | {
      readonly op: 'label';
      /** The first that has a text gives it. */
      readonly args?: readonly Formula[];
      /** Else the index does: `given`, and then the instance. */
      readonly row?: {
        readonly index: readonly IndexObject[] | undefined;
        readonly given: Oid;
        readonly isOfTable: boolean;
      };
    }
  /** Within an aggregate over the rows below: the value in the row above. */
  | { readonly op: 'above'; readonly args: readonly Formula[] }
  /** Its one argument is made of descriptions, so its value is kept from round to round. */
  | { readonly op: 'described'; readonly args: readonly Formula[] }
  /** Holds in the first sample after a reboot. */
  | { readonly op: 'rebooted' }
  /** An object of the row's INDEX, by its name. */
  | { readonly op: 'index'; readonly name: string; readonly inIndex?: IndexPlace }
  /** COLUMN[…]: the first is the column, and the others give its index. */
  | {
      readonly op: 'link';
      readonly args: readonly Formula[];
      readonly index?: readonly IndexObject[] | undefined;
      /** With it, the first is a formula over the rows of that table. */
      readonly table?: string;
    }
  /** With `windowMs`, it spans about that time. `changes` always has one. */
  | { readonly op: Lookback; readonly args: readonly Formula[]; readonly windowMs?: number }
  | {
      readonly op: Aggregate;
      readonly args: readonly Formula[];
      /** What it ranges over, if not the rule's own table. */
      readonly table?: string;
      /** Each row has its own rows there. */
      readonly isBelow?: true;
    }
  | { readonly op: Operator; readonly args: readonly Formula[] };

export type AggregateFormula = Extract<Formula, { op: Aggregate }>;
export type LinkFormula = Extract<Formula, { op: 'link' }>;
export type LabelFormula = Extract<Formula, { op: 'label' }>;

export type LookbackFormula = Extract<Formula, { op: Lookback }>;

export const isLookback = (op: string): op is Lookback => ['rate', 'delta', 'changed', 'changes'].includes(op);

export const isAggregate = (op: string): op is Aggregate => ['sum', 'avg', 'count', 'highest', 'lowest'].includes(op);

export const argumentsOf = (formula: Formula): readonly Formula[] => ('args' in formula && formula.args) || [];

const CONDITIONS = ['==', '!=', '<', '<=', '>', '>=', '&&', '||', '!', 'match', 'changed', 'rebooted'];

export const isCondition = ({ op }: Formula): boolean => CONDITIONS.includes(op);
