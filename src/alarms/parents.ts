// Whether a target's silence is its own fault, or only that of the way to it.
import type { Gateway } from '../fleet/gateway.js';
import { contextPlace } from '../fleet/places.js';
import type { Clock } from '../scheduler/clock.js';
import { SYS_UP_TIME_INSTANCE } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';

interface ParentParts {
  readonly clock: Clock;
  readonly gateway: Gateway;
  parentsOf(target: Octets): readonly Octets[];
  isUnreachable(target: Octets): boolean;
  /** A parent that nothing samples would never get the alarm that stands for its children's. */
  isSampled(target: Octets): boolean;
  /** Some target's silence has turned out to be its own. */
  onVerdict(): void;
}

/** Times are on the monotonic clock. */
export class Parents {
  /** For each silent target that waits for a verdict, when its latest sample began and failed. */
  readonly #waiting = new Map<Octets, { readonly beganAt: number; readonly failedAt: number }>();
  /** For each parent, the targets that wait for it. */
  readonly #children = new Map<Octets, Set<Octets>>();
  readonly #blamed = new Set<Octets>();
  readonly #returnedAt = new Map<Octets, number>();
  readonly #asked = new Set<Octets>();

  constructor(private readonly parts: ParentParts) {}

  /** Whether its alarm is not to be told yet. */
  excuse(target: Octets): boolean {
    const parents = this.parts.parentsOf(target);
    if (parents.length === 0) return false;
    return !this.#blamed.has(target) || parents.every((parent) => this.parts.isUnreachable(parent));
  }

  /** For each sample that got no answer, while the target's alarm is not told. */
  failed(target: Octets, beganAt: number): void {
    const { parentsOf, isUnreachable, isSampled } = this.parts;
    const parents = parentsOf(target);
    if (parents.length === 0) return;
    this.forget(target);
    this.#waiting.set(target, { beganAt, failedAt: this.parts.clock.now() });
    for (const parent of parents) this.#children.set(parent, (this.#children.get(parent) ?? new Set()).add(target));
    const open = parents.filter((parent) => !isUnreachable(parent));
    if (open.some((parent) => !isSampled(parent))) this.#blame(target);
    else for (const parent of open) this.#ask(parent);
  }

  /** For each answer of any target. `hasReturned` if it was unreachable until now. */
  answered(parent: Octets, heardAt: number, hasReturned: boolean): void {
    if (hasReturned) this.#returnedAt.set(parent, this.parts.clock.now());
    const children = this.#children.get(parent);
    if (!children) return;
    const returnedAt = this.#returnedAt.get(parent) ?? Number.NEGATIVE_INFINITY;
    for (const child of children) {
      const silence = this.#waiting.get(child);
      // The parent may have died since so old an answer.
      if (silence && heardAt < silence.failedAt) continue;
      children.delete(child);
      // A sample that began while the parent was away says nothing of the child.
      if (silence && silence.beganAt > returnedAt) this.#blame(child);
    }
    if (children.size === 0) this.#children.delete(parent);
    else this.#ask(parent);
  }

  /** Its alarm has ended. */
  forget(target: Octets): void {
    this.#waiting.delete(target);
    this.#blamed.delete(target);
  }

  #blame(target: Octets): void {
    this.#waiting.delete(target);
    this.#blamed.add(target);
    this.parts.onVerdict();
  }

  /** Its next sample may be far off. */
  #ask(parent: Octets): void {
    if (this.#asked.has(parent)) return;
    this.#asked.add(parent);
    const askedAt = this.parts.clock.now();
    void this.parts.gateway
      .get(contextPlace(parent), [{ names: [SYS_UP_TIME_INSTANCE], writers: [] }])
      .then(([found]) => {
        this.#asked.delete(parent);
        if (found?.size && !this.parts.isUnreachable(parent)) this.answered(parent, askedAt, false);
      });
  }
}
