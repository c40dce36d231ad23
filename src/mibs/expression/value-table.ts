import { ExpressionError, shortageOf } from '../../round/expression/errors.js';
import { VALUE_TAGS, VALUE_TYPES, type ValueType } from '../../round/expression/operand.js';
import { SnmpError } from '../../snmp/errors.js';
import { concat, isEncodable, type Oid, suffix } from '../../snmp/oid.js';
import { PENDING } from '../../snmp/sampling/cells.js';
import { type Entry, type Query, type Reading, readingOf } from '../../snmp/sampling/sample.js';
import type { Datum } from '../../snmp/value.js';
import { resumeAfter } from '../../tables/access.js';
import { type MibObject, NO_VALUE, type Scope } from '../../tables/objects.js';
import type { Catalog } from './catalog.js';
import type { Passes } from './passes.js';
import { valueColumnOid } from './tables.js';
import type { InstanceResult } from './values.js';

const columnName = (type: ValueType): string =>
  `expValue${type === 'objectId' ? 'Oid' : type.replace(/^./, (first) => first.toUpperCase())}Val`;

function datumOf(outcome: InstanceResult): Datum | undefined {
  if (!(outcome instanceof ExpressionError)) return outcome === NO_VALUE ? undefined : outcome;
  throw new SnmpError(shortageOf(outcome) ? 'resourceUnavailable' : 'genErr', outcome.message);
}

function valueColumn(valueType: ValueType, catalog: Catalog, passes: Passes): MibObject {
  const oid = valueColumnOid(valueType);
  const type = VALUE_TAGS[valueType];

  /** What the reader may not see is not evaluated, so its errors do not show either. */
  function* visibleAfter(start: Oid, within: Oid, { context, view }: Scope): Generator<Oid> {
    for (let from = resumeAfter(view, start); from?.startsWith(within); ) {
      const name = catalog.next(from, within, context);
      if (!name) return;
      if (view.contains(name) && isEncodable(name)) yield name;
      from = resumeAfter(view, name);
    }
  }

  return {
    name: columnName(valueType),
    oid,
    type,
    access: 'read-only',
    inEveryContext: true,
    get(instance, { context }) {
      passes.begin();
      return datumOf(catalog.outcome(concat(oid, instance), context));
    },
    next(instance, scope) {
      const start = concat(oid, instance);
      passes.begin(start);
      for (const name of visibleAfter(start, oid, scope)) {
        const datum = datumOf(catalog.outcome(name, scope.context));
        if (datum === undefined) continue;
        passes.pauseAt(name);
        return [suffix(name, oid), datum];
      }
      return undefined;
    },
    // For a trigger, an error in one instance must not hide the others, and no value for now is not absence.
    read(query: Query, scope: Scope): Reading {
      passes.begin();
      const { oid: root, wildcard } = query;
      const entries: Entry[] = [];
      let trouble = catalog.trouble(root, scope.context);
      let shortage = catalog.shortage(root, scope.context);
      for (const name of wildcard
        ? visibleAfter(root, root, scope)
        : [root].filter((one) => scope.view.contains(one))) {
        const outcome = catalog.outcome(name, scope.context);
        const isError = outcome instanceof ExpressionError;
        if (isError && !wildcard) trouble ??= { reason: 'genErr', detail: outcome.message };
        if (isError) shortage ??= shortageOf(outcome);
        if (outcome === NO_VALUE || isError) entries.push({ oid: name, type: PENDING, value: 0 });
        else if (outcome !== undefined) entries.push({ oid: name, type, value: outcome });
      }
      const outsideFleet = catalog.isOutsideFleet(root, scope.context);
      const failure = trouble === NO_VALUE ? undefined : trouble;
      return { ...readingOf(root, entries), outsideFleet, complete: !trouble, failure, shortage };
    },
  };
}

export const valueColumns = (catalog: Catalog, passes: Passes): MibObject[] =>
  VALUE_TYPES.map((type) => valueColumn(type, catalog, passes));
