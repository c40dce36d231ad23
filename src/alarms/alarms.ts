// The life of an alarm: raised once, and ended once. Each step is stored in one commit with whatever its listeners and
// its caller write before yielding.
import type { Engine } from '../agent/engine.js';
import { child, concat, type Oid } from '../snmp/oid.js';
import { toText } from '../snmp/value.js';
import { OrderedMap } from '../tables/ordered-map.js';
import { UINT32_MAX } from '../tables/syntax.js';
import { sized } from '../tables/table-index.js';
import {
  type Alarm,
  type Draft,
  type Ending,
  MAX_LABEL_LENGTH,
  MAX_TEXT_LENGTH,
  type News,
  type Wording,
} from './alarm.js';
import { restoreAlarm, storeAlarm } from './stored-alarm.js';

/** In the store's `alarms` space, no key of a trigger's flags starts so. */
const PREFIX = '!';

const cut = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

const fitted = <T extends Wording>(wording: T): T => ({
  ...wording,
  label: cut(wording.label, MAX_LABEL_LENGTH),
  value: cut(wording.value, MAX_LABEL_LENGTH),
  text: cut(wording.text, MAX_TEXT_LENGTH),
});

export class Alarms {
  /** By their index in dismandAlarmTable. */
  readonly standing = new OrderedMap<Oid, Alarm>();
  /** They hear what receivers are to be told. */
  readonly listeners = new Set<(news: News) => void>();
  readonly #indexes = new Map<string, Oid>();
  /** The ids of the alarms that stood before the start, by their source, until that takes them. */
  readonly #unclaimed = new Map<string, string[]>();
  #lastIndex = 0;

  /** It takes its own records out of `stored`, the store's `alarms` space. */
  constructor(
    private readonly engine: Engine,
    stored: Map<string, string>,
  ) {
    for (const [key, text] of stored) {
      if (!key.startsWith(PREFIX) || !stored.delete(key)) continue;
      const alarm = restoreAlarm(JSON.parse(text), engine.clock);
      const ids = this.#unclaimed.get(alarm.source) ?? [];
      ids.push(alarm.id);
      this.#unclaimed.set(alarm.source, ids);
      this.#list(alarm);
    }
  }

  get(id: string): Alarm | undefined {
    return this.standing.get(this.#indexes.get(id) ?? ('' as Oid));
  }

  /** A source's alarms from before the start. */
  claim(source: string): Alarm[] {
    const ids = this.#unclaimed.get(source) ?? [];
    this.#unclaimed.delete(source);
    return ids.flatMap((id) => this.get(id) ?? []);
  }

  /** Once all rows are loaded: what has not been claimed belongs to a rule or a target that is gone. */
  withdrawUnclaimed(): void {
    for (const id of [...this.#unclaimed.values()].flat()) this.end(id, 'withdrawn');
    this.#unclaimed.clear();
  }

  /** Returns its id. */
  raise(draft: Draft): string {
    const { clock } = this.engine;
    const id = this.adopt(draft, clock.wall(), clock.now());
    const alarm = this.get(id) as Alarm;
    this.#log(alarm, 'warn', 'an alarm is raised');
    this.#tell('raised', alarm);
    return id;
  }

  /** For an alarm that an earlier release raised and told of. */
  adopt(draft: Draft, since: number, notifiedAt: number): string {
    // The count of starts keeps ids apart even where the wall clock has stepped back.
    const id = [since, this.engine.snmpEngine().boots, this.#lastIndex + 1]
      .map((part) => Math.floor(part).toString(36))
      .join('-');
    const alarm = { ...fitted(draft), id, since, notifiedAt };
    this.#list(alarm);
    this.#store(alarm);
    return id;
  }

  /** Changes it without a word. */
  amend(id: string, changes: Partial<Draft & Pick<Alarm, 'notifiedAt'>>): Alarm | undefined {
    const before = this.get(id);
    const alarm = before && fitted({ ...before, ...changes });
    if (!alarm) return undefined;
    this.standing.set(this.#indexes.get(id) as Oid, alarm);
    this.#store(alarm);
    return alarm;
  }

  remind(id: string, wording: Partial<Wording>): void {
    const alarm = this.amend(id, { ...wording, notifiedAt: this.engine.clock.now() });
    if (alarm) this.#tell('reminder', alarm);
  }

  /** `wording` has what was seen last. An alarm that has ended already is left alone. */
  end(id: string, ending: Ending, wording: Partial<Wording> = {}): void {
    const standing = this.get(id);
    if (!standing) return;
    const alarm = fitted({ ...standing, ...wording });
    this.standing.delete(this.#indexes.get(id) as Oid);
    this.#indexes.delete(id);
    this.engine.journal.write({ space: 'alarms', key: PREFIX + id, value: undefined });
    this.#log(alarm, 'info', ending === 'recovered' ? 'an alarm has recovered' : 'an alarm is withdrawn');
    this.#tell(ending, alarm);
  }

  #list(alarm: Alarm): void {
    this.#lastIndex = (this.#lastIndex % UINT32_MAX) + 1;
    const index = child(concat(sized(alarm.owner), sized(alarm.rule)), this.#lastIndex);
    this.#indexes.set(alarm.id, index);
    this.standing.set(index, alarm);
  }

  #store(alarm: Alarm): void {
    const { journal, clock } = this.engine;
    journal.write({ space: 'alarms', key: PREFIX + alarm.id, value: JSON.stringify(storeAlarm(alarm, clock)) });
  }

  #log({ rule, target, label, severity, value, text, id }: Alarm, level: 'warn' | 'info', message: string): void {
    this.engine.log[level]({ rule: toText(rule), target: toText(target), label, severity, value, text, id }, message);
  }

  #tell(state: News['state'], alarm: Alarm): void {
    const news = { state, alarm, at: this.engine.clock.wall() };
    for (const listener of this.listeners) listener(news);
  }
}
