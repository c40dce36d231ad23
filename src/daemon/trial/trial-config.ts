// A config file as a trial runs it: it acts on nothing, tells nobody, and waits for no hold-down.

import type { Config } from '../../config/config.js';
import { cut, distinctName } from '../../config/rules/long-names.js';
import { snmpNotifyTable } from '../../fleet/targets/tables.js';
import { mteTriggerTable } from '../../mibs/event/tables.js';
import { expExpressionTable, expObjectTable } from '../../mibs/expression/tables.js';
import { dismandRuleTable } from '../../mibs/rule/tables.js';
import { unknown } from '../../smi/spelling.js';
import type { Binding } from '../../snmp/value.js';
import { type Octets, toText } from '../../snmp/value.js';
import type { ConfigRow } from '../../tables/row-request.js';
import { rowRequest } from '../../tables/row-request.js';
import { UINT32_MAX } from '../../tables/syntax.js';
import { decodeIndex } from '../../tables/table-index.js';
import { type Column, columnOid, type TableSpec } from '../../tables/table-spec.js';

/** The tag of all recordings. */
export const RECORDED = '_recorded';

const WATCHING = [dismandRuleTable, mteTriggerTable, expExpressionTable, expObjectTable].map(({ name }) => name);
const isOfTarget = ({ table }: ConfigRow): boolean =>
  /^snmp(Target|Community)/.test(table) || table === snmpNotifyTable.name;

function edited(row: ConfigRow, spec: TableSpec, column: string, edit: (old: never) => Octets | number): ConfigRow {
  if (row.table !== spec.name) return row;
  const root = columnOid(spec.entry, (spec.columns[column] as Column<unknown>).id);
  const bindings = row.bindings.map((one) =>
    one.oid.startsWith(root) ? { ...one, value: edit(one.value as never) } : one,
  );
  return { ...row, bindings };
}

function withoutHoldDown(row: ConfigRow): ConfigRow {
  const rule = edited(row, dismandRuleTable, 'dismandRuleText', (text: Octets) => text.replace(/^for .*$/m, ''));
  return edited(rule, mteTriggerTable, 'dismandTriggerHoldDown', () => 1);
}

/** A trigger keeps the values that it has tested only if it reminds, so in a trial each does, but never in time. */
function keepingValues(row: ConfigRow): ConfigRow {
  if (row.table !== mteTriggerTable.name) return row;
  const keys = decodeIndex(mteTriggerTable.index, row.index) ?? [];
  const [never] = rowRequest(mteTriggerTable, keys, { dismandTriggerRemindInterval: UINT32_MAX }).bindings as [Binding];
  return { ...row, bindings: [never, ...row.bindings.filter(({ oid }) => oid !== never.oid)] };
}

function onRecordings(row: ConfigRow): ConfigRow {
  const retag = (tag: Octets): Octets => tag && RECORDED;
  const rule = edited(row, dismandRuleTable, 'dismandRuleTargetTag', retag);
  const trigger = edited(rule, mteTriggerTable, 'mteTriggerTargetTag', retag);
  return edited(trigger, expExpressionTable, 'dismandExpTargetTag', retag);
}

/** With only the rules and triggers of this name, and the copies that `use` has made for other tags. */
export function withOnlyRule(config: Config, name: string): Config {
  const namesOf = ({ table, index, shippedName }: ConfigRow): string[] => {
    const spec = [dismandRuleTable, mteTriggerTable].find((one) => one.name === table);
    return spec ? [toText(decodeIndex(spec.index, index)?.[1] as Octets), ...(shippedName ? [shippedName] : [])] : [];
  };
  const wanted = [distinctName(name), cut(name)].map(toText);
  const isChosen = (row: ConfigRow): boolean => namesOf(row).some((one) => wanted.includes(one));
  if (!config.rows.some(isChosen)) throw unknown('rule', name, config.rows.flatMap(namesOf));
  return { ...config, rows: config.rows.filter((row) => namesOf(row).length === 0 || isChosen(row)) };
}

/** `recordings` has their targets, which then take the place of the file's. */
export function trialConfig(config: Config, recordings: Config | undefined): Config {
  const watching = config.rows
    .filter(({ table }) => WATCHING.includes(table))
    .map(withoutHoldDown)
    .map(keepingValues);
  const rows = [
    ...(recordings ?? config).rows.filter(isOfTarget),
    ...(recordings ? watching.map(onRecordings) : watching),
  ];
  const { names, readings, policy, iquerySecName, targetLabels, unreachableAlarms } = config;
  const base = recordings
    ? { ...recordings, names, readings, policy, iquerySecName, targetLabels, unreachableAlarms }
    : config;
  const unreachableTuning = config.unreachableTuning && { ...config.unreachableTuning, holdDownMs: 0 };
  return { ...base, rows, unreachableTuning, receivers: [], failureNotifications: false };
}
