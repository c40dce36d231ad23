// Keeps the SETs of one object in order. A worker gets one try at a time, and the agent decides on each retry, so
// the order holds however many workers there are.
import type { Clock } from '../scheduler/clock.js';
import type { Failure } from '../snmp/errors.js';
import type { Peer } from '../snmp/peer.js';
import type { Datum } from '../snmp/value.js';

export const SET_START_WITHIN_MS = 10_000;
export const SET_FINISH_WITHIN_MS = 60_000;
/** Longer than an alarm's payload and its commit can hold a SET back. */
const REMEMBER_MS = 60_000;

/** Sends the SET once. It never rejects. */
type Try = (peer: Peer) => Promise<Failure | undefined>;

interface QueuedSet {
  readonly peer: Peer;
  readonly send: Try;
  readonly queuedAt: number;
  resolve(failure: Failure | undefined): void;
}

const SUPERSEDED: Failure = {
  reason: 'noResponse',
  detail: 'a newer SET of the object took its place, and did not succeed at once either',
};

/** The peer as each try sees it. */
function triesOf(peer: Peer): Peer[] {
  // TCP retransmits by itself, and a second try would be a second SET.
  if (peer.endpoint.transport === 'tcp') return [peer];
  const count = Math.min(peer.retries + 1, Math.ceil(SET_FINISH_WITHIN_MS / peer.timeoutMs));
  const once = { ...peer, retries: 0 };
  // A try hears no answer to an earlier one, so the last gives a slow device the time of them all.
  const patience = Math.min(count * peer.timeoutMs, SET_FINISH_WITHIN_MS - (count - 1) * peer.timeoutMs);
  return Array.from({ length: count }, (_, at) => (at < count - 1 ? once : { ...once, timeoutMs: patience }));
}

export class SetOrder {
  #turn = 0;
  /** The latest SET of each object, oldest first. */
  readonly #latest = new Map<string, { readonly turn: number; readonly value: Datum; readonly time: number }>();
  /** For each object that has a try under way, the SETs that wait for it. */
  readonly #waiting = new Map<string, QueuedSet[]>();

  constructor(private readonly clock: Clock) {}

  /** Taken when a SET is decided on, which may be seconds before it is ready to go. */
  nextTurn(): number {
    return ++this.#turn;
  }

  /** False for a SET that would undo one of a later turn. */
  admit(object: string, value: Datum, turn: number): boolean {
    const time = this.clock.now();
    for (const [key, old] of this.#latest) {
      if (time - old.time < REMEMBER_MS) break;
      this.#latest.delete(key);
    }
    const latest = this.#latest.get(object);
    if (latest && latest.turn > turn) return latest.value === value;
    this.#latest.delete(object);
    this.#latest.set(object, { turn, value, time });
    return true;
  }

  /** Resolves with why the SET failed. One that is superseded has not failed if the next try of the object works. */
  send(object: string, peer: Peer, send: Try): Promise<Failure | undefined> {
    return new Promise((resolve) => {
      const set = { peer, send, queuedAt: this.clock.now(), resolve };
      const waiting = this.#waiting.get(object);
      if (waiting) waiting.push(set);
      else void this.#drain(object, [set]);
    });
  }

  async #drain(object: string, waiting: QueuedSet[]): Promise<void> {
    this.#waiting.set(object, waiting);
    const superseded: QueuedSet[] = [];
    for (let set = waiting.shift(); set; set = waiting.shift()) {
      // This bounds the queue of a silent device. The newest SET always goes.
      if (waiting.length > 0 && this.clock.now() - set.queuedAt > SET_START_WITHIN_MS) {
        superseded.push(set);
        continue;
      }
      const tries = triesOf(set.peer);
      let failure: Failure | undefined;
      let mayRetry: boolean;
      do {
        failure = await set.send(tries.shift() as Peer);
        for (const old of superseded.splice(0)) old.resolve(failure && SUPERSEDED);
        mayRetry = failure?.reason === 'noResponse' && tries.length > 0;
      } while (mayRetry && waiting.length === 0);
      if (mayRetry) superseded.push(set);
      else set.resolve(failure);
    }
    this.#waiting.delete(object);
  }
}
