// A reading is no row, so it cannot go to the agent with the rules that use it.
import { CONFIG_FAMILY, NO_DEVICE } from '../../config/readings/site-readings.js';
import { dismandRuleTable } from '../../mibs/rule/tables.js';
import { bare } from '../../rules/language/settings.js';
import type { Readings } from '../../rules/readings.js';
import { concat } from '../../snmp/oid.js';
import { columnOid } from '../../tables/table-spec.js';
import { type RuleRow, valueIn } from './rule-rows.js';

const RULE_TEXT = columnOid(dismandRuleTable.entry, dismandRuleTable.columns.dismandRuleText.id);

/** A sentence for each reading that the file changes, at the first rule that uses it. */
export function readingsLeftBehind(rows: readonly RuleRow[], readings: Readings): string[] {
  const users = new Map<string, string>();
  for (const row of rows) {
    const [, word] = /^of (.*)/m.exec(String(valueIn(row, concat(RULE_TEXT, row.index))?.value)) ?? [];
    if (word && !users.has(bare(word))) users.set(bare(word), row.where);
  }
  return [...users]
    .filter(([name]) =>
      readings.familiesOf(name).some(({ id, device }) => id === CONFIG_FAMILY || device === NO_DEVICE),
    )
    .map(
      ([name, where]) =>
        `${where}: this rule uses the file's "reading ${name}" lines, which cannot be applied. Put them in the agent's own config file, and reload it.`,
    );
}
