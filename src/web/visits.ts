// The current values of the devices that somebody is looking at. All others cost nothing.
import type { Ask } from '../fleet/gateway.js';
import type { Member } from '../fleet/member.js';
import type { Running } from '../mibs/mibs.js';
import type { Measure } from '../round/measures.js';
import type { Oid } from '../snmp/oid.js';
import type { Binding, Octets } from '../snmp/value.js';
import type { Watch } from '../watch/watch.js';
import { readIdentity } from './identity.js';
import type { Identity } from './views.js';

const MAX_VISITS = 32;
/** A visit ends this long after the page last asked. */
export const VISIT_MS = 30_000;
/** Many devices update their counters only every few seconds. */
const LEAST_GAP_MS = 5000;
/** The second is for the rates that the first came too early for. */
const MAX_PEEKS = 2;
const RELABEL_MS = 300_000;
const REIDENTIFY_MS = 60_000;

interface Seen {
  /** On the wall clock. */
  readonly at: number;
  readonly measures: readonly Measure[];
}

interface LabelAsk extends Ask {
  readonly watch: Watch;
  labelsFrom(found: ReadonlyMap<Oid, Binding>): Map<Oid, string>;
}

export class Visit {
  readonly seen = new WeakMap<Member, Seen>();
  /** On the monotonic clock, as are the other times. */
  until = 0;
  #labels = new WeakMap<Watch, { readonly at: number; readonly byInstance: Map<Oid, string> }>();
  identity: Identity | undefined;
  #nextIdentity = 0;
  #peeks = 0;
  #nextPeek = 0;
  #reading: Promise<void> | undefined;

  constructor(private readonly running: Running) {}

  labelOf(watch: Watch, instance: Oid): string {
    return this.#labels.get(watch)?.byInstance.get(instance) ?? this.#labelFrom(watch, instance, new Map());
  }

  /** Reads what is missing, unless that is under way. It never rejects. */
  read(watches: readonly Watch[], members: readonly Member[]): Promise<void> {
    this.#reading ??= Promise.all([this.#identify(members), this.#peek(watches).then(() => this.#label(watches))])
      .then(() => undefined)
      .catch((err: unknown) =>
        this.running.engine.log.error({ err }, 'the page lacks values because of a fault in dismand'),
      )
      .finally(() => {
        this.#reading = undefined;
      });
    return this.#reading;
  }

  async #identify(members: readonly Member[]): Promise<void> {
    const now = this.running.engine.clock.now();
    const member = members.find(({ place }) => place.byTag && place.context === '') ?? members[0];
    if (!member || now < this.#nextIdentity) return;
    this.#nextIdentity = now + REIDENTIFY_MS;
    this.identity = (await readIdentity(this.running, member)) ?? this.identity;
  }

  /** The next round may be minutes away. */
  async #peek(watches: readonly Watch[]): Promise<void> {
    const { engine, services } = this.running;
    const now = engine.clock.now();
    const isMissing = (watch: Watch): boolean =>
      !this.seen.has(watch) || (watch.size > 0 && this.seen.get(watch)?.measures.length === 0);
    const due = watches.filter((watch) => isMissing(watch) && watch.place.context === '' && !watch.busy);
    if (due.length === 0 || this.#peeks >= MAX_PEEKS || now < this.#nextPeek) return;
    this.#peeks++;
    this.#nextPeek = now + LEAST_GAP_MS;
    const mayContinue = ({ seat }: Member): boolean =>
      seat !== undefined && now - (seat.due - seat.periodMs) >= LEAST_GAP_MS;
    for (const [member, measures] of await services.sampler.rounds.peek(due, mayContinue))
      if (isMissing(member as Watch)) this.seen.set(member, { at: engine.clock.wall(), measures });
  }

  async #label(watches: readonly Watch[]): Promise<void> {
    const { engine, services } = this.running;
    const now = engine.clock.now();
    const byPlace = new Map<string, LabelAsk[]>();
    for (const watch of watches) {
      const known = this.#labels.get(watch);
      const instances = this.seen.get(watch)?.measures.map(([instance]) => instance) ?? [];
      const isFresh = known && now - known.at < RELABEL_MS;
      if (instances.every((instance) => isFresh && known.byInstance.has(instance))) continue;
      byPlace.set(watch.place.key, [...(byPlace.get(watch.place.key) ?? []), this.#labelAsk(watch, instances)]);
    }
    for (const asks of byPlace.values()) {
      const found = await services.gateway.get((asks[0] as LabelAsk).watch.place, asks);
      for (const [at, { watch, labelsFrom }] of asks.entries())
        this.#labels.set(watch, { at: now, byInstance: labelsFrom(found[at] ?? new Map()) });
    }
  }

  #labelAsk(watch: Watch, instances: readonly Oid[]): LabelAsk {
    const { job, place } = watch;
    return {
      watch,
      writers: job.writers,
      names: instances.flatMap((one) => job.labelling(place, one).names),
      labelsFrom: (found) => new Map(instances.map((one) => [one, this.#labelFrom(watch, one, found)])),
    };
  }

  #labelFrom({ job, place }: Watch, instance: Oid, found: ReadonlyMap<Oid, Binding>): string {
    return job.labelling(place, instance).from(found, this.running.services.targets.charsetOf(place.target)).label;
  }
}

export class Visits {
  /** By the name of the target's row. */
  readonly #visits = new Map<Octets, Visit>();

  constructor(private readonly running: Running) {}

  at(target: Octets): Visit | undefined {
    const visit = this.#visits.get(target);
    if (!visit || visit.until > this.running.engine.clock.now()) return visit;
    this.#visits.delete(target);
    return undefined;
  }

  /** Begins or prolongs one. There is none while too many others last, which also bounds the reads that they cause. */
  pay(target: Octets): Visit | undefined {
    for (const name of this.#visits.keys()) this.at(name);
    const visit = this.#visits.get(target) ?? (this.#visits.size < MAX_VISITS ? new Visit(this.running) : undefined);
    if (!visit) return undefined;
    visit.until = this.running.engine.clock.now() + VISIT_MS;
    this.#visits.set(target, visit);
    return visit;
  }
}
