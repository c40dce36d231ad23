// DISMAN-EXPRESSION-MIB (RFC 2982).

import { choiceValue } from '../../fleet/targets/tables.js';
import { compile } from '../../round/expression/compile.js';
import { ExpressionError } from '../../round/expression/errors.js';
import { VALUE_TYPES, type ValueType } from '../../round/expression/operand.js';
import { DISMAND_EXP_ENTRY } from '../../smi/dismand-oids.js';
import { SnmpError } from '../../snmp/errors.js';
import { child, type Oid, oid, SYS_UP_TIME_INSTANCE, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import {
  adminString,
  integer32,
  labels,
  objectId,
  octetString,
  restricted,
  type Syntax,
  truthValue,
  unsigned32,
} from '../../tables/syntax.js';
import { integerIndex, stringIndex } from '../../tables/table-index.js';
import { column, columnGroup, defineScalars, defineTable, type RowOf, type ValuesOf } from '../../tables/table-spec.js';

const EXPRESSION_OBJECTS = oid('1.3.6.1.2.1.90.1');
export const EXP_RESOURCE = child(EXPRESSION_OBJECTS, 1);
export const EXP_DEFINE = child(EXPRESSION_OBJECTS, 2);
export const EXP_VALUE_ENTRY = child(EXPRESSION_OBJECTS, 3, 1, 1);

export const valueColumnOid = (type: ValueType): Oid => child(EXP_VALUE_ENTRY, VALUE_TYPES.indexOf(type) + 2);

export class RefusedExpression extends SnmpError {
  constructor(readonly error: ExpressionError) {
    super('wrongValue', `has ${error.code} at character ${error.position}: ${error.message}`);
  }
}

export const MAX_EXPRESSION_BYTES = 1024;

const text = octetString(1, MAX_EXPRESSION_BYTES);

const expressionText: Syntax<Octets> = {
  ...text,
  decode(datum) {
    const octets = text.decode(datum);
    try {
      compile(octets);
    } catch (error) {
      throw error instanceof ExpressionError ? new RefusedExpression(error) : error;
    }
    return octets;
  },
};

export const expResource = defineScalars('expResource', EXP_RESOURCE, {
  expResourceDeltaMinimum: column(
    1,
    restricted(integer32(-1, 600), (seconds) => seconds !== 0, 'cannot be 0'),
    1,
  ),
  expResourceDeltaWildcardInstanceMaximum: column(2, unsigned32(), 0),
});

const OWNER_AND_NAME = [stringIndex(0, 32), stringIndex(1, 32)];

export const expExpressionTable = defineTable({
  name: 'expExpressionTable',
  entry: child(EXP_DEFINE, 1, 1),
  index: OWNER_AND_NAME,
  columns: {
    expExpression: column(3, expressionText),
    expExpressionValueType: column(4, labels(...VALUE_TYPES), 'counter32'),
    expExpressionComment: column(5, adminString(), ''),
    expExpressionDeltaInterval: column(6, integer32(0, 86_400), 0),
    dismandExpTargetTag: column(child(DISMAND_EXP_ENTRY, 1), choiceValue, ''),
  },
  status: { name: 'expExpressionEntryStatus', id: 9 },
});

export const expObjectTable = defineTable({
  name: 'expObjectTable',
  entry: child(EXP_DEFINE, 3, 1),
  index: [...OWNER_AND_NAME, integerIndex()],
  columns: {
    expObjectID: column(2, objectId),
    expObjectIDWildcard: column(3, truthValue, false),
    expObjectSampleType: column(4, labels('absoluteValue', 'deltaValue', 'changedValue'), 'absoluteValue'),
    ...columnGroup(
      { dependent: 'delta' },
      {
        expObjectDeltaDiscontinuityID: column(5, objectId, SYS_UP_TIME_INSTANCE),
        expObjectDiscontinuityIDWildcard: column(6, truthValue, false),
        expObjectDiscontinuityIDType: column(7, labels('timeTicks', 'timeStamp', 'dateAndTime'), 'timeTicks'),
      },
    ),
    expObjectConditional: column(8, objectId, ZERO_DOT_ZERO),
    expObjectConditionalWildcard: column(9, truthValue, false),
  },
  status: { name: 'expObjectEntryStatus', id: 10 },
  dependents: (values) => (values.expObjectSampleType === 'absoluteValue' ? [] : ['delta']),
});

export type ExpressionRow = RowOf<typeof expExpressionTable>;
export type ObjectRow = RowOf<typeof expObjectTable>;
export type ObjectValues = ValuesOf<typeof expObjectTable>;
