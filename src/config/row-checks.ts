// What shows only in all the rows of a file together.

import { dismandSilenceTable, MAX_SILENCES } from '../alarms/silence-table.js';
import { mteTriggerTable } from '../mibs/event/tables.js';
import { lookupCtlTable } from '../mibs/lookup/tables.js';
import { pingCtlTable } from '../mibs/ping/tables.js';
import { dismandRuleTable } from '../mibs/rule/tables.js';
import { nearest, quoted } from '../smi/spelling.js';
import { concat } from '../snmp/oid.js';
import { type Octets, toText } from '../snmp/value.js';
import type { ConfigRow } from '../tables/row-request.js';
import { MAX_ROWS } from '../tables/table.js';
import { decodeIndex } from '../tables/table-index.js';
import { columnOid, type TableSpec } from '../tables/table-spec.js';
import { BUILT_IN_RULES } from './receiver-rules.js';

const RULE_TABLES: readonly TableSpec[] = [dismandRuleTable, mteTriggerTable, pingCtlTable, lookupCtlTable];
const MAX_GUESSED_RULES = 500;

/** The tables test their limits only on rows that are added to those they have. */
export function overfullTables(rows: readonly ConfigRow[]): string[] {
  const counts = new Map<string, number>();
  const problems: string[] = [];
  for (const { table, where } of rows) {
    const count = counts.get(table) ?? 0;
    counts.set(table, count + 1);
    if (table === dismandSilenceTable.name && count === MAX_SILENCES)
      problems.push(`${where}: there are ${MAX_SILENCES} silences at most`);
    else if (count === MAX_ROWS) problems.push(`${where}: ${table} holds ${MAX_ROWS} rows at most`);
  }
  return problems;
}

function textIn({ index, bindings }: ConfigRow, { entry, columns }: TableSpec, name: string): Octets | undefined {
  const column = columns[name];
  const wanted = column && concat(columnOid(entry, column.id), index);
  return bindings.find(({ oid }) => oid === wanted)?.value as Octets | undefined;
}

function rulesIn(rows: readonly ConfigRow[]): Set<Octets> {
  const rules = new Set<Octets>(BUILT_IN_RULES);
  for (const row of rows) {
    const spec = RULE_TABLES.find(({ name }) => name === row.table);
    if (spec)
      rules.add(textIn(row, spec, 'dismandPingAlarmRule') || (decodeIndex(spec.index, row.index)?.[1] as Octets));
  }
  return rules;
}

/** Warnings, since a rule may yet be added by SET. */
export function silencesOfNoRule(rows: readonly ConfigRow[]): string[] {
  const silences = rows.filter(({ table }) => table === dismandSilenceTable.name);
  if (silences.length === 0) return [];
  const rules = rulesIn(rows);
  const candidates = [...rules].slice(0, MAX_GUESSED_RULES).map(toText);
  return silences.flatMap((row) => {
    const rule = textIn(row, dismandSilenceTable, 'dismandSilenceRule');
    if (!rule || rules.has(rule)) return [];
    const guess = nearest(toText(rule), candidates);
    const advice = guess === undefined ? '' : `; did you mean ${quoted(guess)}?`;
    return `${row.where}: no rule in this file is called ${quoted(toText(rule))}, so nothing is silenced${advice}`;
  });
}
