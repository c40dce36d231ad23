import type { ValueType } from '../../round/expression/operand.js';

/** What the config file and the commands need to know of a name. */
export interface Definition {
  readonly name: string;
  readonly module: string;
  /** Dotted. In a module that is not yet linked, it starts with the name of the parent. */
  readonly oid: string;
  /** For scalars and columns. */
  readonly type?: ValueType;
  /** The parts of the index: 0 for a scalar. */
  readonly indexes?: number;
  readonly labels?: Readonly<Record<string, number>>;
  /** For notifications. */
  readonly objects?: readonly string[];
}
