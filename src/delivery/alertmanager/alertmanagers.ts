// Keeps each Alertmanager's mirror equal to the standing alarms that it selects.

import type { Engine } from '../../agent/engine.js';
import type { Alarm } from '../../alarms/alarm.js';
import type { LinkTo } from '../../alarms/alarm-json.js';
import type { Alarms } from '../../alarms/alarms.js';
import { isAbout } from '../../alarms/own-trouble.js';
import type { Targets } from '../../fleet/targets/targets.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { ReceiverHealth, type ReceiverReport } from '../receiver-health.js';
import type { AlertmanagerSettings, ReceiverSettings } from '../receiver-settings.js';
import type { ReceiverGroup } from '../receivers.js';
import { selects } from '../selection.js';
import type { Sender } from '../sender.js';
import { AlertLabels } from './alert-labels.js';
import { AlertMirror, type AlertmanagerApi, digest } from './alert-mirror.js';
import { type Alert, annotationsOf, apiUrl, postAlerts, timesOf } from './api.js';

/** An alarm is amended without a word, and so are a target's tags, so all are looked over this often. */
export const REVIEW_MS = 5000;
/** In the store's `alarms` space, no other key starts so. */
const PREFIX = '@';

/** Lines that name the same URL share a mirror, or one would resolve what the other fires. */
type Lines = [AlertmanagerSettings, ...AlertmanagerSettings[]];

interface Member {
  lines: Lines;
  readonly mirror: AlertMirror;
  readonly requests: AbortController;
}

export class Alertmanagers implements ReceiverGroup {
  /** By the prefix of their keys in the store. */
  readonly #members = new Map<string, Member>();
  /** From before the start, by that prefix and then the whole key. */
  readonly #stored = new Map<string, Map<string, Alert>>();
  #labels = new AlertLabels();
  /** An amended alarm is another object, so a review costs little for the rest. */
  #alerts = new WeakMap<Alarm, Alert>();
  #reviews: Timer | undefined;

  /** It takes its own records out of `stored`, the store's `alarms` space. */
  constructor(
    private readonly engine: Engine,
    private readonly alarms: Alarms,
    private readonly targets: Targets,
    private readonly sender: Pick<Sender, 'tell'>,
    stored: Map<string, string>,
    private readonly linkTo: LinkTo,
  ) {
    for (const [key, text] of stored) {
      if (!key.startsWith(PREFIX) || !stored.delete(key)) continue;
      const prefix = key.slice(0, key.indexOf('/') + 1);
      this.#stored.set(prefix, (this.#stored.get(prefix) ?? new Map<string, Alert>()).set(key, JSON.parse(text)));
    }
    alarms.listeners.add(({ state, alarm }) => {
      if (state === 'raised' || state === 'reminder') return this.#show(alarm);
      for (const { mirror } of this.#members.values()) mirror.resolve(alarm.id, annotationsOf(alarm));
      this.#labels.release(alarm.id);
    });
  }

  configure(settings: readonly ReceiverSettings[]): void {
    const { clock, scheduler, journal } = this.engine;
    const wanted = new Map<string, Lines>();
    for (const line of settings) {
      if (line.kind !== 'alertmanager') continue;
      const prefix = `${PREFIX}${digest(apiUrl(line.address, 'alerts'))}/`;
      const others = wanted.get(prefix);
      wanted.set(prefix, others ? [...others, line] : [line]);
    }
    // Its alerts are left to lapse: under a new URL it may be the same Alertmanager, where a resolve would cancel them.
    for (const [prefix, { mirror, requests }] of this.#members) {
      if (wanted.has(prefix)) continue;
      mirror.discard();
      requests.abort();
      this.#members.delete(prefix);
    }
    for (const [prefix, lines] of wanted)
      this.#members.set(prefix, Object.assign(this.#members.get(prefix) ?? this.#open(prefix, lines), { lines }));
    for (const records of this.#stored.values())
      for (const key of records.keys()) journal.write({ space: 'alarms', key, value: undefined });
    this.#stored.clear();
    this.#alerts = new WeakMap();
    this.#reviews?.cancel();
    if (wanted.size === 0) {
      this.#labels = new AlertLabels();
      return;
    }
    this.#review();
    this.#reviews = scheduler.every(Math.ceil(clock.now()) + REVIEW_MS, REVIEW_MS, () => {
      this.#review();
      for (const { mirror } of this.#members.values()) void mirror.checkForRestart();
    });
  }

  reports(): ReceiverReport[] {
    return [...this.#members.values()].map(({ lines: [{ kind, name }], mirror: { backlog, health } }) => ({
      kind,
      name,
      backlog,
      health,
    }));
  }

  stop(): void {
    this.#reviews?.cancel();
    for (const { mirror, requests } of this.#members.values()) {
      mirror.stop();
      requests.abort();
    }
  }

  #open(prefix: string, lines: Lines): Member {
    const stored = [...(this.#stored.get(prefix)?.values() ?? [])];
    this.#stored.delete(prefix);
    for (const { id, labels, endedAt } of stored)
      if (endedAt === undefined && this.alarms.get(id)) this.#labels.hold(id, labels);
    const requests = new AbortController();
    const { signal } = requests;
    const api: AlertmanagerApi = {
      // Through the sender, which holds back an agent that has lost its lease.
      post: (alerts) =>
        this.sender.tell(
          { maxAlarms: 0, gapMs: 0, send: () => postAlerts(member.lines[0].address, alerts, signal) },
          [],
          signal,
        ),
      times: () => timesOf(member.lines[0].address, signal),
    };
    const health = new ReceiverHealth(this.engine, () => ({ receiver: member.lines[0].name, kind: 'alertmanager' }));
    const member: Member = { lines, requests, mirror: new AlertMirror(this.engine, prefix, api, health, stored) };
    return member;
  }

  #review(): void {
    for (const { mirror } of this.#members.values())
      for (const id of mirror.firingIds) if (!this.alarms.get(id)) mirror.resolve(id);
    for (const alarm of this.alarms.standing.values()) this.#show(alarm);
  }

  #show(alarm: Alarm): void {
    if (this.#members.size === 0) return;
    for (const { lines, mirror } of this.#members.values()) {
      if (!alarm.isUntold && lines.some((line) => selects(line, alarm, this.targets) && !isAbout(alarm, line)))
        mirror.fire(this.#alertOf(alarm));
      else mirror.resolve(alarm.id);
    }
  }

  #alertOf(alarm: Alarm): Alert {
    const alert = this.#alerts.get(alarm) ?? {
      id: alarm.id,
      labels: this.#labels.of(alarm, this.targets.labelsOf(alarm.target)),
      annotations: annotationsOf(alarm),
      since: alarm.since,
      url: this.linkTo(alarm.id),
    };
    this.#alerts.set(alarm, alert);
    return alert;
  }
}
