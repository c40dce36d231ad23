import type { Gateway } from '../fleet/gateway.js';
import type { Health } from '../fleet/health.js';
import type { Sampler } from '../fleet/sampler.js';
import { rowNameOf } from '../fleet/targets/row-name.js';
import type { Targets } from '../fleet/targets/targets.js';
import type { Clock } from '../scheduler/clock.js';
import { DISMAND_HEALTH_ENTRY } from '../smi/dismand-oids.js';
import { type Failure, isUnanswered } from '../snmp/errors.js';
import { child, concat, EMPTY_OID, type Oid } from '../snmp/oid.js';
import { type Octets, toText } from '../snmp/value.js';
import type { Alarm, Ending, Severity } from './alarm.js';
import type { Alarms } from './alarms.js';
import type { HoldDown, HoldDowns } from './hold-down.js';
import { Parents } from './parents.js';

const SOURCE = 'unreachable';
const HEALTH_STATUS = child(DISMAND_HEALTH_ENTRY, 1);
/** Longer than the pause between two discoveries of an engine. */
const OUT_OF_STEP_MS = 5000;

const WORDS = {
  unreachable: { raised: 'does not answer SNMP', recovered: 'answers again' },
  refused: { raised: 'refuses the credentials', recovered: 'accepts the credentials again' },
};
type Blindness = keyof typeof WORDS;

interface Tuning {
  readonly holdDownMs: number;
  readonly severity: Severity;
}

export const DEFAULT_TUNING: Tuning = { holdDownMs: 0, severity: 'critical' };

export interface UnreachableSettings {
  readonly unreachableAlarms: boolean;
  readonly unreachableTuning?: Tuning | undefined;
}

interface UnreachableParts {
  readonly alarms: Alarms;
  readonly targets: Targets;
  readonly health: Health;
  readonly sampler: Sampler;
  readonly gateway: Gateway;
  readonly clock: Clock;
  readonly holdDowns: HoldDowns;
}

/** One alarm for each target that does not answer or refuses the credentials, whatever watches it. */
export class Unreachable {
  /** The alarms' ids, by the name of the target's row. The alarms carry the whole name. */
  readonly #ids = new Map<Octets, string>();
  readonly #outOfStepSince = new Map<Octets, number>();
  readonly parents: Parents;
  #isStarted = false;

  constructor(
    private readonly parts: UnreachableParts,
    private readonly settings: () => UnreachableSettings,
  ) {
    for (const { target, id } of parts.alarms.claim(SOURCE)) this.#ids.set(rowNameOf(target), id);
    this.parents = new Parents({
      clock: parts.clock,
      gateway: parts.gateway,
      parentsOf: (target) => parts.targets.parentsOf(target),
      isSilent: (target) => this.#isSilent(target),
      isSampled: (target) => this.#isWatched(target),
      sampleSoon: (target) => this.#sampleSoon(target),
      onVerdict: () => parts.alarms.release(),
    });
    parts.alarms.quiet.isBehindParent = ({ cause, target, id }) =>
      (cause === 'unreachable' || cause === 'ping') && this.parents.excuse(rowNameOf(target), id);
    parts.health.listeners.add((target, shown, at) => this.#sampled(target, shown, at));
    // A row that is edited leaves and joins again at once.
    const reviewSoon = (target: Octets): unknown => this.stands(target) && queueMicrotask(() => this.#review(target));
    parts.sampler.onLeave = reviewSoon;
    parts.targets.onChange((target) => {
      this.#outOfStepSince.delete(target);
      reviewSoon(target);
    });
  }

  /** Either of the two alarms, or the hold-down before one. */
  stands(target: Octets): boolean {
    return this.#ids.has(target) || this.parts.holdDowns.has(target);
  }

  /** After a start or a reload. */
  review(): void {
    this.#isStarted = true;
    for (const target of [...this.#ids.keys(), ...this.parts.holdDowns.keys()]) this.#review(target);
    this.parts.alarms.release();
  }

  /** Nothing would ever end the alarm of a target that is no longer asked. */
  #review(target: Octets): void {
    if (!this.#isStarted) return;
    if (!this.parts.targets.addresses.active(target as Oid) || !this.#isWatched(target)) {
      this.parts.holdDowns.reset(target);
      this.#end(target, 'withdrawn');
    }
    const { severity } = this.#tuning;
    const alarm = this.#alarmOf(target);
    if (alarm && alarm.severity !== severity) this.parts.alarms.amend(alarm.id, { severity });
    this.parts.holdDowns.plan(target, this.#holdDownOf(target));
  }

  #holdDownOf(target: Octets): HoldDown {
    return { ms: this.#tuning.holdDownMs, tryAgain: () => this.#sampleSoon(target) };
  }

  get #tuning(): Tuning {
    return this.settings().unreachableTuning ?? DEFAULT_TUNING;
  }

  #isWatched(target: Octets): boolean {
    return this.settings().unreachableAlarms && this.parts.sampler.asks(target);
  }

  #isSilent(target: Octets): boolean {
    return this.parts.holdDowns.has(target) || this.#alarmOf(target)?.cause === 'unreachable';
  }

  #sampleSoon(target: Octets): void {
    const { sampler } = this.parts;
    for (const member of sampler.membersAt(target)) sampler.soon(member);
  }

  #sampled(target: Octets, shown: 'up' | Failure, at: number): void {
    const cause = shown === 'up' ? undefined : isUnanswered(shown) ? 'unreachable' : 'refused';
    const wasSilent = this.#isSilent(target);
    if (cause !== 'unreachable') this.parts.holdDowns.reset(target);
    if (cause !== 'refused') this.#outOfStepSince.delete(target);
    else if (this.#mayPass(target, shown as Failure, at)) return;
    const before = this.#alarmOf(target)?.cause;
    const isNewSilence = cause === 'unreachable' && before !== cause && this.#isWatched(target);
    if (isNewSilence && !this.parts.holdDowns.failed(target, at, this.#holdDownOf(target))) return;
    if (before !== cause) this.#end(target, cause ? 'withdrawn' : 'recovered', cause);
    if (cause && !this.#ids.has(target) && this.#isWatched(target)) this.#raise(target, cause, shown as Failure);
    const alarm = this.#alarmOf(target);
    if (cause !== 'unreachable') this.parents.answered(target, at, wasSilent);
    else if (alarm?.isUntold) this.parents.failed(target, alarm.id, at);
  }

  #alarmOf(target: Octets): Alarm | undefined {
    const id = this.#ids.get(target);
    return id === undefined ? undefined : this.parts.alarms.get(id);
  }

  /** A device that has restarted or was replaced reports these until it is discovered again. They count if they last. */
  #mayPass(target: Octets, { detail = '' }: Failure, at: number): boolean {
    if (!/usmStats(NotInTimeWindows|UnknownEngineIDs)/.test(detail)) return false;
    const since = this.#outOfStepSince.get(target) ?? at;
    this.#outOfStepSince.set(target, since);
    return at - since < OUT_OF_STEP_MS;
  }

  #raise(target: Octets, cause: Blindness, { reason, detail }: Failure): void {
    const address = this.parts.targets.hostOf(target);
    const title = this.parts.targets.titleOf(target);
    const why = reason === 'noResponse' ? '' : `: ${detail ?? reason}`;
    const id = this.parts.alarms.raise({
      source: SOURCE,
      cause,
      owner: '',
      rule: cause,
      target: title,
      address,
      instance: EMPTY_OID,
      severity: this.#tuning.severity,
      label: '',
      value: reason,
      text: `${toText(title)}${address && ` (${address})`} ${WORDS[cause].raised}${why}`,
      object: concat(HEALTH_STATUS, target as Oid),
    });
    this.#ids.set(target, id);
  }

  /** `next` is the alarm that takes its place. */
  #end(target: Octets, ending: Ending, next?: Blindness): void {
    const alarm = this.#alarmOf(target);
    if (!alarm) return;
    this.#ids.delete(target);
    this.parents.forget(alarm.id);
    const title = toText(this.parts.targets.titleOf(target));
    const recovery = { value: 'up', text: `${title} ${WORDS[alarm.cause as Blindness].recovered}` };
    const change = next && { text: `${title} still cannot be watched: it now ${WORDS[next].raised}` };
    this.parts.alarms.end(alarm.id, ending, ending === 'recovered' ? recovery : change);
  }
}
