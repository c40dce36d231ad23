// DISMAND-MIB's rules.
import { choiceValue } from '../../fleet/targets/tables.js';
import { MAX_RULE_BYTES } from '../../rules/language/limits.js';
import { DISMAND_OBJECTS } from '../../smi/dismand-oids.js';
import { child } from '../../snmp/oid.js';
import { octetString } from '../../tables/syntax.js';
import { stringIndex } from '../../tables/table-index.js';
import { column, defineTable, type RowOf } from '../../tables/table-spec.js';

/** The scalars, since SMI allows nothing but its entry below a table. */
export const DISMAND_RULES = child(DISMAND_OBJECTS, 12);

export const dismandRuleTable = defineTable({
  name: 'dismandRuleTable',
  entry: child(DISMAND_OBJECTS, 11, 1),
  index: [stringIndex(0, 32), stringIndex(1, 32)],
  columns: {
    dismandRuleTargetTag: column(3, choiceValue, ''),
    dismandRuleText: column(4, octetString(1, MAX_RULE_BYTES)),
  },
  status: { name: 'dismandRuleStatus', id: 5, control: true },
});

export type RuleRow = RowOf<typeof dismandRuleTable>;
