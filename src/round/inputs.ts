// The reading that a step gets for each of its queries.

import { memoized } from '../base/memoized.js';
import { FamilyView } from '../snmp/family-view.js';
import type { Oid } from '../snmp/oid.js';
import {
  entriesOf,
  failedReading,
  type Query,
  type Reading,
  readingOf,
  type Sample,
  UNASKED,
} from '../snmp/sampling/sample.js';
import type { Input, Lender, Step } from './plan.js';

const viewsOf = memoized(({ views = [] }: Input) => views.map((families) => new FamilyView(families)));

function within(input: Input, { oid }: Query, reading: Reading): Reading {
  const views = viewsOf(input);
  const visible = entriesOf(oid, reading).filter((entry) => views.every((view) => view.contains(entry.oid)));
  const { instances, count, cells } = readingOf(oid, visible);
  return { ...reading, instances, count, cells, stamps: undefined };
}

/** What a query of expValueTable finds, which may be a part of one expression's values, or those of several. */
function lent(
  { oid, wildcard }: Query,
  lenders: readonly Lender[],
  outsideFleet: boolean,
  valuesAt: (slot: number) => Reading,
): Reading {
  const [first] = lenders;
  if (wildcard && first?.root === oid) return valuesAt(first.slot);
  const readings = lenders.map(({ slot }) => valuesAt(slot));
  const isAsked = (name: Oid): boolean => (wildcard ? name !== oid && name.startsWith(oid) : name === oid);
  const entries = lenders
    .flatMap(({ root }, at) => entriesOf(root, readings[at] as Reading))
    .filter((entry) => isAsked(entry.oid));
  return {
    ...readingOf(oid, entries),
    complete: readings.every(({ complete }) => complete),
    failure: readings.find(({ failure }) => failure)?.failure,
    shortage: readings.find(({ shortage }) => shortage)?.shortage,
    outsideFleet: outsideFleet || readings.some((reading) => reading.outsideFleet),
  };
}

/** Some rows of a column serve only a rule that asks by the row. */
export function readingsFor({ work, inputs }: Step, sample: Sample, valuesAt: (slot: number) => Reading): Reading[] {
  return inputs.map((input, at) => {
    if ('refusal' in input) return failedReading(input.refusal);
    const query = work.queries[at] as Query;
    const reading =
      'query' in input
        ? (sample.readings[input.query] ?? UNASKED)
        : lent(query, input.lenders, input.outsideFleet, valuesAt);
    if (reading.isPartial && (input.views || work.kind !== 'rule' || !work.asksByRow)) return UNASKED;
    return input.views && reading !== UNASKED ? within(input, query, reading) : reading;
  });
}
