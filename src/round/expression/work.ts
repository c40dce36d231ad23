// An expression's part in a round.
import type { Failure } from '../../snmp/errors.js';
import type { Query } from '../../snmp/sampling/sample.js';
import type { Octets } from '../../snmp/value.js';
import type { DiscontinuityType } from '../delta.js';
import type { ErrorReport } from './errors.js';
import type { ValueType } from './operand.js';

/** A row of expObjectTable. Its objects are positions in the work's queries. */
export interface ObjectUse {
  readonly query: number;
  readonly sampleType: 'absoluteValue' | 'deltaValue' | 'changedValue';
  readonly conditional?: number | undefined;
  /** Other than sysUpTime, which is always checked. */
  readonly marker?: { readonly query: number; readonly kind: DiscontinuityType } | undefined;
}

export interface ExpressionWork {
  readonly kind: 'expression';
  readonly text: Octets;
  readonly type: ValueType;
  /** By the n of $n. */
  readonly objects: Readonly<Record<number, ObjectUse>>;
  readonly queries: readonly Query[];
  readonly hasDeltas: boolean;
  /** What keeps it from being evaluated at all. */
  readonly fault?: Failure | undefined;
}

export interface ExpressionVerdict {
  /** Its wildcarded delta instances, as expResource counts them. */
  readonly size: number;
  readonly instances: number;
  /** Why its objects could not be read, or else the limit that left some instances without a value. */
  readonly failure?: Failure | undefined;
  readonly errors?: { readonly count: number; readonly lacks: number; readonly last: ErrorReport } | undefined;
}
