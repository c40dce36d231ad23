// Whether a target's failure is its own fault, or only that of the way to it.
import type { Gateway } from '../fleet/gateway.js';
import { contextPlace } from '../fleet/places.js';
import type { Clock } from '../scheduler/clock.js';
import { SYS_UP_TIME_INSTANCE } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';

/** Between two questions to a parent that is known to be away. */
const ASK_AGAIN_MS = 5000;
const LONG_AGO = Number.NEGATIVE_INFINITY;

interface ParentParts {
  readonly clock: Clock;
  readonly gateway: Gateway;
  parentsOf(target: Octets): readonly Octets[];
  /** Its latest sample got no answer, whether or not that is an alarm yet. */
  isSilent(target: Octets): boolean;
  /** Whether its silence would become `unreachable`, the alarm that stands for its children's. */
  isSampled(target: Octets): boolean;
  sampleSoon(target: Octets): void;
  /** Some target's failure has turned out to be its own. */
  onVerdict(): void;
}

/** A ping of a target. It speaks for a parent that is not sampled. */
export interface Witness {
  /** Of its latest test. One that could not be run says nothing. */
  state: 'new' | 'answered' | 'lost' | 'notRun';
  testSoon(): void;
}

/** A sample or a test that failed, and waits for a verdict. */
interface Suspect {
  readonly target: Octets;
  readonly beganAt: number;
  readonly failedAt: number;
  onBlame(): void;
}

/** Targets go by the names of their rows, and alarms by their ids. Times are on the monotonic clock. */
export class Parents {
  /** The latest of each alarm, and of each ping that has a notification to send. */
  readonly #waiting = new Map<string, Suspect>();
  /** For each parent, the keys of those that wait for it. */
  readonly #children = new Map<Octets, Set<string>>();
  readonly #blamed = new Set<string>();
  readonly #witnesses = new Map<Octets, Set<Witness>>();
  readonly #returnedAt = new Map<Octets, number>();
  readonly #askedAt = new Map<Octets, number>();
  readonly #asking = new Set<Octets>();
  /** The parents whose latest GET found nothing. One that has no sysUpTime stays here, and is `doubted` only once. */
  readonly #missed = new Map<Octets, 'doubted' | 'heardSince'>();

  constructor(private readonly parts: ParentParts) {}

  /** Whether the alarm is not to be told yet. */
  excuse(target: Octets, id: string): boolean {
    const parents = this.parts.parentsOf(target);
    return parents.length > 0 && (!this.#blamed.has(id) || parents.every((parent) => this.#isAway(parent)));
  }

  /** For each sample or test that failed, while its alarm is not told. */
  failed(target: Octets, id: string, beganAt: number): void {
    if (this.parts.parentsOf(target).length === 0) return;
    this.whenBlamed(target, id, beganAt, () => {
      this.#blamed.add(id);
      this.parts.onVerdict();
    });
  }

  /** Calls back once the failure is known to be the target's own. A later failure with this key takes its place. */
  whenBlamed(target: Octets, key: string, beganAt: number, onBlame: () => void): void {
    const parents = this.parts.parentsOf(target);
    this.forget(key);
    if (parents.length > 0 && parents.every((parent) => this.#isWatched(parent))) {
      this.#waiting.set(key, { target, beganAt, failedAt: this.parts.clock.now(), onBlame });
      for (const parent of parents) {
        this.#children.set(parent, (this.#children.get(parent) ?? new Set()).add(key));
        this.#ask(parent);
      }
    } else onBlame();
  }

  /** For each answer of any target. `hasReturned` if it was silent until now. */
  answered(parent: Octets, heardAt: number, hasReturned: boolean): void {
    const wasDoubted = this.#missed.get(parent) === 'doubted';
    if (wasDoubted) this.#missed.set(parent, 'heardSince');
    if (hasReturned || wasDoubted) this.#returnedAt.set(parent, this.parts.clock.now());
    const children = this.#children.get(parent);
    if (!children) return;
    const returnedAt = this.#returnedAt.get(parent) ?? LONG_AGO;
    for (const key of children) {
      const failure = this.#waiting.get(key);
      // The parent may have died since so old an answer.
      if (failure && heardAt < failure.failedAt) continue;
      children.delete(key);
      // What began while the parent was away says nothing of the child.
      if (!failure || failure.beganAt <= returnedAt) continue;
      this.forget(key);
      failure.onBlame();
    }
    if (children.size === 0) this.#children.delete(parent);
    else this.#ask(parent);
  }

  addWitness(target: Octets, witness: Witness): void {
    this.#witnesses.set(target, (this.#witnesses.get(target) ?? new Set()).add(witness));
  }

  removeWitness(target: Octets, witness: Witness): void {
    const witnesses = this.#witnesses.get(target);
    if (witnesses?.delete(witness) && witnesses.size === 0) this.#witnesses.delete(target);
  }

  /** For each test of a ping. `heardAt` is the time of its last reply. */
  pinged(target: Octets, witness: Witness, heardAt: number | undefined): void {
    const wasLost = this.#isLost(target);
    witness.state = heardAt === undefined ? 'lost' : 'answered';
    const matters = wasLost || this.#children.has(target);
    if (heardAt !== undefined && matters && !this.parts.isSampled(target)) this.answered(target, heardAt, wasLost);
  }

  /** The alarm has ended, or the ping is gone. */
  forget(key: string): void {
    const failure = this.#waiting.get(key);
    for (const parent of failure ? this.parts.parentsOf(failure.target) : []) {
      const children = this.#children.get(parent);
      if (children?.delete(key) && children.size === 0) this.#children.delete(parent);
    }
    this.#waiting.delete(key);
    this.#blamed.delete(key);
  }

  #pingsOf(target: Octets): Witness[] {
    return [...(this.#witnesses.get(target) ?? [])].filter(({ state }) => state !== 'notRun');
  }

  #isLost(target: Octets): boolean {
    const pings = this.#pingsOf(target);
    return pings.length > 0 && pings.every(({ state }) => state === 'lost');
  }

  /** Any other parent would never get an alarm, so it holds nothing back. */
  #isWatched(parent: Octets): boolean {
    return this.#pingsOf(parent).length > 0 || this.parts.isSampled(parent);
  }

  #isAway(parent: Octets): boolean {
    return this.parts.isSilent(parent) || (this.#isLost(parent) && !this.parts.isSampled(parent));
  }

  /** Its next sample or test may be far off. */
  #ask(parent: Octets): void {
    const now = this.parts.clock.now();
    const isTooSoon = now - (this.#askedAt.get(parent) ?? LONG_AGO) < ASK_AGAIN_MS && this.#isAway(parent);
    if (isTooSoon || this.#asking.has(parent)) return;
    this.#askedAt.set(parent, now);
    if (this.parts.isSampled(parent)) void this.#get(parent, now);
    else for (const ping of this.#pingsOf(parent)) ping.testSoon();
  }

  /** A GET is cheap, but only a sample raises or ends the parent's own alarm. */
  async #get(parent: Octets, askedAt: number): Promise<void> {
    const { gateway, isSilent, sampleSoon } = this.parts;
    this.#asking.add(parent);
    const [found] = await gateway.get(contextPlace(parent), [{ names: [SYS_UP_TIME_INSTANCE], writers: [] }]);
    this.#asking.delete(parent);
    if (!found?.size) {
      if (!this.#missed.has(parent)) this.#missed.set(parent, 'doubted');
      if (!isSilent(parent)) sampleSoon(parent);
    } else if (isSilent(parent)) sampleSoon(parent);
    else {
      this.answered(parent, askedAt, false);
      this.#missed.delete(parent);
    }
  }
}
