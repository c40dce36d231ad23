import { describeRow } from '../../agent/engine.js';
import { grouped } from '../../base/grouped.js';
import { memoryFrom } from '../../round/rule/memory.js';
import type { Parsed } from '../../rules/clauses.js';
import { parseRule } from '../../rules/language/parse-rule.js';
import type { Readings } from '../../rules/readings.js';
import { child, concat, type Oid } from '../../snmp/oid.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { readOnlyScalars, readOnlyTable, shown } from '../../tables/objects.js';
import type { ConfigRow } from '../../tables/row-request.js';
import { adminString, gauge32 } from '../../tables/syntax.js';
import { type ChangeOf, refusal, type TableOf } from '../../tables/table.js';
import type { RuleWatch } from '../../watch/rule-watch.js';
import { ROWS_PREFIX, restoreRows, type StoredRows } from '../../watch/stored-rows.js';
import { Succession } from '../../watch/succession.js';
import type { EventMib } from '../event/event-mib.js';
import { emptyAmong, failureAmong, idleAmong } from '../event/problem.js';
import type { Post, RuleParts } from './post.js';
import { Rule, textOf } from './rule.js';
import { DISMAND_RULES, dismandRuleTable, type RuleRow } from './tables.js';

const reasonOf = ({ mistakes: [first] }: Parsed): string =>
  first?.line ? `line ${first.line}: ${first.message}` : (first?.message ?? '');

/** dismandRuleTable. */
export class RuleMib {
  readonly table: TableOf<typeof dismandRuleTable>;
  readonly running = new Map<Oid, Rule>();
  /** Why an active row cannot run: a stored rule may name an object whose MIB file is no longer loaded. */
  readonly #broken = new Map<Oid, string>();
  /** Why the latest wrong text was refused, and the name of its column, which a reader's view must hold. */
  #refused: { readonly reason: string; readonly name: Oid } | undefined;

  readonly #parts: RuleParts;

  constructor(
    private readonly event: EventMib,
    readings: () => Readings,
    private readonly configRows: () => readonly ConfigRow[],
  ) {
    const { engine, services, unclaimed } = event.parts;
    const sources = [...unclaimed.keys(), ...services.alarms.standing.valuesArray().map(({ source }) => source)];
    const stored = grouped(new Set(sources.map((key) => key.replace(ROWS_PREFIX, ''))), (source) =>
      source.replace(/@.*/, ''),
    );
    this.#parts = { ...event.parts, succession: new Succession(engine.scheduler), stored, readings };
    const { database } = event.parts.engine;
    this.table = database.table(dismandRuleTable, {
      check: (change) => this.#check(change),
      changed: ({ index, after }) => this.#changed(index, after),
    });
    database.registry.add([
      ...readOnlyTable(dismandRuleTable.entry, this.table.rows, {
        dismandRuleTargets: shown(6, gauge32, (row) => this.posts(row).length),
        dismandRuleInstances: shown(7, gauge32, (row) => this.watches(row).reduce((sum, { size }) => sum + size, 0)),
        dismandRuleEmptyTargets: shown(8, gauge32, (row) => emptyAmong(this.posts(row))),
        dismandRuleProblem: shown(9, adminString(), (row) => this.problem(row).slice(0, 255)),
        dismandRuleInterval: shown(10, gauge32, ({ index }) => (this.running.get(index)?.clauses.periodMs ?? 0) / 1000),
      }),
      ...readOnlyScalars(DISMAND_RULES, {
        dismandRuleLastError: shown(1, adminString(), (_, { view }) =>
          this.#refused && view.contains(this.#refused.name) ? toOctets(this.#refused.reason).slice(0, 255) : '',
        ),
      }),
    ]);
  }

  posts({ index }: RuleRow): Post[] {
    return [...(this.running.get(index)?.fleet.members.values() ?? [])];
  }

  watches(row: RuleRow): RuleWatch[] {
    return this.posts(row).flatMap(({ watches }) => watches);
  }

  /** Why it cannot raise its alarms, or not all of them. Empty if it can. */
  problem(row: RuleRow): Octets {
    const rule = this.running.get(row.index);
    if (!rule) return toOctets(this.#broken.get(row.index) ?? `the row is ${row.status}`);
    const posts = this.posts(row);
    if (posts.length === 0) return `no target has the tag ${row.values.dismandRuleTargetTag}`;
    const { event, clear } = rule.clauses;
    const named = [event, clear].filter(Boolean).map((name) => ({ owner: row.keys[0] as Octets, name }));
    const problem =
      failureAmong(
        posts.flatMap(({ members }) => members),
        this.event.parts.services.unreachable,
      ) || idleAmong(named, this.event.events);
    if (problem || !posts.every(({ isEmpty }) => isEmpty)) return problem;
    // A shipped set is for whatever a device may have, and no switch has a battery.
    const isShipped = this.configRows().some(({ shippedName, index }) => shippedName && index === row.index);
    return isShipped ? '' : 'it finds no object to watch on any target';
  }

  /** Once all rows are loaded: a target may have been renamed while dismand was stopped. */
  bequeathUnclaimed(): void {
    const { unclaimed, succession, engine } = this.#parts;
    this.#parts.stored.clear();
    for (const [key, records] of unclaimed) {
      if (!key.startsWith(ROWS_PREFIX)) continue;
      const stored: StoredRows = JSON.parse(records.get(key) as string);
      const { naming, heirKey } = stored;
      succession.leave(heirKey, { memory: memoryFrom({ naming, rows: restoreRows(stored, naming, engine.clock) }) });
    }
  }

  /** After a reload, which may have brought other MIB files. */
  recompile(): void {
    for (const row of this.table.rows.valuesArray()) this.#changed(row.index, row);
  }

  #parse(row: RuleRow): Parsed {
    return parseRule(textOf(row), this.#parts.engine.names(), this.#parts.readings());
  }

  #check(change: ChangeOf<typeof dismandRuleTable>): void {
    if (!change.after || !change.written.has('dismandRuleText')) return;
    const parsed = this.#parse(change.after);
    if (parsed.clauses) return;
    this.#refused = { reason: reasonOf(parsed), name: concat(child(dismandRuleTable.entry, 4), change.index) };
    throw refusal(change, 'wrongValue', this.#refused.reason, 'dismandRuleText');
  }

  #changed(index: Oid, row: RuleRow | undefined): void {
    const parts = this.#parts;
    const parsed = row?.status === 'active' ? this.#parse(row) : undefined;
    const clauses = parsed?.clauses;
    const rule = this.running.get(index);
    this.#broken.delete(index);
    if (row && parsed && !clauses) {
      this.#broken.set(index, reasonOf(parsed));
      parts.engine.log.warn({ ...describeRow(row), cause: reasonOf(parsed) }, 'a rule cannot run');
    }
    if (rule && row && clauses) {
      rule.edit(row, clauses);
      return;
    }
    rule?.fleet.stop();
    this.running.delete(index);
    if (row && clauses) this.running.set(index, new Rule(parts, row, clauses));
  }
}
