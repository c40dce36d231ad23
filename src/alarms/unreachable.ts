import type { Gateway } from '../fleet/gateway.js';
import type { Health } from '../fleet/health.js';
import type { Sampler } from '../fleet/sampler.js';
import { rowNameOf } from '../fleet/targets/row-name.js';
import type { Targets } from '../fleet/targets/targets.js';
import type { Clock } from '../scheduler/clock.js';
import { DISMAND_HEALTH_ENTRY } from '../smi/dismand-oids.js';
import type { Failure } from '../snmp/errors.js';
import { child, concat, EMPTY_OID, type Oid } from '../snmp/oid.js';
import { isSilence } from '../snmp/silence.js';
import { type Octets, toText } from '../snmp/value.js';
import type { Alarms } from './alarms.js';
import { Parents } from './parents.js';

const SOURCE = 'unreachable';
const HEALTH_STATUS = child(DISMAND_HEALTH_ENTRY, 1);

interface UnreachableParts {
  readonly alarms: Alarms;
  readonly targets: Targets;
  readonly health: Health;
  readonly sampler: Sampler;
  readonly gateway: Gateway;
  readonly clock: Clock;
}

/** One alarm for each target that does not answer, whatever watches it. */
export class Unreachable {
  /** The alarms' ids, by the name of the target's row. The alarms carry the whole name. */
  readonly #ids = new Map<Octets, string>();
  readonly #parents: Parents;
  #isStarted = false;

  constructor(
    private readonly parts: UnreachableParts,
    private readonly settings: () => { readonly unreachableAlarms: boolean },
  ) {
    for (const { target, id } of parts.alarms.claim(SOURCE)) this.#ids.set(rowNameOf(target), id);
    this.#parents = new Parents({
      clock: parts.clock,
      gateway: parts.gateway,
      parentsOf: (target) => parts.targets.parentsOf(target),
      isUnreachable: (target) => this.stands(target),
      isSampled: (target) => parts.sampler.asks(target),
      onVerdict: () => parts.alarms.release(),
    });
    parts.alarms.isBehindParent = ({ cause, target, isUntold }) =>
      cause === 'unreachable' && isUntold === true && this.#parents.excuse(rowNameOf(target));
    parts.health.listeners.add((target, shown, at) => this.#sampled(target, shown, at));
    // A row that is edited leaves and joins again at once.
    parts.sampler.onLeave = (target) => this.#ids.has(target) && queueMicrotask(() => this.#review(target));
    parts.targets.onChange((target) => this.#ids.has(target) && queueMicrotask(() => this.#review(target)));
  }

  stands(target: Octets): boolean {
    return this.#ids.has(target);
  }

  /** After a start or a reload. */
  review(): void {
    this.#isStarted = true;
    for (const target of this.#ids.keys()) this.#review(target);
    this.parts.alarms.release();
  }

  /** Nothing would ever end the alarm of a target that is no longer asked. */
  #review(target: Octets): void {
    if (!this.#isStarted) return;
    const { targets, sampler } = this.parts;
    if (!this.settings().unreachableAlarms || !targets.addresses.active(target as Oid) || !sampler.asks(target))
      this.#end(target, 'withdrawn');
  }

  #sampled(target: Octets, shown: 'up' | Failure, at: number): void {
    if (shown === 'up' || !isSilence(shown)) {
      const hasReturned = this.#ids.has(target);
      this.#end(target, 'recovered');
      this.#parents.answered(target, at, hasReturned);
      return;
    }
    if (!this.#ids.has(target) && this.settings().unreachableAlarms && this.parts.sampler.asks(target))
      this.#raise(target, shown);
    if (this.parts.alarms.get(this.#ids.get(target) ?? '')?.isUntold) this.#parents.failed(target, at);
  }

  #raise(target: Octets, { reason, detail }: Failure): void {
    const address = this.parts.targets.hostOf(target);
    const title = this.parts.targets.titleOf(target);
    const why = reason === 'noResponse' ? '' : `: ${detail ?? reason}`;
    const id = this.parts.alarms.raise({
      source: SOURCE,
      cause: 'unreachable',
      owner: '',
      rule: 'unreachable',
      target: title,
      address,
      instance: EMPTY_OID,
      severity: 'critical',
      label: '',
      value: reason,
      text: `${toText(title)}${address && ` (${address})`} does not answer SNMP${why}`,
      object: concat(HEALTH_STATUS, target as Oid),
    });
    this.#ids.set(target, id);
  }

  #end(target: Octets, ending: 'recovered' | 'withdrawn'): void {
    const id = this.#ids.get(target);
    if (id === undefined) return;
    this.#ids.delete(target);
    this.#parents.forget(target);
    this.parts.alarms.end(
      id,
      ending,
      ending === 'recovered'
        ? { value: 'up', text: `${toText(this.parts.targets.titleOf(target))} answers again` }
        : {},
    );
  }
}
