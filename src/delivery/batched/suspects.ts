// A receiver that turns a batch down may be unwell, or may never take one alarm of it. So the batch's alarms step
// aside for newer ones, and are tried in ever smaller batches. One that is turned down alone is tried now and then.
import { subjectOf } from './ledger.js';
import type { Item } from './mailbag.js';

/** In the order in which they are served. */
export const LANES = ['fresh', 'suspect', 'rejected'] as const;
export type Lane = (typeof LANES)[number];

/** For so many tries alone, an alarm keeps later ones on the same thing behind it. */
const ORDERED_TRIES = 5;

interface Suspect {
  lane: Lane;
  tries: number;
  /** The receiver has taken others since it turned this one down. */
  isSingledOut: boolean;
}

export class Suspects {
  /** By alarm. The one that was tried longest ago comes first. */
  readonly #all = new Map<string, Suspect>();

  laneOf(id: string): Lane {
    return this.#all.get(id)?.lane ?? 'fresh';
  }

  isSingledOut(id: string): boolean {
    return this.#all.get(id)?.isSingledOut ?? false;
  }

  /** The items that may go next in a lane. */
  *pick(lane: Lane, items: Iterable<Item>): Generator<Item> {
    if (lane !== 'fresh' && this.#all.size === 0) return;
    const next = lane === 'rejected' && [...this.#all].find(([, one]) => one.lane === lane)?.[0];
    const held = new Set<string>();
    for (const item of items) {
      const { alarm } = item;
      const suspect = this.#all.get(alarm.id);
      if (lane === 'rejected') {
        if (alarm.id === next) yield item;
      } else if ((suspect?.lane ?? 'fresh') === lane) {
        if (held.size === 0 || !held.has(subjectOf(alarm))) yield item;
      } else if (suspect && !suspect.isSingledOut && suspect.tries < ORDERED_TRIES) held.add(subjectOf(alarm));
    }
  }

  turnedDown(batch: readonly Item[]): void {
    const isAlone = batch.length === 1;
    for (const { alarm } of batch) {
      const { tries = 0, isSingledOut = false } = this.#all.get(alarm.id) ?? {};
      this.#all.delete(alarm.id);
      this.#all.set(alarm.id, { lane: isAlone ? 'rejected' : 'suspect', tries: tries + Number(isAlone), isSingledOut });
    }
  }

  /** The receiver may have been mended, so the rejected get another chance: each once, or all if one of them was taken. */
  taken(batch: readonly Item[], lane: Lane): void {
    for (const { alarm } of batch) this.#all.delete(alarm.id);
    for (const one of this.#all.values())
      if (one.lane === 'rejected' && (lane === 'rejected' || !one.isSingledOut))
        Object.assign(one, { lane: 'suspect', isSingledOut: true });
  }

  keepOnly(waits: (id: string) => boolean): void {
    for (const id of this.#all.keys()) if (!waits(id)) this.#all.delete(id);
  }
}
