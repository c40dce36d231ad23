// What a rule's clauses come to in one sample, instance by instance, for a person who asks why.
import type { Oid } from '../../snmp/oid.js';
import { splitInstances } from '../../snmp/sampling/instances.js';
import type { Reading } from '../../snmp/sampling/sample.js';
import type { Memory } from '../sheet.js';
import { examine } from './examine.js';
import { layoutOf } from './layout.js';
import { hasValue, LEFT_OUT, WRONG } from './record.js';
import type { Circumstances } from './scope.js';
import { valueAt } from './vectors.js';
import { Speaker } from './words.js';
import type { Phrase, RuleWork } from './work.js';

export interface Explained {
  readonly instance: Oid;
  /** Where the rule has one for it. */
  readonly label?: Phrase | undefined;
  readonly value: number | string | undefined;
  /** `left out` by `where`. */
  readonly state: 'alarm' | 'well' | 'left out' | 'no value';
}

/** `memory` is from before the sample. */
export function explainRule(
  work: RuleWork,
  memory: Memory | undefined,
  readings: readonly Reading[],
  circumstances: Circumstances,
): Explained[] {
  const { frame, findings } = examine(layoutOf(work), memory, readings, circumstances, false);
  const value = frame.evaluate(frame.scope.layout.value);
  const speaker = new Speaker(frame);
  return splitInstances(frame.sheet.instances).map((instance, row) => {
    const finding = findings[row] as number;
    const state =
      finding === LEFT_OUT ? 'left out' : !hasValue(finding) ? 'no value' : finding === WRONG ? 'alarm' : 'well';
    return { instance, label: speaker.label(row).label, value: valueAt(value, row), state };
  });
}
