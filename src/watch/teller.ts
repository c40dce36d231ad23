// Turns a watch's changes into alarms and events, in their order, each in one commit with what the watch stores.

import type { Cause as AlarmCause, NewAlarm, Wording } from '../alarms/alarm.js';
import type { Place } from '../fleet/places.js';
import type { Oid } from '../snmp/oid.js';
import { narrow, type Octets } from '../snmp/value.js';
import { slicesOf, turnFor } from './pace.js';
import type { WatchParts } from './parts.js';
import { type AlarmChange, type Effects, type Firing, type Hold, unmuted } from './standing.js';
import type { Subject, Worder } from './subject.js';

/** A storm runs this many instances ahead of the store, so that a slow disk is not waited for after each slice. */
const MAX_AHEAD = 100;

const NO_WORDS: Worder = () => ({});

/** What a teller needs of its watch. */
interface Served {
  readonly job: Subject;
  readonly place: Place;
  readonly source: string;
  readonly title: Octets;
  readonly isStopped: boolean;
  holds(): Hold[];
}

export class Teller {
  /** Resolves when the commits that are under way have ended. */
  commits: Promise<void> | undefined = undefined;
  #queued = 0;
  #ahead = 0;

  constructor(
    private readonly parts: WatchParts,
    private readonly watch: Served,
  ) {}

  /** `job` is the subject under which the changes came about. */
  commit(
    job: Subject,
    { changes, firings, named = [] }: Effects,
    words: Worder | Promise<Worder>,
    store?: () => void,
  ): void {
    const { engine, services } = this.parts;
    const { watch } = this;
    this.inOrder(Promise.all([words, job.prepare(watch.place, firings)]), async ([word, actionsOf]) => {
      const size = Math.max(changes.length, firings.length);
      const turn = turnFor(size);
      if (turn) await turn;
      if (!watch.isStopped) store?.();
      const labels = new Map(named.map((one) => [one.hold.instance, word(one).label]));
      const isSilenced = (instance: Oid): boolean =>
        services.alarms.quiet.mutes({
          rule: job.row.keys[1] as Octets,
          target: watch.title,
          label: labels.get(instance),
        });
      const told = new Set(
        changes.filter((change) => this.#apply(job, change, word) ?? !isSilenced(change.hold.instance)),
      );
      const { notifications, sets } = actionsOf(unmuted({ changes, firings }, told, isSilenced));
      for (const notification of notifications) services.notifier.notify(notification);
      this.#ahead += size;
      // The outbox holds back what is not stored, but nothing else does that for a SET.
      if (sets.length === 0 && this.#queued > 1 && size > 0 && this.#ahead < MAX_AHEAD) return;
      this.#ahead = 0;
      await engine.journal.settled();
      for (const set of sets) set().catch((err: unknown) => this.fault(err));
    });
  }

  /** Uses what is being read, after all that came before has been used. */
  inOrder<T>(reading: Promise<T>, use: (read: T) => unknown): void {
    this.#queued++;
    const done = Promise.all([reading, this.commits])
      .then(([read]) => use(read))
      .catch((err: unknown) => this.fault(err))
      .then(() => {
        this.#queued--;
        if (this.commits === done) this.commits = undefined;
      });
    this.commits = done;
  }

  /** After an edit. */
  amendSeverities(): void {
    const { alarms } = this.parts.services;
    const { severity } = this.watch.job;
    for (const { id = '' } of this.watch.holds())
      if (alarms.get(id)?.severity !== severity) alarms.amend(id, { severity });
  }

  /** An alarm that is kept quiet runs its event when it is told, in one commit with that. */
  awaitRelease(id: string): void {
    this.parts.services.alarms.leaveTellingTo(id, this.#tellDue);
  }

  firingOf({ cause, instance, id = '' }: Hold): Firing {
    const { integer, value } = this.parts.services.alarms.get(id) ?? {};
    return { cause, instance, value: integer ? narrow(BigInt(integer)) : Math.round(Number(value)) || 0 };
  }

  newAlarm(job: Subject, { cause, instance }: Hold, wording: Partial<Wording>): NewAlarm {
    const [owner = '', rule = ''] = job.row.keys as Octets[];
    const { title: target, source, job: latest } = this.watch;
    const address = this.parts.services.targets.hostOf(target);
    const plain = { label: '', value: '', text: '', object: job.work.queries[0].oid };
    const { severity } = latest;
    return {
      source,
      cause: cause as AlarmCause,
      owner,
      rule,
      target,
      address,
      instance,
      severity,
      ...plain,
      ...wording,
    };
  }

  fault(err: unknown): void {
    this.parts.engine.log.error({ err }, 'an event was lost because of a fault in dismand');
  }

  readonly #tellDue = (): void => {
    const due = this.watch.holds().filter((hold) => this.parts.services.alarms.isDue(hold.id ?? ''));
    for (const holds of slicesOf(due)) {
      const changes = holds.map((hold): AlarmChange => ({ state: 'told', hold, value: 0 }));
      this.commit(this.watch.job, { changes, firings: holds.map((hold) => this.firingOf(hold)) }, NO_WORDS);
    }
  };

  /** Says whether it was told. Undefined where it never became an alarm. */
  #apply(job: Subject, change: AlarmChange, word: Worder): boolean | undefined {
    const { alarms } = this.parts.services;
    const { state, hold } = change;
    if (state === 'raised' && !this.watch.isStopped) hold.id = alarms.raise(this.newAlarm(job, hold, word(change)));
    if (hold.id === undefined) return undefined;
    if (state === 'told') return alarms.tell(hold.id);
    if (state === 'reminder') return alarms.remind(hold.id, word(change));
    if (state !== 'raised') return alarms.end(hold.id, state, word(change));
    if (!alarms.get(hold.id)?.isUntold) return true;
    this.awaitRelease(hold.id);
    return false;
  }
}
