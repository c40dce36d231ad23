// What shows only in all the rows of a file together.

import { dismandSilenceTable, MAX_SILENCES } from '../alarms/silence-table.js';
import { termsOf } from '../fleet/targets/choice.js';
import { LabelIndex } from '../fleet/targets/label-index.js';
import { mteTriggerTable } from '../mibs/event/tables.js';
import { lookupCtlTable } from '../mibs/lookup/tables.js';
import { pingCtlTable } from '../mibs/ping/tables.js';
import { dismandRuleTable } from '../mibs/rule/tables.js';
import { nearest, quoted } from '../smi/spelling.js';
import { concat } from '../snmp/oid.js';
import { type Octets, toOctets, toText } from '../snmp/value.js';
import type { ConfigRow } from '../tables/row-request.js';
import { MAX_ROWS } from '../tables/table.js';
import { decodeIndex } from '../tables/table-index.js';
import { columnOid, type TableSpec } from '../tables/table-spec.js';
import type { Config } from './config.js';

const RULES_OF_WHOLE_TARGETS = ['unreachable', 'refused', 'no worker'];
export const BUILT_IN_RULES = [...RULES_OF_WHOLE_TARGETS, 'dismand'];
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

export function rulesIn(rows: readonly ConfigRow[], tables = RULE_TABLES): Set<Octets> {
  const rules = new Set<Octets>(BUILT_IN_RULES);
  for (const row of rows) {
    const spec = tables.find(({ name }) => name === row.table);
    if (spec)
      rules.add(textIn(row, spec, 'dismandPingAlarmRule') || (decodeIndex(spec.index, row.index)?.[1] as Octets));
  }
  return rules;
}

export const guessRule = (word: string, rules: ReadonlySet<Octets>): string | undefined =>
  nearest(word, [...rules].slice(0, MAX_GUESSED_RULES).map(toText));

export function silencesIn(rows: readonly ConfigRow[]): { where: string; tag: Octets; rule: Octets; label: string }[] {
  return rows
    .filter(({ table }) => table === dismandSilenceTable.name)
    .map((row) => {
      const text = (column: string): Octets => textIn(row, dismandSilenceTable, `dismandSilence${column}`) ?? '';
      return { where: row.where, tag: text('Tag'), rule: text('Rule'), label: toText(text('Label')) };
    });
}

/** Warnings, since a rule may yet be added by SET. Which ports and disks there are, only `try` can tell. */
export function idleSilences({ rows, targetLabels }: Config): string[] {
  const silences = silencesIn(rows);
  if (silences.length === 0) return [];
  const rules = rulesIn(rows);
  const withLabels = rulesIn(rows, [dismandRuleTable, mteTriggerTable]);
  for (const rule of RULES_OF_WHOLE_TARGETS) withLabels.delete(rule);
  const index = new LabelIndex(targetLabels);
  return silences.flatMap(({ where, rule, label }) => {
    const warning = (cause: string, advice = ''): string => `${where}: ${cause}, so nothing is silenced${advice}`;
    if (rule && !rules.has(rule)) {
      const guess = guessRule(toText(rule), rules);
      return warning(
        `no rule in this file is called ${quoted(toText(rule))}`,
        guess && `; did you mean ${quoted(guess)}?`,
      );
    }
    if (rule && label && !withLabels.has(rule))
      return warning(`the alarms of ${quoted(toText(rule))} have no label`, '; leave out --label');
    if (termsOf(toOctets(label), () => true).some((term) => index.get(term).size > 0))
      return warning(`--label names a port or disk, and ${quoted(label)} is a target's label`, '; give it as the tag');
    return [];
  });
}
