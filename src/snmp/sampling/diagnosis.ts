// Why a live device ignored a request: an object on which it hangs, or else the request's type or size.

import { type Oid, SYS_UP_TIME_INSTANCE } from '../oid.js';
import { Tag } from '../value.js';
import type { ReceivedPdu } from '../wire/received-pdu.js';
import type { ColumnWalk } from './column-walk.js';
import { type Conversation, IGNORED } from './conversation.js';
import type { LearntLimits } from './learnt-limits.js';
import { cutTo, GET_SYS_UP_TIME, type ReadRequest, replySize, single } from './read-request.js';

/** Objects that are tried side by side. It leaves room for another sample's request. */
const AT_ONCE = 3;

export class Diagnosis {
  constructor(
    private readonly conversation: Conversation,
    private readonly learnt: LearntLimits,
  ) {}

  /** Tells whether anything was learnt. `take` gets each reply, in case no time is left to ask again. */
  async ofGet(request: ReadRequest, take: (name: Oid, reply: ReceivedPdu) => void): Promise<boolean> {
    const hung = await this.#findHung(request, request.names, async (name) => {
      const answer = await this.conversation.test(single('get', name));
      if (answer === IGNORED) this.learnt.unanswered.hungOn(name);
      else if (answer) take(name, answer);
      return answer === IGNORED;
    });
    return hung || this.#findSize(request, replySize(request));
  }

  /** Follows each walk by GETNEXT over the rows that the request asked for. Tells whether anything was learnt. */
  async ofWalks(request: ReadRequest, walks: readonly ColumnWalk[]): Promise<boolean> {
    let needed = 1;
    const hung = await this.#findHung(request, walks, async ({ root, cursor, count }) => {
      for (let step = 0; step < request.repetitions; step++) {
        needed = Math.max(needed, step + 1);
        const answer = await this.conversation.test(single('getNext', cursor));
        if (answer === IGNORED) {
          this.learnt.unanswered.hungInWalk(root, { cursor, rows: count + step });
          return true;
        }
        const next = answer?.errorStatus === 0 ? answer.bindings[0] : undefined;
        if (!next) break;
        if (next.type === Tag.endOfMibView || !next.oid.startsWith(root)) {
          this.learnt.walked(root, count + step);
          break;
        }
        cursor = next.oid;
      }
      return false;
    });
    if (hung) return true;
    const smallest = single('getBulk', request.names[0] as Oid);
    if (request.type === 'getBulk' && (await this.#ignores(smallest))) {
      this.learnt.unanswered.ignoredBulk(smallest);
      await this.#findSize({ ...request, type: 'getNext', repetitions: 1 });
      return true;
    }
    // What the device hangs on may lie beyond the ends of the walks, and those are known by now.
    const shorter = await this.#findSize({ ...request, repetitions: needed }, replySize(request));
    return shorter || needed < request.repetitions;
  }

  /** Takes suspects from both ends in turn, since neighbours tend to hang together and time may run out. */
  async #findHung<T>(
    request: ReadRequest,
    suspects: readonly T[],
    hangs: (one: T) => Promise<boolean>,
  ): Promise<boolean> {
    if (request.riding && (await this.#ignores(GET_SYS_UP_TIME))) {
      this.learnt.unanswered.hungOn(SYS_UP_TIME_INSTANCE);
      return true;
    }
    let found = false;
    const left = [...suspects];
    const search = async (): Promise<void> => {
      while (left.length > 0 && !this.conversation.aborted) {
        if (!(await hangs(left.shift() as T))) continue;
        found = true;
        left.reverse();
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, search));
    return found;
  }

  /** Halves the request until it is answered. `failed` is a size that is known not to be. */
  async #findSize(request: ReadRequest, failed = Number.POSITIVE_INFINITY): Promise<boolean> {
    const { unanswered } = this.learnt;
    if (replySize(request) === 1) return false;
    const pair = cutTo(request, 2);
    if (await this.#ignores(pair)) {
      unanswered.ignoredSize(pair, 1);
      return true;
    }
    if (replySize(request) < failed && !(await this.#ignores(request))) return false;
    let ignored = request;
    while (replySize(ignored) > 2 && !this.conversation.aborted) {
      const most = Math.max(2, replySize(ignored) >> 1);
      const half = cutTo(request, most);
      const answer = await this.conversation.test(half);
      if (answer === IGNORED) ignored = half;
      else if (answer) {
        unanswered.ignoredSize(ignored, most);
        return true;
      }
    }
    return false;
  }

  async #ignores(request: ReadRequest): Promise<boolean> {
    return (await this.conversation.test(request)) === IGNORED;
  }
}
