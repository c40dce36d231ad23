// The rows of a file's rules, as a manager creates them on another agent.

import { mteEventTable, mteObjectsTable, mteTriggerTable } from '../../mibs/event/tables.js';
import { expExpressionTable, expObjectTable } from '../../mibs/expression/tables.js';
import { lookupCtlTable } from '../../mibs/lookup/tables.js';
import { pingCtlTable } from '../../mibs/ping/tables.js';
import { dismandRuleTable } from '../../mibs/rule/tables.js';
import { schedTable } from '../../mibs/schedule/tables.js';
import { concat, type Oid } from '../../snmp/oid.js';
import { type Binding, Tag } from '../../snmp/value.js';
import type { ConfigRow } from '../../tables/row-request.js';
import { type RowAction, rowStatus } from '../../tables/row-status.js';
import { columnOid, type TableSpec } from '../../tables/table-spec.js';

/** What a row refers to comes before it. */
const RULE_TABLES: readonly TableSpec[] = [
  expExpressionTable,
  expObjectTable,
  pingCtlTable,
  lookupCtlTable,
  mteObjectsTable,
  mteEventTable,
  mteTriggerTable,
  dismandRuleTable,
  schedTable,
];

export interface RuleRow {
  readonly spec: TableSpec;
  readonly index: Oid;
  /** Without the RowStatus. */
  readonly bindings: readonly Binding[];
  readonly where: string;
}

export const statusOid = ({ spec, index }: RuleRow): Oid => concat(columnOid(spec.entry, spec.status?.id ?? 0), index);

export const columnsOf = ({ spec, index }: RuleRow): { oid: Oid; column: TableSpec['columns'][string] }[] =>
  Object.values(spec.columns).flatMap((column) =>
    column.internal ? [] : [{ oid: concat(columnOid(spec.entry, column.id), index), column }],
  );

export const valueIn = ({ bindings }: RuleRow, name: Oid): Binding | undefined =>
  bindings.find(({ oid }) => oid === name);

/** Agents differ in how far they pad BITS. The zeros at the end of an OID are arcs, and count. */
export const trimmed = (found: Pick<Binding, 'type' | 'value'> | undefined): unknown =>
  found?.type === Tag.octetString ? String(found.value).replace(/\0+$/, '') : found?.value;

export function ruleRows(rows: readonly ConfigRow[]): RuleRow[] {
  return RULE_TABLES.flatMap((spec) =>
    rows
      .filter(({ table }) => table === spec.name)
      .map(({ index, bindings, where }) => ({ spec, index, bindings: bindings.slice(0, -1), where })),
  );
}

const status = (row: RuleRow, action: Exclude<RowAction, 'otherColumn'>): Binding => ({
  oid: statusOid(row),
  type: rowStatus.type,
  value: rowStatus.encode(action),
});

/** The SETs that make a row, in the steps that snmpd needs: it has no dependent row until the parent's columns are in. */
export function creation(row: RuleRow, active = true): Binding[][] {
  if (row.spec === dismandRuleTable) return [[...row.bindings, status(row, active ? 'createAndGo' : 'createAndWait')]];
  const dependent = new Set(columnsOf(row).flatMap(({ oid, column }) => (column.dependent ? [oid] : [])));
  const [own, dependents] = [false, true].map((wanted) =>
    row.bindings.filter(({ oid }) => dependent.has(oid) === wanted),
  );
  return [[status(row, 'createAndWait')], own ?? [], dependents ?? [], active ? [status(row, 'active')] : []].filter(
    (step) => step.length > 0,
  );
}

/** The SETs that turn a row that exists into this one. A rule is edited in place, so that its alarms are not repeated. */
export function replacement(row: RuleRow, active = true): Binding[][] {
  if (row.spec === dismandRuleTable) return [[...row.bindings, status(row, active ? 'active' : 'notInService')]];
  return [...destruction(row), ...creation(row, active)];
}

/** RFC 3231 lets no enabled schedule be destroyed. */
export function destruction(row: RuleRow): Binding[][] {
  const { id, syntax } = schedTable.columns.schedAdminStatus;
  const disable = {
    oid: concat(columnOid(schedTable.entry, id), row.index),
    type: syntax.type,
    value: syntax.encode('disabled'),
  };
  return [...(row.spec === schedTable ? [[disable]] : []), [status(row, 'destroy')]];
}
