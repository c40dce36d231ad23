import { accumulates, allVariables, compile, type Program } from '../../round/expression/compile.js';
import { ExpressionError } from '../../round/expression/errors.js';
import { type Oid, SYS_UP_TIME_INSTANCE, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import type { Query } from '../../snmp/sample.js';
import { joinWriters, type Writers } from '../../tables/access.js';
import { EXP_VALUE_ENTRY, type ExpressionRow, type ObjectRow, type ObjectValues } from './tables.js';

const DEFAULT_FLEET_INTERVAL = 60;

/** An active expression with its objects, as far as that can be worked out without reading anything. */
export interface Plan {
  readonly row: ExpressionRow;
  readonly program: Program;
  readonly objects: ReadonlyMap<number, ObjectValues>;
  readonly writers: Writers;
  /** What is read, other expressions' values aside. No value can be had without all but the markers. */
  readonly queries: readonly (Query & { readonly isMarker: boolean })[];
  /** The queries that reach into expValueTable. */
  readonly dependencies: readonly Query[];
  readonly hasDeltas: boolean;
  /** 0 for evaluation on read. */
  readonly intervalMs: number;
  readonly undefinedObject: ExpressionError | undefined;
}

function queriesOf(object: ObjectValues): Plan['queries'] {
  const { expObjectConditional: condition, expObjectDeltaDiscontinuityID: marker } = object;
  return [
    { oid: object.expObjectID, wildcard: object.expObjectIDWildcard, isMarker: false },
    ...(condition === ZERO_DOT_ZERO
      ? []
      : [{ oid: condition, wildcard: object.expObjectConditionalWildcard, isMarker: false }]),
    ...(marker === SYS_UP_TIME_INSTANCE
      ? []
      : [{ oid: marker, wildcard: object.expObjectDiscontinuityIDWildcard, isMarker: true }]),
  ];
}

export const isExpressionValue = (name: Oid): boolean =>
  name.length > EXP_VALUE_ENTRY.length && name.startsWith(EXP_VALUE_ENTRY);

/** Undefined unless all of the rows are active. */
export function planOf(row: ExpressionRow, objectRows: readonly ObjectRow[]): Plan | undefined {
  if ([row, ...objectRows].some(({ status }) => status !== 'active')) return undefined;
  const program = compile(row.values.expExpression);
  const variables = allVariables(program);
  const used = objectRows.filter(({ keys }) => variables.some(({ number }) => number === keys[2]));
  const objects = new Map(used.map(({ keys, values }) => [keys[2] as number, values]));
  const missing = variables.find(({ number }) => !objects.has(number));
  const queries = used.flatMap(({ values }) => queriesOf(values));
  const hasDeltas = used.some(({ values }) => values.expObjectSampleType !== 'absoluteValue');
  const { expExpressionDeltaInterval: interval, dismandExpTargetTag: tag } = row.values;
  const seconds = tag !== '' ? interval || DEFAULT_FLEET_INTERVAL : hasDeltas || accumulates(program) ? interval : 0;
  return {
    row,
    program,
    objects,
    writers: joinWriters(row.writers, ...used.map(({ writers }) => writers)),
    queries: queries.filter(({ oid }) => !isExpressionValue(oid)),
    dependencies: queries.filter(
      ({ oid, wildcard }) => isExpressionValue(oid) || (tag === '' && wildcard && EXP_VALUE_ENTRY.startsWith(oid)),
    ),
    hasDeltas,
    intervalMs: seconds * 1000,
    undefinedObject:
      missing && new ExpressionError('undefinedObjectIndex', missing.position, `there is no object ${missing.number}`),
  };
}
