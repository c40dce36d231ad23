// The life of an alarm: raised once, and ended once. Each step is stored in one commit with whatever its listeners and
// its caller write before yielding.

import type { Engine } from '../agent/engine.js';
import { OrderedMap } from '../base/ordered-map.js';
import { plainLine } from '../smi/plain-line.js';
import { child, concat, type Oid } from '../snmp/oid.js';
import { toText } from '../snmp/value.js';
import { UINT32_MAX } from '../tables/syntax.js';
import { sized } from '../tables/table-index.js';
import {
  type Alarm,
  type Ending,
  MAX_LABEL_LENGTH,
  MAX_TEXT_LENGTH,
  type NewAlarm,
  type News,
  type Quiet,
  type Wording,
} from './alarm.js';
import { Quietness } from './quiet.js';
import { ALARM_PREFIX, restoreAlarm, storeAlarm } from './stored-alarm.js';

function cut(text: string, most: number): string {
  const line = plainLine(text);
  // A copy, since a slice would keep all of a long text in memory.
  return line.length > most ? `${Buffer.from(line.slice(0, most - 1)).toString()}…` : line;
}

/** Every receiver and view has an alarm's words from here. */
const fitted = <T extends Wording>(wording: T): T => ({
  ...wording,
  label: cut(wording.label, MAX_LABEL_LENGTH),
  value: cut(wording.value, MAX_LABEL_LENGTH),
  text: cut(wording.text, MAX_TEXT_LENGTH),
});

export interface Recorder {
  /** It is raised, or amended. */
  stands(alarm: Alarm): void;
  ended(alarm: Alarm): void;
  /** A whole test of a ping: its average time in milliseconds, if any probe was answered, and its loss in percent. */
  pinged(source: string, time: number | null, loss: number): void;
}

export class Alarms {
  /** By their index in dismandAlarmTable. */
  readonly standing = new OrderedMap<Oid, Alarm>();
  /** They hear what receivers are to be told. */
  readonly listeners = new Set<(news: News) => void>();
  /** Hears of every end, told or not, and gets the alarm as it stood. */
  onEnd: (news: News, standing: Alarm) => void = () => undefined;
  /** For whoever keeps a record of values. It hears of alarms that are kept quiet too. */
  recorder: Recorder | undefined;
  readonly quiet = new Quietness();
  /** The ids of the alarms that nobody has been told of, each with its teller if its source has events to run then. */
  readonly #untold = new Map<string, (() => void) | undefined>();
  #isReleasing = false;
  /** All rows are loaded. */
  isStarted = false;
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
      if (!key.startsWith(ALARM_PREFIX) || !stored.delete(key)) continue;
      const alarm = fitted(restoreAlarm(JSON.parse(text), engine.clock));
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

  /** Leaves a source's alarms from before the start for another to claim, which has the object under another OID. */
  handOver(from: string, source: string, moved: (object: Oid) => Oid): void {
    const alarms = this.claim(from);
    for (const { id, object } of alarms) this.amend(id, { source, object: moved(object) });
    this.#unclaimed.set(
      source,
      alarms.map(({ id }) => id),
    );
  }

  /** Once all rows are loaded: what has not been claimed belongs to a rule or a target that is gone. */
  withdrawUnclaimed(): void {
    for (const id of [...this.#unclaimed.values()].flat()) this.end(id, 'withdrawn');
    this.#unclaimed.clear();
    this.isStarted = true;
    this.release();
  }

  /** Returns its id. */
  raise(draft: NewAlarm): string {
    const { clock } = this.engine;
    const id = this.adopt(draft, clock.wall(), clock.now());
    const alarm = this.get(id) as Alarm;
    const quiet = this.quietOf({ ...alarm, isUntold: true });
    this.#log(alarm, 'warn', 'an alarm is raised', quiet);
    if (quiet) {
      this.amend(id, { isUntold: true });
      this.#untold.set(id, undefined);
    } else this.#tell('raised', alarm);
    return id;
  }

  quietOf(alarm: Alarm): Quiet | undefined {
    return this.quiet.of(alarm);
  }

  /** `release` then calls the teller, once for all its alarms, and that calls `tell`. */
  leaveTellingTo(id: string, teller: () => void): void {
    if (this.#untold.has(id)) this.#untold.set(id, teller);
  }

  /** Whether it is untold, and nothing keeps it quiet any more. */
  isDue(id: string): boolean {
    return this.#untold.has(id) && !this.quietOf(this.get(id) as Alarm);
  }

  /** For when a reason for quiet may have ended. Many calls cost as much as one. */
  release(): void {
    if (this.#isReleasing || !this.isStarted || this.#untold.size === 0) return;
    this.#isReleasing = true;
    this.engine.scheduler.after(0, () => {
      this.#isReleasing = false;
      const tellers = new Set<() => void>();
      for (const [id, teller] of this.#untold) {
        if (!teller) this.tell(id);
        else if (!tellers.has(teller) && this.isDue(id)) tellers.add(teller);
      }
      for (const teller of tellers) teller();
    });
  }

  /** Tells of one that is due, and says whether it was. */
  tell(id: string): boolean {
    if (!this.isDue(id)) return false;
    this.#untold.delete(id);
    const alarm = this.amend(id, { isUntold: undefined, notifiedAt: this.engine.clock.now() }) as Alarm;
    this.#log(alarm, 'warn', 'an alarm that was kept quiet is told');
    this.#tell('raised', alarm);
    return true;
  }

  /** For an alarm that an earlier release raised and told of. */
  adopt(draft: NewAlarm, since: number, notifiedAt: number): string {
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
  amend(id: string, changes: Partial<NewAlarm & Pick<Alarm, 'notifiedAt' | 'isUntold'>>): Alarm | undefined {
    const before = this.get(id);
    const alarm = before && fitted({ ...before, ...changes });
    if (!alarm) return undefined;
    this.standing.set(this.#indexes.get(id) as Oid, alarm);
    this.#store(alarm);
    if (alarm.isUntold && alarm.label !== before.label) this.release();
    return alarm;
  }

  /** Says whether it was told. */
  remind(id: string, wording: Partial<Wording>): boolean {
    const alarm = this.amend(id, { ...wording, notifiedAt: this.engine.clock.now() });
    if (!alarm || !this.quiet.allowsReminder(alarm)) return false;
    this.#tell('reminder', alarm);
    return true;
  }

  /** `wording` has what was seen last. An alarm that has ended already is left alone. Says whether it was told. */
  end(id: string, ending: Ending, wording: Partial<Wording> = {}): boolean {
    const standing = this.get(id);
    if (!standing) return false;
    const alarm = fitted({ ...standing, ...wording });
    this.standing.delete(this.#indexes.get(id) as Oid);
    this.#indexes.delete(id);
    this.engine.journal.write({ space: 'alarms', key: ALARM_PREFIX + id, value: undefined });
    this.#log(alarm, 'info', ending === 'recovered' ? 'an alarm has recovered' : 'an alarm is withdrawn');
    this.recorder?.ended(alarm);
    this.onEnd({ state: ending, alarm, at: this.engine.clock.wall() }, standing);
    if (this.#untold.delete(id)) return false;
    this.#tell(ending, alarm);
    return true;
  }

  #list(alarm: Alarm): void {
    this.#lastIndex = (this.#lastIndex % UINT32_MAX) + 1;
    const index = child(concat(sized(alarm.owner), sized(alarm.rule)), this.#lastIndex);
    this.#indexes.set(alarm.id, index);
    if (alarm.isUntold) this.#untold.set(alarm.id, undefined);
    this.standing.set(index, alarm);
  }

  #store(alarm: Alarm): void {
    const { journal, clock } = this.engine;
    this.recorder?.stands(alarm);
    journal.write({ space: 'alarms', key: ALARM_PREFIX + alarm.id, value: JSON.stringify(storeAlarm(alarm, clock)) });
  }

  #log(alarm: Alarm, level: 'warn' | 'info', message: string, quiet?: Quiet): void {
    const { rule, target, label, severity, value, text, id } = alarm;
    const fields = { rule: toText(rule), target: toText(target), label, severity, value, text, id, quiet };
    this.engine.log[level](fields, message);
  }

  #tell(state: News['state'], alarm: Alarm): void {
    const news = { state, alarm, at: this.engine.clock.wall() };
    for (const listener of this.listeners) listener(news);
  }
}
