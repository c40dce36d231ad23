import { accumulates, allVariables, compile } from '../../round/expression/compile.js';
import { ExpressionError } from '../../round/expression/errors.js';
import type { ExpressionWork, ObjectUse } from '../../round/expression/work.js';
import { concat, type Oid, SYS_UP_TIME_INSTANCE, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import type { Query } from '../../snmp/sampling/sample.js';
import { joinWriters, type Writers } from '../../tables/access.js';
import { EXP_VALUE_ENTRY, type ExpressionRow, type ObjectRow, type ObjectValues, valueColumnOid } from './tables.js';

const DEFAULT_FLEET_INTERVAL = 60;

/** An active expression with its objects, as far as that can be worked out without reading anything. */
export interface Definition {
  readonly row: ExpressionRow;
  readonly work: ExpressionWork;
  readonly writers: Writers;
  /** The queries that reach into expValueTable. */
  readonly dependencies: readonly Query[];
  /** 0 for evaluation on read. */
  readonly intervalMs: number;
  readonly undefinedObject: ExpressionError | undefined;
}

/** Adds what the object reads to `queries`. */
function useOf(object: ObjectValues, queries: Query[]): ObjectUse {
  const {
    expObjectConditional: condition,
    expObjectDeltaDiscontinuityID: marker,
    expObjectSampleType: sampleType,
  } = object;
  const add = (oid: Oid, wildcard: boolean): number => queries.push({ oid, wildcard }) - 1;
  const hasMarker = marker !== SYS_UP_TIME_INSTANCE && sampleType !== 'absoluteValue';
  return {
    query: add(object.expObjectID, object.expObjectIDWildcard),
    sampleType,
    conditional: condition === ZERO_DOT_ZERO ? undefined : add(condition, object.expObjectConditionalWildcard),
    marker: hasMarker
      ? { query: add(marker, object.expObjectDiscontinuityIDWildcard), kind: object.expObjectDiscontinuityIDType }
      : undefined,
  };
}

/** What the names of an expression's values start with. */
export const valueRoot = ({ row }: Definition): Oid =>
  concat(concat(valueColumnOid(row.values.expExpressionValueType), row.index), ZERO_DOT_ZERO);

export const isExpressionValue = (name: Oid): boolean =>
  name.length > EXP_VALUE_ENTRY.length && name.startsWith(EXP_VALUE_ENTRY);

/** Undefined unless all of the rows are active. */
export function definitionOf(row: ExpressionRow, objectRows: readonly ObjectRow[]): Definition | undefined {
  if ([row, ...objectRows].some(({ status }) => status !== 'active')) return undefined;
  const program = compile(row.values.expExpression);
  const variables = allVariables(program);
  const used = objectRows.filter(({ keys }) => variables.some(({ number }) => number === keys[2]));
  const queries: Query[] = [];
  const objects = Object.fromEntries(used.map(({ keys, values }) => [keys[2] as number, useOf(values, queries)]));
  const missing = variables.find(({ number }) => !objects[number]);
  const hasDeltas = used.some(({ values }) => values.expObjectSampleType !== 'absoluteValue');
  const { expExpressionDeltaInterval: interval, dismandExpTargetTag: tag } = row.values;
  const seconds = tag !== '' ? interval || DEFAULT_FLEET_INTERVAL : hasDeltas || accumulates(program) ? interval : 0;
  return {
    row,
    work: {
      kind: 'expression',
      text: row.values.expExpression,
      type: row.values.expExpressionValueType,
      objects,
      queries,
      hasDeltas,
    },
    writers: joinWriters(row.writers, ...used.map(({ writers }) => writers)),
    dependencies: queries.filter(
      ({ oid, wildcard }) => isExpressionValue(oid) || (tag === '' && wildcard && EXP_VALUE_ENTRY.startsWith(oid)),
    ),
    intervalMs: seconds * 1000,
    undefinedObject:
      missing && new ExpressionError('undefinedObjectIndex', missing.position, `there is no object ${missing.number}`),
  };
}
