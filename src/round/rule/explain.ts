// What a rule's clauses come to in one sample, instance by instance, for a person who asks why.

import type { Oid } from '../../snmp/oid.js';
import { splitInstances } from '../../snmp/sampling/instances.js';
import type { Reading } from '../../snmp/sampling/sample.js';
import { type Memory, Sheet } from '../sheet.js';
import type { TriggerWork } from '../trigger/work.js';
import { type Circumstances, framesOf } from './judge-rule.js';
import { layoutOf } from './layout.js';
import { isTrue, valueAt } from './vectors.js';

export interface Explained {
  readonly instance: Oid;
  readonly value: number | string | undefined;
  /** `left out` by `where`. */
  readonly state: 'alarm' | 'well' | 'left out' | 'no value';
}

/** `memory` is from before the sample. */
export function explainRule(
  work: TriggerWork,
  memory: Memory | undefined,
  readings: readonly Reading[],
  circumstances: Circumstances,
): Explained[] {
  const [frame] = framesOf(work, Sheet.open(memory).slice(1), readings, circumstances);
  const layout = layoutOf(work);
  const [value, when] = [frame.evaluate(layout.value), frame.evaluate(layout.when).numbers];
  return splitInstances(frame.sheet.instances).map((instance, row) => {
    const [filter = 1, holds = Number.NaN] = [frame.watched?.numbers[row], when[row]];
    const state =
      filter === 0 ? 'left out' : Number.isNaN(filter + holds) ? 'no value' : isTrue(holds) ? 'alarm' : 'well';
    return { instance, value: valueAt(value, row), state };
  });
}
