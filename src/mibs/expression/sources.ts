// Where an evaluation finds its objects: in the agent, in a device's sample, and in other expressions.

import { ExpressionError } from '../../round/expression/errors.js';
import { PENDING, type Source } from '../../round/expression/evaluator.js';
import { VALUE_TAGS, VALUE_TYPES } from '../../round/expression/operand.js';
import { concat, type Oid, pastSubtree, suffix } from '../../snmp/oid.js';
import type { Query, Reading } from '../../snmp/sample.js';
import { type Binding, isException, type Octets, type Tag, type Value } from '../../snmp/value.js';
import type { View } from '../../tables/access.js';
import { NO_VALUE } from '../../tables/objects.js';
import type { Registry } from '../../tables/registry.js';
import type { Catalog } from './catalog.js';
import { isExpressionValue } from './plan.js';
import { EXP_VALUE_ENTRY } from './tables.js';

export interface Objects {
  get(name: Oid): Value | typeof PENDING | undefined;
  /** The first name after `name` below `root`. */
  next(name: Oid, root: Oid): Oid | undefined;
}

export function agentObjects(registry: Registry, view: View): Objects {
  const scope = { context: '', view };
  const existing = (found: Binding): Binding | undefined => (isException(found.type) ? undefined : found);
  return {
    get(name) {
      const found = registry.settled(name, scope);
      return found === NO_VALUE ? PENDING : found;
    },
    next: (name, root) => existing(registry.next(name, scope, pastSubtree(root)))?.oid,
  };
}

/** The position of the first item whose `oid` is above the name. */
export function positionAfter(items: readonly { readonly oid: Oid }[], name: Oid): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >> 1;
    if ((items[middle]?.oid as Oid) <= name) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function sampledObjects(queries: readonly Query[], readings: readonly Reading[]): Objects {
  const byName = new Map(
    readings.flatMap(({ bindings, upTime }) =>
      bindings.map((binding, at) => [binding.oid, { ...binding, upTime: upTime?.[at] }] as const),
    ),
  );
  const walks = new Map(
    queries.flatMap(({ oid, wildcard }, at) => (wildcard ? [[oid, readings[at]?.bindings ?? []] as const] : [])),
  );
  return {
    get: (name) => byName.get(name),
    next(name, root) {
      const bindings = walks.get(root) ?? [];
      return bindings[positionAfter(bindings, name)]?.oid;
    },
  };
}

export interface Surroundings {
  readonly objects: Objects;
  readonly catalog: Catalog;
  readonly context: Octets;
  /** For other expressions' values. */
  readonly view: View;
  readonly time: number;
  readonly moment: object;
}

const tagOfValue = (name: Oid): Tag =>
  VALUE_TAGS[VALUE_TYPES[name.charCodeAt(EXP_VALUE_ENTRY.length) - 2] ?? 'counter32'];

export function sourceOf({ objects, catalog, context, view, time, moment }: Surroundings): Source {
  return {
    time,
    moment,
    get(name) {
      if (!isExpressionValue(name)) return objects.get(name);
      const outcome = view.contains(name) ? catalog.outcome(name, context) : undefined;
      // An error stays with the expression that has it.
      if (outcome instanceof ExpressionError) return PENDING;
      return outcome === undefined || outcome === PENDING ? outcome : { type: tagOfValue(name), value: outcome };
    },
    next(root, instance) {
      const name = concat(root, instance);
      const found = isExpressionValue(root) ? catalog.next(name, root, context) : objects.next(name, root);
      return found && suffix(found, root);
    },
  };
}
