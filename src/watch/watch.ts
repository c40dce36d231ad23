import { type Budget, Member } from '../fleet/member.js';
import type { Place } from '../fleet/places.js';
import type { RuleVerdict } from '../round/rule/work.js';
import type { TriggerVerdict } from '../round/trigger/work.js';
import { NO_ROOM, type WatchVerdict } from '../round/verdict.js';
import type { Failure } from '../snmp/errors.js';
import type { Oid } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';
import type { WatchParts } from './parts.js';
import type { Hold } from './standing.js';
import type { Subject } from './subject.js';
import { Teller } from './teller.js';

const OVERRUN: Failure = { reason: 'sampleOverrun', detail: 'a round was missed' };

/** One trigger or rule at one place. This has what the two share: how their samples fare, and who tells of their alarms. */
export abstract class Watch<
  S extends Subject = Subject,
  V extends TriggerVerdict | RuleVerdict = TriggerVerdict | RuleVerdict,
> extends Member<S['work'], V> {
  /** Why the latest round failed, if it did. */
  failure: Failure | undefined = undefined;
  hasBeenWhole = false;
  isOutsideFleet = false;
  isStopped = false;
  #overran = false;
  #teller: Teller | undefined = undefined;
  /** The rounds whose transitions are still being settled, as a storm's are in slices. */
  protected settling: Promise<void> | undefined = undefined;

  /** `source` is that of its alarms, and names it in the store. */
  constructor(
    protected readonly parts: WatchParts,
    private readonly owner: { readonly subject: S },
    place: Place,
    readonly source: string,
  ) {
    super(place);
  }

  get job(): S {
    return this.owner.subject;
  }

  get budget(): Budget {
    return this.parts.resources;
  }

  /** Its target's whole name. */
  get title(): Octets {
    return this.parts.services.targets.titleOf(this.place.target);
  }

  /** It is known to find no object. */
  get isEmpty(): boolean {
    const { hasBeenWhole, size, isOutsideFleet, failure } = this;
    return hasBeenWhole && size === 0 && (!failure || failure.reason === 'noSuchName') && !isOutsideFleet;
  }

  /** Its alarms. */
  abstract holds(): Hold[];

  refused(lacks: number): void {
    this.parts.resources.lacks += lacks;
    this.#fail(NO_ROOM, this.job.work.queries[0].oid, lacks);
  }

  /** A dead device overruns too, so the reason waits for the end of the sample. */
  overran(rounds: number): void {
    this.#overran = true;
    this.parts.failures.countSamples(OVERRUN, rounds);
  }

  /** Resolves when the rounds so far have become alarms. */
  async settled(): Promise<void> {
    await this.settling;
    await this.#teller?.commits;
  }

  stop(): void {
    this.isStopped = true;
    this.parts.services.sampler.remove(this);
    this.remember(undefined, 0);
    this.withdraw();
  }

  protected withdraw(): void {
    for (const { id } of this.holds()) if (id) this.parts.services.alarms.end(id, 'withdrawn');
  }

  /** Most watches never need one. */
  protected get teller(): Teller {
    this.#teller ??= new Teller(this.parts, this);
    return this.#teller;
  }

  /** At once, unless earlier work is still under way. */
  protected inTurn(work: () => Promise<void>): void {
    const done = (this.settling?.then(work) ?? work())
      .catch((err: unknown) => this.teller.fault(err))
      .then(() => {
        if (this.settling === done) this.settling = undefined;
      });
    this.settling = done;
  }

  /** For each verdict. */
  protected note({ failure, lacks = 0, isWhole, range }: WatchVerdict): void {
    const { job } = this;
    this.parts.resources.lacks += lacks;
    this.hasBeenWhole ||= isWhole;
    if (failure) this.#fail(failure, failure.oid, Math.max(1, lacks));
    // A device that is always too slow is one run of failures, not one for each answer.
    else if (this.#overran) this.#fail(OVERRUN, job.work.queries[0].oid, 0);
    else if (this.failure && (isWhole || this.failure === OVERRUN)) {
      this.failure = undefined;
      job.failing(this.place, undefined);
    }
    this.#overran = false;
    if (range) job.sampled?.(range);
  }

  #fail(failure: Failure, oid: Oid, count: number): void {
    this.parts.failures.countSamples(failure, count);
    if (failure.reason !== this.failure?.reason) this.job.failing(this.place, { ...failure, oid });
    this.failure = failure;
  }
}
