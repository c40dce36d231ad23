// A mask that gives an owner its rows in every table also gives it the columns that reach beyond those rows.
import { dismandSilenceTable } from '../alarms/silence-table.js';
import { mteEventTable, mteTriggerTable } from '../mibs/event/tables.js';
import { expExpressionTable } from '../mibs/expression/tables.js';
import { lookupCtlTable } from '../mibs/lookup/tables.js';
import { pingCtlTable } from '../mibs/ping/tables.js';
import { dismandRuleTable } from '../mibs/rule/tables.js';
import { schedTable } from '../mibs/schedule/tables.js';
import { quoted } from '../smi/spelling.js';
import { type Family, FamilyView } from '../snmp/family-view.js';
import { child, concat, dotted, fromArcs, type Oid, toArcs } from '../snmp/oid.js';
import { type Octets, toText } from '../snmp/value.js';
import { decodeIndex, type IndexPart, sized } from '../tables/table-index.js';
import { type Columns, columnOid, type TableSpec } from '../tables/table-spec.js';
import type { Draft } from './draft.js';
import type { Line } from './text/line.js';

interface Guarded {
  readonly name: string;
  readonly oid: Oid;
  readonly index: readonly IndexPart[];
  /** What whoever may write it can do. */
  readonly power: string;
  /** A column of another MIB, without which no row can be made. */
  readonly needs?: Oid;
}

const guarded = <C extends Columns>(table: TableSpec<C>, name: keyof C & string, power: string): Guarded => ({
  name,
  oid: columnOid(table.entry, (table.columns[name] as C[string]).id),
  index: table.index,
  power,
});

const alarmTarget = <C extends Columns>(table: TableSpec<C>, name: keyof C & string): Guarded => ({
  ...guarded(table, name, "raise alarms in any device's name"),
  needs: table.status && child(table.entry, table.status.id),
});

const TAG_COLUMNS = [
  guarded(mteTriggerTable, 'mteTriggerTargetTag', 'poll any device'),
  guarded(expExpressionTable, 'dismandExpTargetTag', 'poll any device'),
  guarded(dismandRuleTable, 'dismandRuleTargetTag', 'poll any device'),
  guarded(mteEventTable, 'mteEventSetTargetTag', 'SET any device'),
  guarded(dismandSilenceTable, 'dismandSilenceTag', "silence everybody's alarms"),
  alarmTarget(pingCtlTable, 'dismandPingAlarmTarget'),
  alarmTarget(lookupCtlTable, 'dismandLookupAlarmTarget'),
];

/** The entries in which a view is seen to name an owner. */
const ENTRIES = [...TAG_COLUMNS.map(({ oid }) => toArcs(oid).slice(0, -1)), toArcs(schedTable.entry)];

const matches = (family: Family, name: Oid): boolean => new FamilyView([family]).contains(name);

/** The starts of the indexes that the view's lines single out. */
function indexesIn(included: readonly Family[]): Set<Oid> {
  const found = included.flatMap((family) =>
    ENTRIES.flatMap((entry) => {
      const rest = toArcs(family.subtree).slice(entry.length);
      return rest.length > 1 && matches(family, fromArcs([...entry, ...rest])) ? [fromArcs(rest.slice(1))] : [];
    }),
  );
  return new Set(found);
}

/** A line that names the column itself means to grant it. */
const namesColumn = (family: Family, { oid }: Guarded): boolean =>
  family.subtree.startsWith(oid) &&
  !matches(family, concat(child(fromArcs(toArcs(oid).slice(0, -1)), 0), family.subtree.slice(oid.length) as Oid));

/** The columns that the view leaves open, each with the subtree that would close it. */
function openColumns(families: readonly Family[]): { column: Guarded; subtree: Oid }[] {
  const view = new FamilyView(families);
  const included = families.filter((family) => family.included);
  const starts = [...indexesIn(included)];
  return TAG_COLUMNS.flatMap((column) => {
    const meant = new FamilyView(included.filter((family) => namesColumn(family, column)));
    const isOpen = (start: Oid): boolean =>
      [start, concat(start, sized('x'))].some((index) => {
        const instance = concat(column.oid, index);
        if (column.needs && !view.contains(concat(column.needs, index))) return false;
        return decodeIndex(column.index, index) && view.contains(instance) && !meant.contains(instance);
      });
    return starts.filter(isOpen).map((start) => ({ column, subtree: concat(column.oid, start) }));
  });
}

/** Needs the whole file. */
export function warnOfOpenTags(line: Line, draft: Draft, view: Octets): void {
  const { views, grants, communities } = draft.config.policy;
  const granted = [...grants, ...communities.flatMap(({ as }) => (typeof as === 'string' ? [] : [as]))];
  if (!granted.some((grant) => grant.views.write === view)) return;
  const open = openColumns(views.get(view) ?? []);
  if (open.length === 0) return;
  const powers = [...new Set(open.map(({ column }) => column.power))].join(', and ');
  const subtrees = open.map(({ column, subtree }) => `${column.name} (.${dotted(subtree)})`).join(', ');
  draft.warn(
    line,
    `the view ${quoted(toText(view))} confines an owner, who can still ${powers}; add an "excluded" line for ${subtrees}`,
    'open tags',
  );
}
