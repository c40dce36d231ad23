// Evaluates one formula on values that a person gives, by the same steps as a round.

import { examine } from '../round/rule/examine.js';
import type { Formula } from '../round/rule/formula.js';
import { layoutOf } from '../round/rule/layout.js';
import { listSheets } from '../round/rule/memory.js';
import { keyOf, objectsIn } from '../round/rule/program.js';
import { valueAt } from '../round/rule/vectors.js';
import { type Memory, Sheet } from '../round/sheet.js';
import type { Names } from '../smi/names.js';
import { child } from '../snmp/oid.js';
import { ABSENT, type Query, readingOf } from '../snmp/sampling/sample.js';
import { bind, type Value } from '../snmp/value.js';
import { compileRule } from './compile.js';
import { AT_ONCE } from './language/settings.js';

/** An object's values a second ago and now, one for each instance. */
export interface Given {
  readonly object: Query;
  readonly before: readonly Value[];
  readonly now: readonly Value[];
}

/** One result for each instance, or one for the device. */
export function evaluateFormula(
  formula: Formula,
  given: readonly Given[],
  facts: Readonly<Record<string, string>>,
  names: Names,
): (number | string | undefined)[] {
  const { work } = compileRule(
    {
      value: formula,
      when: { op: 'value' },
      where: undefined,
      until: undefined,
      label: undefined,
      say: undefined,
      periodMs: 1000,
      holdDown: AT_ONCE,
      settle: AT_ONCE,
      startup: true,
      severity: 'major',
      remindMs: 0,
      event: '',
      clear: '',
    },
    names,
  );
  const used = new Set(objectsIn(formula).map(keyOf));
  const unused = given.find(({ object }) => !used.has(keyOf(object)));
  if (unused) throw new Error(`the expression does not use ${names.nameOf(unused.object.oid)}`);
  const count = Math.max(1, ...given.map(({ now }) => now.length));
  let memory: Memory | undefined;
  let results: (number | string | undefined)[] = [];
  for (const [second, side] of (['before', 'now'] as const).entries()) {
    const readings = work.queries.map((query) => {
      const values = given.find(({ object }) => keyOf(object) === keyOf(query))?.[side];
      if (!values) return ABSENT;
      // A single value goes with every instance.
      const all = values.length === 1 && query.wildcard ? new Array<Value>(count).fill(values[0] as Value) : values;
      return readingOf(
        query.oid,
        all.map((value, at) => bind(query.wildcard ? child(query.oid, at + 1) : query.oid, value)),
      );
    });
    const time = second * 1000;
    const moment = { time, beganAt: time, sysUpTime: undefined, follows: true, clockShift: 0, facts };
    const { frame, sheets } = examine(layoutOf(work), memory, readings, { ...moment, want: () => undefined }, false);
    const vector = frame.evaluate(layoutOf(work).value);
    results = Array.from(vector.numbers, (_, row) => valueAt(vector, row));
    memory = Sheet.close(listSheets(sheets));
  }
  return results.length > 0 ? results : [undefined];
}
