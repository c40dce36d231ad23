import { BUILT_IN_RULES } from '../config/row-checks.js';
import { Names } from '../smi/names.js';
import { impliedIndex, stringIndex } from '../tables/table-index.js';
import type { Manager } from './manager.js';
import type { Section } from './status/reader.js';
import { readSection } from './status/reader.js';

const OWNED = { owner: stringIndex(0, 32), name: stringIndex(0, 32) };
const RULE_NAMES: readonly Section[] = [
  { index: OWNED, columns: { status: 'dismandRuleStatus' } },
  { index: { ...OWNED, name: impliedIndex(1, 32) }, columns: { status: 'mteTriggerEntryStatus' } },
  { index: OWNED, columns: { status: 'pingCtlRowStatus', alarmRule: 'dismandPingAlarmRule' } },
  { index: OWNED, columns: { status: 'lookupCtlRowStatus' } },
];

/** Of all that can raise an alarm on the agent. */
export async function ruleNamesAt(manager: Manager): Promise<Set<string>> {
  const rules = new Set(BUILT_IN_RULES);
  for (const section of RULE_NAMES)
    for (const { name, alarmRule } of await readSection(manager, new Names(), section))
      rules.add(String(alarmRule || name));
  return rules;
}
