// A rule's part in a round.

import type { Syntax } from '../../smi/definition.js';
import type { Oid } from '../../snmp/oid.js';
import type { Query } from '../../snmp/sampling/sample.js';
import type { WatchVerdict } from '../verdict.js';
import type { Formula } from './formula.js';
import type { ObjectFormula } from './program.js';

export interface RuleQuery extends Query {
  /** It is read only when a round wants it. */
  readonly isSpare?: true;
  /** What its MIB says of its values. */
  readonly syntax?: Syntax | undefined;
}

/** What `for` or `settle` asks: so many samples running, over at least so much time. */
export interface HoldDown {
  readonly samples: number;
  readonly ms: number;
}

export interface RuleWork {
  readonly kind: 'rule';
  /** The first is the rule's subject. */
  readonly queries: readonly [RuleQuery, ...RuleQuery[]];
  /** It must know of reboots, for its counters or because its rows may move. */
  readonly hasDeltas: boolean;
  /** It names descriptions, and asks for its spare columns by the row. */
  readonly asksByRow?: true;
  readonly where: Formula | undefined;
  readonly value: Formula;
  readonly when: Formula;
  readonly until: Formula | undefined;
  /** The first of these that has a text names a row. With none, its index does. */
  readonly names: readonly Formula[];
  /** The same, for what an alarm calls the row. */
  readonly labels: readonly Formula[];
  /** What `say` has in braces. */
  readonly said: readonly Formula[];
  /** ifCounterDiscontinuityTime, for a rule on ports' counters. */
  readonly marker: ObjectFormula | undefined;
  /** Whether it has an alarm for each instance of a table, or one for the device. */
  readonly hasInstances: boolean;
  readonly usesTarget: boolean;
  readonly holdDown: HoldDown;
  readonly settle: HoldDown;
  readonly startup: boolean;
  /** Without `startup`: the rows that may raise an alarm though they were never well. */
  readonly startupIf?: Formula | undefined;
}

/** A text, or an OID, whose name only the agent knows. */
export type Phrase = string | readonly [Oid];

/** What an alarm says of its row. */
export interface Words {
  readonly label: Phrase | undefined;
  /** Which of the work's `labels` gave that. */
  readonly labelFrom: number;
  readonly value: Phrase | undefined;
  /** In decimal, where the value is an integer. */
  readonly integer: string;
  readonly said: readonly (Phrase | undefined)[];
  /** The instances that links have led to: for the label, and for the rest. */
  readonly linked?: readonly [label: readonly Oid[], others: readonly Oid[]] | undefined;
  /** The value, as an event tells it. */
  readonly rounded: number;
}

/** What became of one alarm in one round. */
export interface RuleTransition {
  /** One that `stands` is worded again on request. One that has `moved` may have another instance or name. */
  readonly state: 'raised' | 'recovered' | 'withdrawn' | 'stands' | 'moved';
  /** Tells the alarms of a watch apart, whatever becomes of their rows' indexes. */
  readonly ticket: number;
  readonly instance: Oid;
  /** The hash of the row's name, if that is its own. */
  readonly name: number | undefined;
  readonly words?: Words | undefined;
}

export interface RuleVerdict extends WatchVerdict {
  readonly transitions?: readonly RuleTransition[] | undefined;
  /** What must outlast a restart may have changed. */
  readonly mustStore?: true | undefined;
  /** A row's hold-down, or its `settle`, waits for more samples and not only for time. */
  readonly isCounting?: true | undefined;
}

export const isTimed = ({ holdDown, settle }: RuleWork): boolean => holdDown.ms > 0 || settle.ms > 0;
