import { ExpressionError } from '../../round/expression/errors.js';
import { PENDING } from '../../round/expression/evaluator.js';
import { VALUE_TAGS, VALUE_TYPES, type ValueType } from '../../round/expression/operand.js';
import { type Failure, SnmpError } from '../../snmp/errors.js';
import { concat, isEncodable, type Oid, suffix } from '../../snmp/oid.js';
import type { Query, Reading } from '../../snmp/sample.js';
import type { Binding, Datum } from '../../snmp/value.js';
import { resumeAfter } from '../../tables/access.js';
import type { MibObject, Scope } from '../../tables/objects.js';
import type { Catalog } from './catalog.js';
import type { Passes } from './passes.js';
import { valueColumnOid } from './tables.js';
import { type Outcome, shortageOf } from './values.js';

const columnName = (type: ValueType): string =>
  `expValue${type === 'objectId' ? 'Oid' : type.replace(/^./, (first) => first.toUpperCase())}Val`;

function datumOf(outcome: Outcome): Datum | undefined {
  if (!(outcome instanceof ExpressionError)) return outcome === PENDING ? undefined : outcome;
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
      const bindings: Binding[] = [];
      const pending: Oid[] = [];
      let trouble = catalog.trouble(query.oid, scope.context);
      let shortage: Failure | undefined;
      for (const name of query.wildcard ? visibleAfter(query.oid, query.oid, scope) : [query.oid]) {
        const outcome = catalog.outcome(name, scope.context);
        if (outcome instanceof ExpressionError && !query.wildcard)
          trouble ??= { reason: 'genErr', detail: outcome.message };
        if (outcome instanceof ExpressionError) shortage ??= shortageOf(outcome);
        if (outcome === PENDING || outcome instanceof ExpressionError) pending.push(name);
        else if (outcome !== undefined) bindings.push({ oid: name, type, value: outcome });
      }
      trouble ??= shortage ?? catalog.shortage(query.oid, scope.context);
      const outsideFleet = catalog.isOutsideFleet(query.oid, scope.context);
      return {
        bindings,
        pending,
        outsideFleet,
        complete: !trouble,
        failure: trouble === PENDING ? undefined : trouble,
      };
    },
  };
}

export const valueColumns = (catalog: Catalog, passes: Passes): MibObject[] =>
  VALUE_TYPES.map((type) => valueColumn(type, catalog, passes));
